"""Scalar Gaussian elimination with pivoting, at one point modulo one prime below 2^31.

It shares no arithmetic with the SIMD kernel. It checks that kernel's final result, replaces a lane
that met a zero pivot, and finds an order in which no pivot is the zero polynomial.
"""

from dataclasses import dataclass

import numpy as np

from polydet.base._arrays import Array, Indices, group_starts, permutation_sign
from polydet.rings._matrix import Matrix
from polydet.rings._primes import ModularPoint
from polydet.runtime._progress import call_cancellable, check_cancelled
from polydet.simd._jit import kernel
from polydet.simd._rows import Word, difference, invert_scalar, times, word_of

_GROUP = 64


@dataclass(frozen=True, eq=False)
class Echelon:
    """Orders of rows and columns in which the first `rank` leading minors are not zero."""

    determinant: int
    rank: int
    rows: Indices
    columns: Indices


def eliminate_scalar(matrix: Matrix, point: ModularPoint) -> Echelon:
    """Eliminate `matrix` at one point. Zeros are skipped, and diagonal pivots preferred."""
    n, prime = matrix.size, point.prime
    values = entries_at(matrix, point)
    rows, columns = matrix.pattern
    starts = group_starts(rows, n)
    pivots = np.empty(n, dtype=np.int64)
    capacity = min(n * n, 16 * len(values) + n)
    while True:
        kept = np.empty((capacity, 2), dtype=np.uint32)
        ends, scratch = np.zeros(n + 1, dtype=np.int64), np.zeros((4, n), dtype=np.int64)
        product = call_cancellable(
            _eliminate, starts, columns, values, prime, pivots, kept, ends, *scratch
        )
        if product >= 0:
            break
        capacity *= 4
    row_order = np.argsort(pivots < 0, kind="stable")
    used = pivots[pivots >= 0]
    column_order = np.concatenate((used, np.delete(np.arange(n), used)))
    determinant = product * permutation_sign(column_order) % prime if len(used) == n else 0
    return Echelon(determinant, len(used), row_order, column_order)


def determinant_scalar(matrix: Matrix, point: ModularPoint) -> int:
    """Return the determinant at one point, modulo a prime of up to 62 bits."""
    if point.prime < 2**31:
        return eliminate_scalar(matrix, point).determinant
    import flint

    entries = np.zeros((matrix.size, matrix.size), dtype=np.int64)
    entries[matrix.pattern] = word_entries_at(matrix, point)
    return int(flint.nmod_mat(entries.tolist(), point.prime).det())


def word_entries_at(matrix: Matrix, point: ModularPoint) -> Indices:
    """Return the values of the entries in `matrix.pattern`, for a prime among `WORD_PRIMES`."""
    prime, x, _ = point
    exponents, which = matrix.monomials
    powers = np.array([pow(x, e, prime) for e in exponents.tolist()], dtype=np.int64)
    residues = (matrix.coefficients % prime).astype(np.int64)
    values = np.empty(len(matrix.entry_starts), dtype=np.int64)
    starts = np.append(matrix.entry_starts, len(residues))
    _add_terms(starts, residues, powers[which], values, prime, word_of(prime))
    return values


@kernel
def _add_terms(
    starts: Indices,
    residues: Indices,
    powers: Indices,
    values: Indices,
    prime: int,
    word: Word | None,
) -> None:
    for entry in range(len(values)):
        negated = 0
        for term in range(starts[entry], starts[entry + 1]):
            negated = difference(
                negated, times(residues[term], powers[term], prime, word), prime, word
            )
        values[entry] = difference(0, negated, prime, word)


