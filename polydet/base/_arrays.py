"""Array types, and integer arrays that never overflow."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
Array: TypeAlias = NDArray[Any]

# Exact integers: int64 when all lie below `_NARROW`, and Python objects otherwise.
Integers: TypeAlias = NDArray[Any]

# Small enough that a sum of 2^27 such integers fits in an int64.
_NARROW = 2**36


def package_of(value: Any) -> str:
    """Return the top package that defines the class of a value, without importing anything."""
    return str(type(value).__module__).partition(".")[0]


def integers(values: Sequence[int] | Array) -> Integers:
    """`values` as int64 if all are small, and otherwise as Python ints."""
    if not isinstance(values, np.ndarray):
        try:
            values = np.array(values, dtype=np.int64)
        except OverflowError:
            return np.array(values, dtype=object)
    return values.astype(np.int64 if largest(values) < _NARROW else object, copy=False)


def largest(values: Integers) -> int:
    """The largest absolute value, or 0."""
    if values.size < 64:  # Quicker than NumPy's reductions.
        return int(max(map(abs, values.ravel().tolist()), default=0))
    return max(-int(values.min()), int(values.max()))


def scaled(values: Integers, factor: int) -> Integers:
    """`values * factor`, as Python ints if int64 could overflow."""
    fits = (largest(values) + 1) * abs(factor) < _NARROW
    return values * factor if fits else values.astype(object) * factor


def distinct(values: Integers) -> tuple[Integers, Indices]:
    """The distinct values, ascending, and each value's position among them."""
    if values.dtype == object or not len(values) or values.min() < 0 or values.max() > len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0  # Small values need no sorting.
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def ascending(values: Integers) -> Integers:
    """The distinct values. Sorting is several times quicker than the hashing in `np.unique`."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def run_starts(*keys: Array) -> Indices:
    """The positions at which any of the equally long `keys` changes, from 0."""
    changes = np.zeros(len(keys[0]), dtype=bool)
    changes[:1] = True
    for key in keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def group_starts(groups: Indices, count: int) -> Indices:
    """Where each of `count` groups starts, and the last ends, once items are sorted by group."""
    starts = np.zeros(count + 1, dtype=np.int64)
    np.cumsum(np.bincount(groups, minlength=count), out=starts[1:])
    return starts


def inverse_permutation(order: Indices) -> Indices:
    inverse = np.empty_like(order)
    inverse[order] = np.arange(len(order))
    return inverse


def permutation_sign(order: Indices) -> int:
    image = order.tolist()
    sign = 1
    for i in range(len(image)):
        while (j := image[i]) != i:
            image[i], image[j], sign = image[j], j, -sign
    return sign


def is_list(value: Any) -> bool:
    """Whether this is a sequence or an array, but not text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def first_appearances(codes: Indices) -> tuple[Indices, Indices]:
    """The distinct codes in order of appearance, and each code's position among them."""
    values, which = distinct(codes)
    firsts = np.empty(len(values), dtype=np.int64)
    firsts[which[::-1]] = np.arange(len(which))[::-1]
    order = np.argsort(firsts)
    return values[order], inverse_permutation(order)[which]
