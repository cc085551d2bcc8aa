"""Quicker compilation and a safer cache, by overriding private parts of Numba.

Importing this fails if those parts are gone. `_jit.py` then uses Numba as it comes.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from llvmlite.binding import parse_assembly
from numba.core import serialize
from numba.core.caching import IndexDataCacheFile, NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult

_RELIED_ON = {
    JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_get_module_for_linking"),
    Compiler: ("compile_extra",),
    CompileResult: ("_rebuild", "_reduce"),
    IndexDataCacheFile: ("load", "save", "flush"),
    NullCache: ("load_overload", "save_overload"),
}
if not all(hasattr(kind, name) for kind, names in _RELIED_ON.items() for name in names):
    raise ImportError("this version of Numba has other internals")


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
        self._finalized = False
        self._final_module = parse_assembly("\n".join(map(str, names)))


class RoutineCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _RoutineLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class CheckedCache(NullCache):  # type: ignore[misc]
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
        key = (signature, result.codegen.magic_tuple())
        data = serialize.dumps(result._reduce())
        with suppress(Exception):
            self._files.save(key, (self._digest(key, data), data))

    @staticmethod
    def _digest(key: Any, data: bytes) -> bytes:
        """Hash the key too, since two processes may give one file name to two signatures."""
        return hashlib.sha256(str(key).encode() + data).digest()
