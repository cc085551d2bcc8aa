"""Complex LU with partial pivoting, one matrix in each lane, with what its error bound needs.

A complex number is two packs, and a matrix is stored row after row. Columns are computed one at
a time from dot products, against a column buffer that stays in the first-level cache.
"""

from typing import TypeAlias

import numpy as np

from polydet._arrays import Array, Floats, Indices
from polydet._compiled.jit import inline, kernel, routine
from polydet._compiled.lanes import Pack, empty_packs, fma, load, splat, store, where_zero
from polydet._compiled.target import LANES

Complex: TypeAlias = tuple[Pack, Pack]


def factor(n: int, places: Indices, entries: Array, basis: Array) -> tuple[Array, Floats, Floats]:
    """Factor matrices whose entries at `places` = n·row + column are the columns of an array.

    That array is `entries`, or, if `basis` has rows, the product of the real `entries` with it.
    Returns for each matrix: the pivots, with the sign of the permutation; Σ ‖column k of L‖·‖row
    k of U‖; and ‖L⁻¹‖·‖U⁻¹‖ in the Frobenius norm, which is not finite if a pivot was zero.
    """
    count = basis.shape[1]
    lanes = np.minimum(np.arange(-(-count // LANES) * LANES), count - 1).reshape(-1, LANES)
    source = basis if len(basis) else entries
    packs = np.stack((source.real[:, lanes], source.imag[:, lanes])).transpose(2, 1, 0, 3)
    packs = np.ascontiguousarray(packs).reshape(len(lanes), -1, LANES)
    weights = entries if len(basis) else np.empty((0, 0))
    pivots, norms = np.empty((lanes.size, n), dtype=complex), np.empty((2 * n + 2, lanes.size))
    _factor_all(places, weights, packs, empty_packs(2 * n * (n + 2)), pivots, norms)
    with np.errstate(all="ignore"):
        lengths = np.sqrt(norms[:, :count])
        growth = (lengths[:n] * lengths[n : 2 * n]).sum(axis=0)
        return pivots[:count], growth, lengths[-2] * lengths[-1]


@kernel
def _factor_all(
    places: Indices, weights: Floats, packs: Floats, work: Floats, pivots: Array, norms: Floats
) -> None:
    n = pivots.shape[1]
    for at in range(0, len(pivots), LANES):
        _fill(work, n, places, weights, packs[at // LANES])
        _factor(work, n, pivots[at : at + LANES])
        for k in range(n):
            column, row = splat(1), _norm(_get(work, n * k + k))
            for other in range(k + 1, n):
                column = column + _norm(_get(work, n * other + k))
                row = row + _norm(_get(work, n * k + other))
            store(norms[k], at, column)
            store(norms[n + k], at, row)
        lower, upper = _inverse_norms(work, n)
        store(norms[2 * n], at, lower)
        store(norms[2 * n + 1], at, upper)


@routine
def _fill(work: Floats, n: int, places: Indices, weights: Floats, packs: Floats) -> None:
    if len(places) < n * n:
        for k in range(n * n):
            _put(work, k, (splat(0), splat(0)))
    for k in range(len(places)):
        real, imag = (splat(0), splat(0)) if len(weights) else _get(packs, k)
        for term in range(weights.shape[1]):
            weight, (a, b) = splat(weights[k, term]), _get(packs, term)
            real, imag = fma(weight, a, real), fma(weight, b, imag)
        _put(work, places[k], (real, imag))


@routine
def _factor(work: Floats, n: int, pivots: Array) -> None:
    """Row n of `work` is the column buffer, and row n + 1 takes the pivots' reciprocals."""
    buffer = n * n
    for j in range(n):
        for i in range(n):
            _put(work, buffer + i, _less_dot(work, _get(work, n * i + j), n * i, buffer, min(i, j)))
        for lane in range(LANES):
            swapped = _bring_up_pivot(work, n, j, lane)
            pivot = complex(work[2 * (buffer + j), lane], work[2 * (buffer + j) + 1, lane])
            pivots[lane, j] = -pivot if swapped else pivot
        real, imag = _get(work, buffer + j)
        size = _norm((real, imag))
        _put(work, buffer + n + j, (real / size, splat(0) - imag / size))
        size = where_zero(size, splat(1), size)
        reciprocal = real / size, splat(0) - imag / size
        for i in range(n):
            value = _get(work, buffer + i)
            _put(work, n * i + j, _times(value, reciprocal) if i > j else value)


@inline
def _bring_up_pivot(work: Floats, n: int, j: int, lane: int) -> bool:
    best, most, buffer = j, -1.0, 2 * n * n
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
    a, b = work[first:, lane], work[second:, lane]
    for k in range(count):
        a[k], b[k] = b[k], a[k]


@routine
def _inverse_norms(work: Floats, n: int) -> tuple[Pack, Pack]:
    """The squared Frobenius norms of L⁻¹ and U⁻¹, from one column at a time."""
    buffer, zero, one = n * n, (splat(0), splat(0)), (splat(1), splat(0))
    lower, upper = splat(0), splat(0)
    for j in range(n):
        for i in range(j, n):
            value = _less_dot(work, one if i == j else zero, n * i + j, buffer + j, i - j)
            _put(work, buffer + i, value)
            lower = lower + _norm(value)
        for i in range(j, -1, -1):
            value = _less_dot(work, one if i == j else zero, n * i + i + 1, buffer + i + 1, j - i)
            value = _times(value, _get(work, buffer + n + i))
            _put(work, buffer + i, value)
            upper = upper + _norm(value)
    return lower, upper


@inline
def _less_dot(work: Floats, value: Complex, left: int, right: int, count: int) -> Complex:
    rr = ii = ri = ir = splat(0)
    for k in range(count):
        (a, b), (c, d) = _get(work, left + k), _get(work, right + k)
        rr, ii, ri, ir = fma(a, c, rr), fma(b, d, ii), fma(a, d, ri), fma(b, c, ir)
    return value[0] - (rr - ii), value[1] - (ri + ir)


@inline
def _get(work: Floats, at: int) -> Complex:
    return load(work, 2 * at), load(work, 2 * at + 1)


@inline
def _put(work: Floats, at: int, value: Complex) -> None:
    store(work, 2 * at, value[0])
    store(work, 2 * at + 1, value[1])


@inline
def _times(a: Complex, b: Complex) -> Complex:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inline
def _norm(a: Complex) -> Pack:
    return fma(a[0], a[0], a[1] * a[1])
