"""The decorators that compile kernels with Numba."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from polydet.base._notices import at_terminal
from polydet.runtime._progress import check_cancelled
from polydet.simd._cache import cache_folder
from polydet.simd._target import LANES, REGISTERS

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, whose atomic operations would
# make threads contend. There is no `fastmath`: reassociation would destroy exact remainders.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, and cache it on disk."""
    folder = cache_folder(LANES, REGISTERS)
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


class _Announcer(event.Listener):  # type: ignore[misc]
    """Tells a user at a terminal why the first compilation takes a while."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith("polydet."):
            return
        self.announced = True
        if at_terminal():
            sequel = (
                "later runs reuse them"
                if cache_folder(LANES, REGISTERS)
                else "set POLYDET_CACHE_DIR to a writable folder to keep them"
            )
            from tqdm import tqdm

            tqdm.write(f"polydet: compiling kernels for this CPU (seconds); {sequel}", sys.stderr)

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


class _Stopper(event.Listener):  # type: ignore[misc]
    """Cancels a compilation between two of its passes."""

    def on_start(self, started: Any) -> None:
        check_cancelled()

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
event.register("numba:run_pass", _Stopper())
