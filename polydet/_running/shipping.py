"""A function that travels to each worker process once, however many tasks call it."""

import pickle
import secrets
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from polydet import __version__
from polydet._errors import ExecutorError

# The functions that a worker process keeps, for computations that overlap.
_KEPT = 4


class Parcel(NamedTuple):
    version: str
    data: bytes

    @staticmethod
    def of(function: Callable[[Any], Any]) -> "Parcel":
        return Parcel(__version__, zlib.compress(pickle.dumps(function), 1))

    def opened(self) -> Callable[[Any], Any]:
        if self.version != __version__:
            raise ExecutorError(f"a worker has polydet {__version__}, and not {self.version}")
        return pickle.loads(zlib.decompress(self.data))


class _Slot:
    """Holds a parcel, which the first of a worker's threads opens for all."""

    def __init__(self, parcel: Parcel) -> None:
        self._parcel, self._lock = parcel, threading.Lock()
        self._function: Callable[[Any], Any] | None = None

    def __call__(self, argument: Any) -> Any:
        with self._lock:
            function = self._function = self._function or self._parcel.opened()
        return function(argument)


_OWN: dict[str, Callable[[Any], Any]] = {}
_RECEIVED: dict[str, _Slot] = {}


@contextmanager
def offered(function: Callable[[Any], Any]) -> Iterator[str]:
    """A key for the function. Threads of this process need no parcel."""
    key = secrets.token_hex(16)
    _OWN[key] = function
    try:
        yield key
    finally:
        del _OWN[key]


def call(key: str, parcel: Parcel | None, argument: Any) -> Any:
    """One task. It gives None if this process has yet to see the parcel."""
    function = _OWN.get(key) or _RECEIVED.get(key)
    if function is None and parcel is not None:
        function = _RECEIVED.setdefault(key, _Slot(parcel))
        for old in list(_RECEIVED)[:-_KEPT]:
            _RECEIVED.pop(old, None)
    return None if function is None else function(argument)
