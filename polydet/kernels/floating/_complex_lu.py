"""Complex LU with partial pivoting, one matrix in each lane, and the norms for its error bound.

A matrix is stored row after row. The factorisation is left-looking: each column comes from dot
products with a column buffer that stays in the first-level cache.
"""

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.runtime._progress import call_cancellable
from polydet.simd._complex import Complex, as_vectors, get, norm, put, times
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, empty_vectors, fma, splat, store, where_zero


def factor(n: int, places: Indices, entries: Array, basis: Array) -> tuple[Array, Floats, Floats]:
    """Factor matrices whose entries at `places` = n·row + column are the columns of an array.

    That array is `entries`, or, if `basis` has rows, the product of the real `entries` with it.
    Returns for each matrix: the pivots, with the sign of the permutation; Σ ‖column k of L‖·‖row
    k of U‖; and ‖L⁻¹‖·‖U⁻¹‖ in the Frobenius norm, which is not finite if a pivot was zero.
    """
    count = basis.shape[1]
    vectors = as_vectors(basis if len(basis) else entries)
    size = len(vectors) * LANES
    weights = entries if len(basis) else np.empty((0, 0))
    pivots, norms = np.empty((size, n), dtype=complex), np.empty((2 * n + 2, size))
    call_cancellable(
        _factor_all, places, weights, vectors, empty_vectors(2 * n * (n + 3)), pivots, norms
    )
    with np.errstate(all="ignore"):
        lengths = np.sqrt(norms[:, :count])
        growth = (lengths[:n] * lengths[n : 2 * n]).sum(axis=0)
        return pivots[:count], growth, lengths[-2] * lengths[-1]


@kernel
def _factor_all(
    places: Indices,
    weights: Floats,
    vectors: Floats,
    work: Floats,
    pivots: Array,
    norms: Floats,
    cancelled: Array,
) -> None:
    n = pivots.shape[1]
    for at in range(0, len(pivots), LANES):
        _fill(work, n, places, weights, vectors[at // LANES])
        _factor(work, n, pivots[at : at + LANES], cancelled)
        for k in range(n):
            column = splat(1)
            row = norm(get(work, n * k + k))
            for other in range(k + 1, n):
                column = column + norm(get(work, n * other + k))
                row = row + norm(get(work, n * k + other))
            store(norms[k], at, column)
            store(norms[n + k], at, row)
        lower, upper = _inverse_norms(work, n, cancelled)
        store(norms[2 * n], at, lower)
        store(norms[2 * n + 1], at, upper)


@routine
def _fill(work: Floats, n: int, places: Indices, weights: Floats, vectors: Floats) -> None:
    if len(places) < n * n:
        for k in range(n * n):
            put(work, k, (splat(0), splat(0)))
    for k in range(len(places)):
        real, imag = (splat(0), splat(0)) if len(weights) else get(vectors, k)
        for term in range(weights.shape[1]):
            weight = splat(weights[k, term])
            a, b = get(vectors, term)
            real, imag = fma(weight, a, real), fma(weight, b, imag)
        put(work, places[k], (real, imag))


@routine
def _factor(work: Floats, n: int, pivots: Array, cancelled: Array) -> None:
    """Row n of `work` is the column buffer, and row n + 1 takes the pivots' reciprocals."""
    buffer = n * n
    for j in range(n):
        if cancelled[0]:
            break
        for i in range(n):
            put(work, buffer + i, _minus_dot(work, get(work, n * i + j), n * i, buffer, min(i, j)))
        for lane in range(LANES):
            swapped = _swap_in_pivot(work, n, j, lane)
            pivot = complex(work[2 * (buffer + j), lane], work[2 * (buffer + j) + 1, lane])
            pivots[lane, j] = -pivot if swapped else pivot
        real, imag = get(work, buffer + j)
        size = norm((real, imag))
        put(work, buffer + n + j, (real / size, splat(0) - imag / size))
        size = where_zero(size, splat(1), size)
        reciprocal = real / size, splat(0) - imag / size
        for i in range(n):
            value = get(work, buffer + i)
            put(work, n * i + j, times(value, reciprocal) if i > j else value)


@inline
def _swap_in_pivot(work: Floats, n: int, j: int, lane: int) -> bool:
    best = j
    most = -1.0
    buffer = 2 * n * n
    for i in range(j, n):
        size = work[buffer + 2 * i, lane] ** 2 + work[buffer + 2 * i + 1, lane] ** 2
        if size > most:
            best, most = i, size
    if best != j:
        _swap(work, 2 * n * j, 2 * n * best, 2 * n, lane)
        _swap(work, buffer + 2 * j, buffer + 2 * best, 2, lane)
    return best != j


@inline
def _swap(work: Floats, first: int, second: int, count: int, lane: int) -> None:
    column = np.uint64(lane)
    for k in range(count):
        a, b = np.uint64(first + k), np.uint64(second + k)
        work[a, column], work[b, column] = work[b, column], work[a, column]


@routine
def _inverse_norms(work: Floats, n: int, cancelled: Array) -> tuple[Vector, Vector]:
    """The squared Frobenius norms of L⁻¹ and U⁻¹. Two columns at a time share each row's loads."""
    first, reciprocals, second = n * n, n * (n + 1), n * (n + 2)
    lower, upper = splat(0), splat(0)
    for j in range(0, n, 2):
        if cancelled[0]:
            break
        for i in range(j, n):
            a, b = _unit_minus_dots(work, i - j, n * i + j, first + j, second + j, i - j)
            put(work, first + i, a)
            put(work, second + i, b)
            lower = lower + (norm(a) + norm(b))
        last = min(j + 1, n - 1)
        for i in range(last, -1, -1):
            a, b = _unit_minus_dots(
                work, i - j, n * i + i + 1, first + i + 1, second + i + 1, last - i
            )
            a, b = times(a, get(work, reciprocals + i)), times(b, get(work, reciprocals + i))
            put(work, first + i, a)
            put(work, second + i, b)
            upper = upper + (norm(a) + norm(b))
    return lower, upper


@inline
def _unit_minus_dots(
    work: Floats, row: int, left: int, first: int, second: int, count: int
) -> tuple[Complex, Complex]:
    """This row of the identity's first two columns, less a dot product with each of two buffers."""
    rr = ii = ri = ir = ss = jj = sj = js = splat(0)
    for k in range(count):
        (a, b), (c, d), (e, f) = get(work, left + k), get(work, first + k), get(work, second + k)
        rr, ii, ri, ir = fma(a, c, rr), fma(b, d, ii), fma(a, d, ri), fma(b, c, ir)
        ss, jj, sj, js = fma(a, e, ss), fma(b, f, jj), fma(a, f, sj), fma(b, e, js)
    return (
        (splat(row == 0) - (rr - ii), splat(0) - (ri + ir)),
        (splat(row == 1) - (ss - jj), splat(0) - (sj + js)),
    )


@inline
def _minus_dot(work: Floats, value: Complex, left: int, right: int, count: int) -> Complex:
    rr = ii = ri = ir = splat(0)
    for k in range(count):
        (a, b), (c, d) = get(work, left + k), get(work, right + k)
        rr, ii, ri, ir = fma(a, c, rr), fma(b, d, ii), fma(a, d, ri), fma(b, c, ir)
    return value[0] - (rr - ii), value[1] - (ri + ir)
