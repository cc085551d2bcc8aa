"""Determinants of constant matrices modulo one prime of up to 62 bits, by Gaussian elimination.

Pivots are taken four at a time, so that every other row is passed once for all four. The matrices
of a batch advance together, and share each inversion (Montgomery's trick).
"""

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.runtime._progress import call_cancellable
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._rows import (
    Word,
    copy_reduced,
    depth_of,
    difference,
    reciprocal,
    residue,
    scale_row,
    subtract_multiple,
    subtract_multiples,
    times,
    word_of,
)

# A batch has about so many entries, which stay in the cache.
_BATCH_ENTRIES = 4096
# The entries in a cache line.
_LINE = 8


def room_for(count: int, n: int, prime: int) -> Array:
    """Return a row for each of so many matrices, of which the first n² places count.

    The rows are an odd number of cache lines long, so that a column does not fall into one set.
    """
    lines = -(-n * n // _LINE) | 1
    return np.empty((count, lines * _LINE), np.float64 if word_of(prime) is None else np.int64)


def determinants(matrices: Array, n: int, prime: int) -> Indices:
    """Take residues in an array from `room_for`. They are overwritten."""
    batch = max(1, _BATCH_ENTRIES // n**2)
    found = np.empty(len(matrices), matrices.dtype)
    scratch = np.empty((batch, n), np.int64), np.empty(batch, found.dtype), np.empty(4, found.dtype)
    call_cancellable(
        _eliminate, matrices.ravel(), found, *scratch, depth_of(prime), prime, word_of(prime)
    )
    return found.astype(np.int64) % prime


@kernel
def _eliminate(
    entries: Array,
    found: Array,
    starts: Indices,
    prefixes: Array,
    factors: Array,
    depth: int,
    prime: int,
    word: Word | None,
    cancelled: Array,
) -> None:
    """`starts` has the place of each row of each matrix in a batch, so no row is ever moved."""
    batch, n = starts.shape
    stride = len(entries) // len(found)
    for first in range(0, len(found), batch):
        if cancelled[0]:
            return
        count = min(batch, len(found) - first)
        for m in range(count):
            found[first + m] = 1
            for i in range(n):
                starts[m, i] = (first + m) * stride + i * n
        for k in range(n):
            prefixes[0] = product = residue(1, prime, word)
            for m in range(count):
                signed = _find_pivot(entries, starts[m], k, prime, word)
                found[first + m] = times(found[first + m], signed, prime, word)
                prefixes[m] = product
                product = times(product, entries[starts[m, k] + k], prime, word)
            if k == n - 1:
                break
            product = reciprocal(product, prime, word)
            for m in range(count - 1, -1, -1):
                inverse = times(product, prefixes[m], prime, word)
                product = times(product, entries[starts[m, k] + k], prime, word)
                _use_pivot(entries, starts[m], k, inverse, factors, depth, prime, word)


@routine
def _find_pivot(entries: Array, starts: Indices, k: int, prime: int, word: Word | None) -> float:
    """Make row k one that has a pivot in column k, and return that with the sign of the exchange.

    If there is none, the result is 0, and 1 takes the pivot's place.
    """
    n = len(starts)
    for i in range(k, n):
        for j in range(k - k % 4, k):
            _clear(entries, starts[i], starts[j], j, n, prime, word)
        pivot = entries[starts[i] + k] = residue(entries[starts[i] + k], prime, word)
        if pivot:
            starts[i], starts[k] = starts[k], starts[i]
            return pivot if i == k else difference(0, pivot, prime, word)
    entries[starts[k] + k] = 1
    return 0


@routine
def _use_pivot(
    entries: Array,
    starts: Indices,
    k: int,
    inverse: float,
    factors: Array,
    depth: int,
    prime: int,
    word: Word | None,
) -> None:
    """Scale row k, and clear its column in its group. After a whole group, update later rows."""
    n = len(starts)
    corner = k - k % 4
    scale_row(entries, starts[k] + k + 1, n - k - 1, inverse, prime, word)
    if corner + 4 >= n:
        return
    for i in range(corner, k):
        _clear(entries, starts[i], starts[k], k, n, prime, word)
        copy_reduced(entries, starts[i] + k, entries, starts[i] + k, n - k, prime, word)
    if k % 4 != 3:
        return
    # Whole vectors are quicker. They reach back into columns that are never read again.
    count = min(n, -(-(n - k - 1) // _LINE) * _LINE)
    pivot_rows = starts[corner:]
    for i in range(k + 1, n):
        for j in range(4):
            factors[j] = residue(entries[starts[i] + corner + j], prime, word)
        start = starts[i] + n - count
        subtract_multiples(
            entries, start, entries, pivot_rows, n - count, count, factors, 4, prime, word
        )
        if corner % (depth - depth % 4 - 4) == depth - depth % 4 - 8:
            copy_reduced(entries, start, entries, start, count, prime, word)


@inline
def _clear(
    entries: Array, row: int, pivot_row: int, column: int, n: int, prime: int, word: Word | None
) -> None:
    """Clear a row's entry with a pivot row that leads with 1, though that is not written."""
    factor = residue(entries[row + column], prime, word)
    entries[row + column] = 0
    if factor:
        subtract_multiple(
            entries,
            row + column + 1,
            entries,
            pivot_row + column + 1,
            n - column - 1,
            factor,
            prime,
            word,
        )