def adjugate_scalar(matrix: Matrix, point: ModularPoint) -> Indices:
    """The adjugate at one point, whatever the rank there."""
    n, prime = matrix.size, point.prime
    echelon = eliminate_scalar(matrix, point)
    a = np.zeros((n, n), dtype=np.int64)
    if echelon.rank < n - 1:
        return a
    a[matrix.pattern] = entries_at(matrix, point)
    a = a[np.ix_(echelon.rows, echelon.columns)]
    minor = permutation_sign(echelon.rows) * permutation_sign(echelon.columns)
    for k in range(n - 1):  # Gauss-Jordan in place: [[A, b], [c, d]] to [[A⁻¹, A⁻¹b], [-cA⁻¹, s]].
        check_cancelled()
        minor = minor * int(a[k, k]) % prime
        inverse = pow(int(a[k, k]), -1, prime)
        column = a[:, k].copy()
        a[:, k], a[k, k], column[k] = 0, 1, 0
        a[k] = a[k] * inverse % prime
        a = (a - np.outer(column, a[k])) % prime
    schur = a[-1, -1]
    right = np.append(-a[:-1, -1], 1)
    left = np.append(a[-1, :-1], 1)
    a[-1] = a[:, -1] = 0
    adjugate = np.empty_like(a)
    inner = (schur * a + np.outer(right, left)) % prime
    adjugate[np.ix_(echelon.columns, echelon.rows)] = inner * minor % prime
    return adjugate


def entries_at(matrix: Matrix, point: ModularPoint) -> Indices:
    """The values of the entries in `matrix.pattern`."""
    prime, (exponents, which) = point.prime, matrix.monomials
    powers = np.array([pow(point.x, e, prime) for e in exponents.tolist()], dtype=np.int64)
    residues, *imaginary = ((part % prime).astype(np.int64) for part in matrix.parts)
    if imaginary:
        residues = (residues + point.unit * imaginary[0]) % prime
    return np.add.reduceat(residues * powers[which] % prime, matrix.entry_starts) % prime


@kernel
def _eliminate(
    starts: Indices,
    columns: Indices,
    values: Indices,
    prime: int,
    pivots: Indices,
    kept: Array,
    ends: Indices,
    row: Indices,
    touched: Indices,
    owners: Indices,
    due: Indices,
    cancelled: Array,
) -> int:
    """Clear each row with the rows before it, and keep the rest as (column, value) pairs.

    Writes each row's pivot column, or -1. Returns the product of the pivots, or -1 if `kept` is
    too short. An entry of `row` is positive once it is listed in `touched`. `due` marks the
    groups of earlier rows that own a pivot in such a column, so that the others cost no time.
    """
    product = 1
    square = prime * prime
    for i in range(len(pivots)):
        if cancelled[0]:
            break
        count = starts[i + 1] - starts[i]
        for at in range(count):
            touched[at] = j = columns[starts[i] + at]
            row[j], due[owners[j] // _GROUP] = values[starts[i] + at] + prime, 1
        for group in range(i // _GROUP + 1):
            for k in range(group * _GROUP, min(i, (group + 1) * _GROUP) * due[group]):
                factor = row[pivots[k]] % prime if pivots[k] >= 0 and row[pivots[k]] else 0
                for at in range(ends[k], ends[k + 1] if factor else 0):
                    j = kept[at, 0]
                    if row[j] == 0:
                        touched[count], due[owners[j] // _GROUP], count = j, 1, count + 1
                    difference = row[j] - factor * kept[at, 1]
                    row[j] = difference + (square if difference <= 0 else 0)
            due[group] = 0
        pivot = -1
        end = ends[i]
        for j in touched[:count]:
            row[j] %= prime
            if row[j] and pivot != i and (pivot < 0 or j == i or j < pivot):
                pivot = j
        if pivot >= 0:
            product, owners[pivot] = product * row[pivot] % prime, i
            inverse = invert_scalar(row[pivot], prime)
            for j in touched[:count]:
                if row[j]:
                    if end == len(kept):
                        return -1
                    kept[end, 0], kept[end, 1] = j, row[j] * inverse % prime
                    row[j], end = 0, end + 1
        pivots[i], ends[i + 1] = pivot, end
    return product
