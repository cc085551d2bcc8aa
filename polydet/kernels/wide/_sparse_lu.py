"""Sparse LU factorisation without pivoting, row by row. It finds the fill as it goes."""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._vector import all_zero, fma, load, splat, store
from polydet.simd._wide import invert, multiply


class Rows(NamedTuple):
    """Row k has the entries from starts[k] up to starts[k + 1]."""

    starts: Indices
    columns: Indices
    values: Floats


class Factors(NamedTuple):
    """L·D·U. Row 2i of `rows` is row i of -L, and row 2i + 1 that of -U, off the diagonal."""

    rows: Rows
    inverses: Floats  # Of D.
    determinant: Floats


def factorise(matrix: Matrix, x: Floats, lanes: Lanes) -> Factors:
    """Factorise the matrix at the point x. A lane in which a pivot is zero becomes unlucky."""
    n = matrix.size
    capacity = min(matrix.size**2, 4 * len(matrix.rows))
    powers = lanes.powers(x, int(matrix.exponents.max(initial=0)) + 1)
    terms = matrix.columns, matrix.exponents, matrix.coefficients.astype(float)
    while True:
        rows = Rows(np.zeros(2 * n + 1, np.int64), np.zeros(capacity, np.int64), vectors(capacity))
        factors = Factors(rows, vectors(n), vectors(1))
        work = vectors(n)
        work.fill(0)
        starts = group_starts(matrix.rows, n)
        if call_cancellable(_factorise, starts, *terms, powers, factors, work, lanes.primes):
            lanes.unlucky |= factors.determinant[0] == 0
            return factors
        capacity = min(n**2, 4 * capacity)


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
    """Return False if the factors do not fit."""
    field = field_of(load(primes, 0))
    n = len(row)
    determinant = splat(1)
    end = 0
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
