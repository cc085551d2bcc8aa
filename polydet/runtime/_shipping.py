"""Sending a function to each worker process once, however many tasks call it."""

import pickle
import secrets
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from polydet.base._errors import ExecutorError
from polydet.base._isolation import isolated
from polydet.base._version import __version__

# The functions that a worker process keeps, for computations that overlap.
_KEPT = 4


class PickledFunction(NamedTuple):
    version: str
    data: bytes

    @staticmethod
    def of(function: Callable[[Any], Any]) -> "PickledFunction":
        return PickledFunction(__version__, zlib.compress(pickle.dumps(function), 1))

    def unpickled(self) -> Callable[[Any], Any]:
        if self.version != __version__:
            raise ExecutorError(f"a worker has polydet {__version__}, and not {self.version}")
        return pickle.loads(zlib.decompress(self.data))


class _Slot:
    """Unpickles the function once for all of a worker's threads."""

    def __init__(self, pickled: PickledFunction) -> None:
        self._pickled = pickled
        self._lock = threading.Lock()
        self._function: Callable[[Any], Any] | None = None

    def __call__(self, argument: Any) -> Any:
        with self._lock:
            function = self._function = self._function or self._pickled.unpickled()
        return function(argument)


_OWN: dict[str, Callable[[Any], Any]] = {}
_RECEIVED: dict[str, _Slot] = {}


@contextmanager
def offered(function: Callable[[Any], Any]) -> Iterator[str]:
    """A key for the function, by which threads of this process find it without unpickling."""
    key = secrets.token_hex(16)
    _OWN[key] = function
    try:
        yield key
    finally:
        del _OWN[key]


@isolated
def call(key: str, pickled: PickledFunction | None, argument: Any) -> Any:
    """Run one task. Returns None if this process has not received the function yet."""
    function = _OWN.get(key) or _RECEIVED.get(key)
    if function is None and pickled is not None:
        function = _RECEIVED.setdefault(key, _Slot(pickled))
        for old in list(_RECEIVED)[:-_KEPT]:
            _RECEIVED.pop(old, None)
    return None if function is None else function(argument)
