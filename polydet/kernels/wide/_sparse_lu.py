"""Sparse LU factorisation without pivoting, row by row. It finds the fill as it goes."""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, reduce
from polydet.simd._jit import kernel, routine
from polydet.simd._vector import all_zero, fma, load, splat, store
from polydet.simd._wide import invert, multiply


class Rows(NamedTuple):
    """Sparse rows, each with the place to which its product with a vector goes.

    Row k has the entries from starts[k] up to starts[k + 1]. Indices are unsigned, which spares
    Numba its test for negative ones.
    """

    starts: Array
    columns: Array
    values: Floats
    targets: Array

    @staticmethod
    def of(starts: Array, columns: Array, values: Floats, targets: Array) -> "Rows":
        return Rows(
            starts.astype(np.uint32), columns.astype(np.uint32), values, targets.astype(np.uint32)
        )

    def in_order(self, order: Indices) -> "Rows":
        """Only these rows."""
        firsts, lengths = self.starts[order].astype(np.int64), np.diff(self.starts)[order]
        starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
        entries = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)
        return Rows.of(starts, self.columns[entries], self.values[entries], self.targets[order])


class Factors(NamedTuple):
    """L·D·U. Row 2i of `rows` is row i of -L, and row 2i + 1 that of -U, off the diagonal."""

    rows: Rows
    inverses: Floats  # Of D.
    determinant: Floats

    def substitutions(self) -> tuple[Rows, Rows]:
        """The rows of -L that have entries, from the first, and those of -U from the last."""
        (filled,) = np.nonzero(np.diff(self.rows.starts))
        return self.rows.in_order(filled[filled % 2 == 0]), self.rows.in_order(
            filled[filled % 2 == 1][::-1]
        )


def factorise(matrix: Matrix, x: Floats, lanes: Lanes) -> Factors:
    """At the point x. A lane in which a pivot is zero becomes unlucky."""
    n, capacity = matrix.size, min(matrix.size**2, 4 * len(matrix.rows))
    powers = lanes.powers(x, int(matrix.exponents.max()) + 1)
    terms = matrix.columns, matrix.exponents, matrix.coefficients.astype(float)
    while True:
        rows = Rows.of(
            np.zeros(2 * n + 1), np.zeros(capacity), vectors(capacity), np.arange(2 * n) // 2
        )
        factors, work = Factors(rows, vectors(n), vectors(1)), vectors(n)
        work.fill(0)
        starts = group_starts(matrix.rows, n)
        if call_cancellable(_factorise, starts, *terms, powers, factors, work, lanes.primes):
            lanes.unlucky |= factors.determinant[0] == 0
            return factors
        capacity = min(n**2, 4 * capacity)


@routine
def add_products(rows: Rows, x: Floats, origin: int, sums: Floats, field: Field) -> None:
    """Add each row, times the vector that starts at x[origin], to its target in `sums`."""
    at = np.uint64(0)
    for k in range(len(rows.targets)):
        total, target = splat(0), rows.targets[k]
        while at < rows.starts[k + 1]:
            total = total + multiply(
                load(rows.values, at), load(x, origin + rows.columns[at]), field
            )
            at += np.uint64(1)
        store(sums, target, reduce(load(sums, target) + total, field))


@kernel
def _factorise(
    starts: Indices,
    columns: Indices,
    exponents: Indices,
    coefficients: Floats,
    powers: Floats,
    factors: Factors,
    row: Floats,
    primes: Floats,
    cancelled: Array,
) -> bool:
    """False if the factors do not fit."""
    field, n, determinant, end = field_of(load(primes, 0)), len(row), splat(1), 0
    kept, inverses = factors.rows, factors.inverses
    for i in range(n):
        if cancelled[0]:
            break
        for at in range(starts[i], starts[i + 1]):
            j = columns[at]
            store(row, j, fma(splat(coefficients[at]), load(powers, exponents[at]), load(row, j)))
        for j in range(n):
            if all_zero(load(row, j)) and j != i:
                continue
            value = reduce(load(row, j), field)
            store(row, j, splat(0))
            if j == i:
                determinant = multiply(determinant, value, field)
                store(inverses, i, invert(value, field))
                kept.starts[2 * i + 1] = end
            elif not all_zero(value):
                if end == len(kept.columns):
                    return False
                store(
                    kept.values, end, splat(0) - multiply(value, load(inverses, min(i, j)), field)
                )
                kept.columns[end], end = j, end + 1
                for at in range(kept.starts[2 * j + 1], kept.starts[2 * j + 2] * (j < i)):
                    k = kept.columns[at]
                    store(row, k, load(row, k) + multiply(load(kept.values, at), value, field))
        kept.starts[2 * i + 2] = end
    store(factors.determinant, 0, determinant)
    return True
