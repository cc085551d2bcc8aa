"""Compilation and its cache.

Numba's cache notices a change only in the file that defines a function, although kernels inline
code from other files. So the cache folder is named after all compiled source together.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from polydet._compiled.target import LANES, REGISTERS
from polydet._notices import at_terminal
from polydet._running.meter import heed

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, whose atomic operations would
# make threads contend. There is no `fastmath`: reassociation would destroy exact remainders.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, and cache it on disk."""
    folder = _cache_folder()
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike `njit`, once for all constant arguments."""
    return register_jitable(**_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a function into its callers."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


@cache
def _cache_folder() -> Path | None:
    """A writable folder for this source and vector shape, if there is one."""
    digest = hashlib.sha256(f"{LANES} {REGISTERS}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name == "_compiled" or b"polydet._compiled.jit" in source:
            digest.update(source)
    try:
        folder = _cache_root() / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder.
        return None
    return folder


def _cache_root() -> Path:
    if chosen := os.environ.get("POLYDET_CACHE_DIR"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache") / "polydet"


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause of the first compilation to someone at a terminal."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith("polydet."):
            return
        self.announced = True
        if at_terminal():
            sequel = (
                "later runs reuse them"
                if _cache_folder()
                else "set POLYDET_CACHE_DIR to a writable folder to keep them"
            )
            from tqdm import tqdm

            tqdm.write(f"polydet: compiling kernels for this CPU (seconds); {sequel}", sys.stderr)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


class _Stopper(event.Listener):  # type: ignore[misc]
    """Ends a compilation between two of its passes, once nobody waits for the result."""

    def on_start(self, started: Any) -> None:
        heed()

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
event.register("numba:run_pass", _Stopper())
