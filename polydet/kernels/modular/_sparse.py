"""Left-looking sparse LU or LDLᵀ factorisation, with one matrix in each SIMD lane.

Each column gathers the updates from the finished columns to its left in a dense accumulator, and
is reduced once. A batch of pivots that do not depend on each other shares one inversion
(Montgomery's trick). The columns of the dense tail take their updates in the same way.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.kernels._sparsity import Fill
from polydet.simd._field import Field, invert, reduce
from polydet.simd._jit import inline, routine
from polydet.simd._vector import Vector, fma, load, splat, store


class Head(NamedTuple):
    """The sparse columns, and where their entries lie in the work array."""

    fill: Fill
    batches: Indices  # Batch b has the pivots from batches[b] up to batches[b + 1].
    lower: Array  # The slot of each entry of `fill`, …
    upper: Array  # … and that of its mirror image.
    base: int  # An entry of a sparse column lies at `base` plus its number, …
    mirror: int  # … and its mirror image this much further on; 0 if symmetric.
    scratch: int  # The start of two spare vectors for each row.


@routine
def eliminate_head(work: Floats, head: Head, field: Field, cancelled: Array) -> Vector:
    """Eliminate the sparse pivots and return their product. A lane where it is zero is invalid."""
    fill, batches, lower, _, _, _, scratch = head
    size = len(fill.starts) - 1
    pivots = batches[-1]
    sums, inverses = work[scratch:], work[scratch + size :]
    for i in range(size):
        store(sums, i, splat(0))
    determinant = splat(1)
    for batch in range(len(batches) - 1):
        if cancelled[0]:
            break
        product = splat(1)
        for j in range(batches[batch], batches[batch + 1]):
            _update(work, head, j, sums, inverses, field)
            store(inverses, j, product)
            product = reduce(product * load(work, lower[fill.starts[j]]), field)
        determinant = reduce(determinant * product, field)
        inverse = splat(0) - invert(product, field)
        for j in range(batches[batch + 1] - 1, batches[batch] - 1, -1):
            store(inverses, j, reduce(inverse * load(inverses, j), field))
            inverse = reduce(inverse * load(work, lower[fill.starts[j]]), field)
    for j in range(pivots, size):
        if cancelled[0]:
            break
        _update(work, head, j, sums, inverses, field)
    return determinant


@inline
def _update(work: Floats, head: Head, j: int, sums: Floats, inverses: Floats, field: Field) -> None:
    """Bring column j up to date, and row j too if that differs. `inverses` are negated."""
    fill, _, lower, upper, base, mirror, _ = head
    starts, rows, row_starts, row_entries, row_columns = fill
    for side in range(2 if mirror else 1):
        own, other = base + side * mirror, base + (1 - side) * mirror
        for at in range(np.uint64(row_starts[j]), np.uint64(row_starts[j + 1])):
            entry, k = row_entries[at], row_columns[at]
            factor = reduce(load(work, other + entry) * load(inverses, k), field)
            for below in range(entry + side, starts[np.uint64(k + 1)]):
                i = rows[np.uint64(below)]
                store(sums, i, fma(load(work, own + below), factor, load(sums, i)))
        slots = upper if side else lower
        for at in range(np.uint64(starts[j] + side), np.uint64(starts[j + 1])):
            value = reduce(load(work, slots[at]) + load(sums, rows[at]), field)
            store(sums, rows[at], splat(0))
            store(work, slots[at], value)
            if not mirror:  # A diagonal tile of the tail holds both images.
                store(work, upper[at], value)
