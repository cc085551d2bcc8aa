"""A hash of a problem that is the same on every machine and in every release."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral
from typing import Any

import numpy as np

from polydet.rings._scalars import exactly


def fingerprint(subject: tuple[Any, ...]) -> str:
    """The SHA-256 of nested text, numbers, None and arrays. Checkpoints depend on every byte."""
    digest = hashlib.sha256()
    for data in _encoded(subject):
        digest.update(data)
    return digest.hexdigest()


def _encoded(item: Any) -> Iterator[bytes]:
    """Each part tells its kind and its length, so no two subjects share an encoding."""
    if isinstance(item, np.ndarray):
        yield from _encoded_array(item)
    elif isinstance(item, tuple | list):
        yield b"list %d;" % len(item)
        for part in item:
            yield from _encoded(part)
    elif isinstance(item, str):
        yield b"text %d;%s" % (len(item.encode()), item.encode())
    elif item is None:
        yield b"none;"
    else:
        number = int(item) if isinstance(item, Integral) else exactly(item)
        parts = (*number.real.as_integer_ratio(), *number.imag.as_integer_ratio())
        yield b"number %x/%x %x/%x;" % parts


def _encoded_array(array: np.ndarray) -> Iterator[bytes]:
    if array.dtype == object and set(map(type, array)) <= {int}:
        with suppress(OverflowError):
            array = array.astype(np.int64)
    if layout := {"i": "<i8", "f": "<f8", "c": "<c16"}.get(array.dtype.kind):
        yield b"array %s %d;" % (layout.encode(), len(array))
        yield array.astype(layout, copy=False).tobytes()
    else:
        yield from _encoded(array.tolist())
