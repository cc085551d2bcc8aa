"""Hermite-Padé approximation in quasi-linear time: the PM-Basis of Giorgi, Jeannerod and Villard.

An *approximant* of a column F of eight series, known to some order, is a row p of polynomials with
p·F = 0 to that order. They form a module, and this finds a basis in ordered weak Popov form. So
each row has its degree on the diagonal, and every leading minor has the sum of its rows' degrees.

There is one prime, and a vector holds a column of eight residues. A constant factor does not change
a basis, so nothing is ever inverted or scaled.
"""

from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, Scratch
from polydet.interpolation.wide._transforms import ascend, descend
from polydet.rings._primes import next_power_of_two
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, reduce
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, blank, load_like, splat, store
from polydet.simd._wide import multiply

ROWS = 8
# The doubles in one coefficient of a basis.
_SQUARE = ROWS * ROWS


class Unbalanced(Exception):
    """The basis has a row of far higher degree than a generic one, and is too large to finish."""


class _Space(NamedTuple):
    work: Floats
    vectors: Floats  # The same array.
    roots: Floats
    inverse_roots: Floats
    prime: float


def approximant_basis(
    series: Floats, prime: int, longest: int, scratch: Scratch
) -> tuple[Floats, Indices]:
    """Return the basis by power, column and row, and the degree of each row.

    `series` has a row for each term. The basis may have about `longest` coefficients at most.
    """
    order = len(series)
    for points in sorted({next_power_of_two(min(k, longest)) for k in (order // 7 + 64, longest)}):
        lanes = Lanes([prime], points)
        work = scratch.vectors("basis", (3 * ROWS * order + _SQUARE * (4 * points + 300)) // LANES)
        doubles = work.ravel()
        doubles[: series.size].reshape(series.shape)[:] = series
        degrees = np.zeros(ROWS, np.int64)
        space = _Space(doubles, work, lanes.roots, lanes.inverse_roots, float(prime))
        frames = np.zeros((64, 5), np.int64)
        length = call_cancellable(
            _pm_basis, space, order, tuning.APPROXIMANT_TERMS, degrees, frames
        )
        if length:
            return doubles[series.size :][: length * _SQUARE].reshape(-1, ROWS, ROWS), degrees
    raise Unbalanced


@kernel
def _pm_basis(
    space: _Space, order: int, leaf: int, degrees: Indices, frames: Indices, cancelled: Array
) -> int:
    """Write the basis after the series, and return its length, or 0 if there is no room.

    A basis is one for the first terms, times one for what that leaves of the others. A frame of
    that recursion has the place and the order of its series, the place for its result, the length
    of its first basis and the size of that one's transform. `length` is that of the latest result.
    """
    work = space.work
    field = field_of(space.prime)
    _enter(frames[0], 0, order, ROWS * order)
    depth = length = 0
    while depth >= 0 and not cancelled[0]:
        series, order, base, first, size = frames[depth]
        half = leaf
        while 2 * half < order:
            half *= 2
        rest = order - half
        if order <= leaf:
            if base + (_SQUARE + ROWS) * (order + 2) > len(work):
                return 0
            length = _m_basis(work, series, order, base, degrees, field)
            depth -= 1
        elif not length:
            depth += 1
            _enter(frames[depth], series, half, base)
        elif not first:
            size = _power_of_two(length + min(length, rest // ROWS + 2))
            if not _residual(space, series + ROWS * half, rest, base, length, size):
                return 0
            frames[depth, 3] = length
            frames[depth, 4] = size
            residual = base + _SQUARE * (length + size)
            depth += 1
            _enter(frames[depth], residual, rest, residual + ROWS * rest)
            length = 0
        else:
            second = base + _SQUARE * (first + size) + ROWS * rest
            length = _product(space, second, length, base, first, size)
            if not length:
                return 0
            depth -= 1
    return length


@routine
def _residual(space: _Space, series: int, count: int, base: int, length: int, size: int) -> bool:
    """Put after a basis its transform, and then so many terms of its product with the series.

    Overlapping windows of the series become the columns of one matrix (overlap-save). The terms
    before `series` count too. Return whether there was room.
    """
    work = space.work
    field = field_of(space.prime)
    step = size - length + 1
    windows = -(-count // step)
    width = ROWS * windows
    values = base + _SQUARE * length
    residual = values + _SQUARE * size
    scratch = residual + ROWS * count
    if size > len(space.roots) or scratch + width * size > len(work):
        return False
    _copy(work, values, base, _SQUARE * length, _SQUARE * size)
    _transform(space, values, _SQUARE, size)
    for k in range(size):
        for window in range(windows):
            term = min(window * step + k - length + 1, count - 1)
            store(work, scratch + k * width + ROWS * window, _column(work, series + ROWS * term))
    _transform(space, scratch, width, size)
    _multiply_back(space, values, scratch, windows, size)
    for window in range(windows):
        for k in range(min(step, count - window * step)):
            column = _column(work, scratch + (length - 1 + k) * width + ROWS * window)
            store(work, residual + ROWS * (window * step + k), reduce(column, field))
    return True


@routine
def _product(space: _Space, second: int, length: int, base: int, first: int, size: int) -> int:
    """Multiply the basis at `base` by the second one, and return its length, or 0 for no room.

    It has the length `first`, and its transform of this size follows it.
    """
    work = space.work
    total = first + length - 1
    values = base + _SQUARE * first
    if total > size:
        size = _power_of_two(total)
        values = second + _SQUARE * size
    if size > len(space.roots) or max(values, second) + _SQUARE * size > len(work):
        return 0
    if values > second:
        _copy(work, values, base, _SQUARE * first, _SQUARE * size)
        _transform(space, values, _SQUARE, size)
    _copy(work, second, second, _SQUARE * length, _SQUARE * size)
    _transform(space, second, _SQUARE, size)
    _multiply_back(space, second, values, ROWS, size)
    return _trimmed(work, base, values, total, field_of(space.prime))


@inline
def _enter(frame: Indices, series: int, order: int, base: int) -> None:
    frame[0] = series
    frame[1] = order
    frame[2] = base
    frame[3] = 0


@inline
def _power_of_two(least: int) -> int:
    power = 2
    while power < least:
        power *= 2
    return power


@inline
def _column(work: Floats, at: int) -> Vector:
    return load_like(work, at, blank(ROWS))


@routine
def _copy(work: Floats, target: int, source: int, count: int, padded: int) -> None:
    for k in range(0 if target != source else count, padded, ROWS):
        store(work, target + k, _column(work, source + k) if k < count else blank(ROWS))


@routine
def _transform(space: _Space, start: int, width: int, points: int) -> None:
    part = space.vectors[start // LANES : (start + width * points) // LANES]
    descend(part, points, 0, space.roots, field_of(splat(space.prime)))


@routine
def _multiply_back(space: _Space, left: int, right: int, columns: int, points: int) -> None:
    """Multiply each matrix on the right by the square one on the left, and transform those back."""
    work = space.work
    field = field_of(space.prime)
    for point in range(points):
        square = left + point * _SQUARE
        for j in range(columns):
            at = right + (point * columns + j) * ROWS
            total = multiply(_column(work, square), work[np.uint64(at)], field)
            for k in range(1, ROWS):
                factor = work[np.uint64(at + k)]
                total = total + multiply(_column(work, square + k * ROWS), factor, field)
            store(work, at, reduce(total, field))
    part = space.vectors[right // LANES : (right + ROWS * columns * points) // LANES]
    ascend(part, points, 0, space.inverse_roots, field_of(splat(space.prime)))


@routine
def _trimmed(work: Floats, target: int, source: int, length: int, field: Field) -> int:
    """Move a basis down, and return its length without the zeros at its end."""
    for k in range(0, _SQUARE * length, ROWS):
        store(work, target + k, reduce(_column(work, source + k), field))
    end = _SQUARE * length
    while not work[target + end - 1]:
        end -= 1
    return -(-end // _SQUARE)


@routine
def _m_basis(
    work: Floats, series: int, order: int, base: int, degrees: Indices, field: Field
) -> int:
    """Beckermann and Labahn's iteration, one term at a time. Return the length of the basis."""
    residual = base + _SQUARE * (order + 2)
    _copy(work, residual, series, ROWS * order, ROWS * order)
    _copy(work, base, base, 0, _SQUARE)
    for i in range(ROWS):
        work[base + i * ROWS + i] = 1
    end = base + _SQUARE
    for at in range(residual, residual + ROWS * order, ROWS):
        leads = reduce(_column(work, at), field)
        store(work, at, leads)
        pivot = -1
        for i in range(ROWS):
            if work[at + i] and (pivot < 0 or degrees[i] < degrees[pivot]):
                pivot = i
        if pivot < 0:
            continue
        degrees[pivot] += 1
        for k in range(end - _SQUARE + pivot, end, ROWS):
            if work[k]:
                _copy(work, end, end, 0, _SQUARE)
                end += _SQUARE
                break
        scale = work[at + pivot]
        _eliminate(work, at, residual + ROWS * order, ROWS, pivot, scale, leads, field)
        _eliminate(work, base, end, _SQUARE, pivot, scale, leads, field)
    return _trimmed(work, base, base, (end - base) // _SQUARE, field)


@inline
def _eliminate(
    work: Floats,
    start: int,
    end: int,
    step: int,
    pivot: int,
    scale: float,
    leads: Vector,
    field: Field,
) -> None:
    """Cancel the leads with the pivot's row, and multiply that by x, which is a move by `step`."""
    for at in range(end - ROWS, start - 1, -ROWS):
        own = np.uint64(at + pivot)
        scaled = multiply(_column(work, at), scale, field)
        store(work, at, scaled - multiply(leads, work[own], field))
        work[own] = work[own - np.uint64(step)] if at >= start + step else 0.0
