"""The decorators that compile kernels with Numba."""

import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import overload, register_jitable

from polydet.base._errors import InputError
from polydet.base._notices import at_terminal, in_notebook
from polydet.runtime._progress import check_cancelled
from polydet.simd._cache import cache_folder
from polydet.simd._target import LANES, REGISTERS

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, whose atomic operations would
# make threads contend. There is no `fastmath`: reassociation would destroy exact remainders.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

try:
    from polydet.simd._numba_internals import CheckedCache, RoutineCompiler
except ImportError:
    _HAS_INTERNALS, _ROUTINE_OPTIONS = False, _OPTIONS
else:
    _HAS_INTERNALS, _ROUTINE_OPTIONS = True, {**_OPTIONS, "pipeline_class": RoutineCompiler}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, and cache it on disk."""
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but polydet's kernels only run compiled")
    dispatcher = numba.njit(**_OPTIONS)(function)
    folder = cache_folder(LANES, REGISTERS)
    if folder and _HAS_INTERNALS:
        dispatcher._cache = CheckedCache(function, folder)
    return dispatcher


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike `njit`, once for all constant arguments."""
    return register_jitable(**_ROUTINE_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a function into its callers."""
    return register_jitable(forceinline=True, **_ROUTINE_OPTIONS)(function)


def either(if_none: Callable[..., Any], otherwise: Callable[..., Any]) -> Callable[..., Any]:
    """One routine with two bodies, chosen at compile time by whether the last argument is None.

    Their products may be fused with sums, so they must be right either way.
    """

    def function(*arguments: Any) -> Any:
        raise NotImplementedError("only kernels can call this")

    options = {"fastmath": {"contract"}, **_ROUTINE_OPTIONS}

    @overload(function, options, strict=False)
    def body(*kinds: Any) -> Callable[..., Any]:
        return if_none if isinstance(kinds[-1], numba.types.NoneType) else otherwise

    return function


class _Announcer(event.Listener):  # type: ignore[misc]
    """Tells a user at a terminal or in a notebook why the first compilation takes a while."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith("polydet."):
            return
        self.announced = True
        if at_terminal() or in_notebook():
            sequel = (
                "later runs reuse them"
                if cache_folder(LANES, REGISTERS)
                else "set POLYDET_CACHE_DIR to a writable folder to keep them"
            )
            # A progress bar may stand on this line.
            erase = "\r\x1b[K" if at_terminal() and os.name != "nt" else ""
            message = f"polydet: compiling kernels for this CPU (seconds); {sequel}"
            print(erase + message, file=sys.stderr, flush=True)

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
