"""Hermite-Padé approximation in quasi-linear time: the PM-Basis of Giorgi, Jeannerod and Villard.

An *approximant* of a column F of m series, known to some order, is a row p of polynomials with
p·F = 0 to that order. They form a module, and this finds a basis in ordered weak Popov form. So
each row has its degree on the diagonal, and every leading minor has the sum of its rows' degrees.

All lanes take the same pivots. One in which a pivot is zero becomes unlucky.
"""

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.interpolation.wide._products import cyclic_product
from polydet.rings._primes import next_power_of_two
from polydet.runtime._progress import check_cancelled
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._vector import all_zero, load, splat, store
from polydet.simd._wide import invert, multiply


class Unbalanced(Exception):
    """The basis has a row of far higher degree than a generic one, and is too large to finish."""


def approximant_basis(series: Floats, lanes: Lanes, longest: int) -> tuple[Floats, Indices]:
    """The basis, if it has at most `longest` coefficients, and the degree of each row."""
    degrees = np.zeros(series.shape[1], dtype=np.int64)
    return _divided(np.ascontiguousarray(series), degrees, lanes, longest), degrees


def _divided(series: Floats, degrees: Indices, lanes: Lanes, longest: int) -> Floats:
    """A basis for the first terms, times one for what that leaves of the others."""
    check_cancelled()
    # The least degree is one below a power of two, so that its doublings fill their transforms.
    order, m = series.shape[:2]
    half = m * max(1, next_power_of_two(tuning.APPROXIMANT_TERMS // m + 1) // 2 - 1)
    if order <= half:
        return _iterated(series, degrees, lanes)
    while 2 * half < order:
        half *= 2
    first = _divided(series[:half], degrees, lanes, longest)
    size = next_power_of_two(len(first) + min(len(first), (order - half) // m + 2))
    values = lanes.transform(first, size)
    residual = _middle_product(values, len(first) - 1, series, half, lanes)
    second = _divided(residual, degrees, lanes, longest)
    length = len(first) + len(second) - 1
    if length > longest:
        raise Unbalanced
    if length > size:
        values = lanes.transform(first, next_power_of_two(length))
    del first, residual  # The largest arrays are yet to come.
    second = lanes.transform(second, len(values))
    basis = cyclic_product(second, values, lanes)
    while length > 1 and not basis[length - 1].any():
        length -= 1
    return basis[:length]


def _middle_product(
    values: Floats, degree: int, series: Floats, start: int, lanes: Lanes
) -> Floats:
    """A transformed matrix of this degree times `series`, from the term `start` on.

    Overlapping windows of the series become the columns of one matrix (overlap-save).
    """
    size, m, wanted = len(values), series.shape[1], len(series) - start
    step = size - degree
    firsts = np.arange(start, len(series), step) - degree
    terms = np.minimum(np.arange(size)[:, None] + firsts, len(series) - 1)  # Later ones are unused.
    windows = flat(series).take(m * terms[:, None] + np.arange(m)[:, None], axis=0)
    windows = cyclic_product(values, lanes.transform(windows, size), lanes)
    return windows[degree:].transpose(2, 0, 1, 3).reshape(-1, *series.shape[1:])[:wanted]


def _iterated(series: Floats, degrees: Indices, lanes: Lanes) -> Floats:
    order, m, _ = series.shape
    rows, pivots = vectors(m, order + m * (order + 1)), vectors(1)
    rows[:, :order] = series.transpose(1, 0, 2)
    end = _m_basis(flat(rows), order, degrees, pivots, lanes.primes)
    lanes.unlucky |= pivots[0] == 0
    return rows[:, order:end].reshape(m, -1, *series.shape[1:]).transpose(1, 0, 2, 3)


@kernel
def _m_basis(rows: Floats, order: int, degrees: Indices, pivots: Floats, primes: Floats) -> int:
    """Beckermann and Labahn's iteration, one term at a time. Returns the length of the rows.

    Each row holds its residual series, and then its row of the basis, one degree after another.
    """
    field, m, product = field_of(load(primes, 0)), len(degrees), splat(1)
    stride, end = len(rows) // m, order + m
    for i in range(m):
        for j in range(m):
            store(rows, i * stride + order + j, splat(i == j))
    for term in range(order):
        chosen = -1
        for i in range(m):
            residual = reduce(load(rows, i * stride + term), field)
            store(rows, i * stride + term, residual)
            if not all_zero(residual) and (chosen < 0 or degrees[i] < degrees[chosen]):
                chosen = i
        if chosen < 0:
            continue
        pivot, grows = chosen * stride, False
        product = multiply(product, load(rows, pivot + term), field)
        inverse = invert(load(rows, pivot + term), field)
        for k in range(pivot + term, pivot + end):
            store(rows, k, reduce(load(rows, k), field))
        for k in range(pivot + end - m, pivot + end):
            grows |= not all_zero(load(rows, k))
        for i in range(m):
            row = i * stride
            factor = multiply(load(rows, row + term), inverse, field)
            for k in range(term + 1, end if i != chosen else 0):
                store(
                    rows,
                    row + k,
                    load(rows, row + k) - multiply(load(rows, pivot + k), factor, field),
                )
            for k in range(row + end, row + end + m * grows):
                store(rows, k, splat(0))
        end += m * grows
        degrees[chosen] += 1
        for k in range(pivot + end - 1, pivot + order - 1, -1):  # Multiply the pivot's row by x.
            store(rows, k, load(rows, k - m) if k >= pivot + order + m else splat(0))
        for k in range(pivot + order - 1, pivot + term, -1):
            store(rows, k, load(rows, k - 1))
    for i in range(m):
        for k in range(i * stride + order, i * stride + end):
            store(rows, k, reduce(load(rows, k), field))
    store(pivots, 0, product)
    return end
