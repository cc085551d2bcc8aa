"""The decorators that compile kernels with Numba."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite.binding import parse_assembly
from numba.core import event, serialize
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.extending import overload, register_jitable

from polydet.base._errors import InputError
from polydet.base._notices import at_terminal, in_notebook
from polydet.runtime._progress import check_cancelled
from polydet.simd._cache import cache_folder
from polydet.simd._target import LANES, REGISTERS

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without reference counts, whose atomic operations would
# make threads contend. There is no `fastmath`: reassociation would destroy exact remainders.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, at its first call, and cache it on disk."""
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but polydet's kernels only run compiled")
    dispatcher = numba.njit(**_OPTIONS)(function)
    if folder := cache_folder(LANES, REGISTERS):
        dispatcher._cache = _CheckedCache(function, folder)
    return dispatcher


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. Unlike `njit`, once for all constant arguments."""
    return register_jitable(pipeline_class=_RoutineCompiler, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a function into its callers."""
    return register_jitable(forceinline=True, pipeline_class=_RoutineCompiler, **_OPTIONS)(function)


def either(if_none: Callable[..., Any], otherwise: Callable[..., Any]) -> Callable[..., Any]:
    """One routine with two bodies, chosen at compile time by whether the last argument is None.

    Their products may be fused with sums, so they must be right either way.
    """

    def function(*arguments: Any) -> Any:
        raise NotImplementedError("only kernels can call this")

    options = {"pipeline_class": _RoutineCompiler, "fastmath": {"contract"}, **_OPTIONS}

    @overload(function, options, strict=False)
    def body(*kinds: Any) -> Callable[..., Any]:
        return if_none if isinstance(kinds[-1], numba.types.NoneType) else otherwise

    return function


class _RoutineLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Keeps a routine as plain IR, for the kernel that calls it to optimise.

    Numba would optimise it and generate its machine code once alone, and once more in every caller
    up the chain. That is most of the time that compiling takes.
    """

    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Callers get this copy.
        names = [v for v in self._final_module.global_variables if "NumbaEnv" in v.name]
        self._finalized, self._final_module = False, parse_assembly("\n".join(map(str, names)))


class _RoutineCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _RoutineLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _CheckedCache(NullCache):  # type: ignore[misc]
    """Numba's cache files, with a checksum. A failure to read or write only costs a compilation."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        name = f"{function.__module__}.{function.__qualname__}.{sys.implementation.cache_tag}"
        self._files = IndexDataCacheFile(str(folder), name, None)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        key = signature, context.codegen().magic_tuple()
        try:
            digest, data = self._files.load(key) or (None, b"")
            if digest == self._digest(key, data):
                return CompileResult._rebuild(context, *pickle.loads(data))
        except Exception:  # Unpickling damaged data can raise anything.
            with suppress(OSError):
                self._files.flush()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        key, data = (signature, result.codegen.magic_tuple()), serialize.dumps(result._reduce())
        with suppress(Exception):
            self._files.save(key, (self._digest(key, data), data))

    @staticmethod
    def _digest(key: Any, data: bytes) -> bytes:
        """It covers the key, since two processes may give one file name to two signatures."""
        return hashlib.sha256(str(key).encode() + data).digest()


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
