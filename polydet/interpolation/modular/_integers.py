"""Integer coefficients from values on a grid."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array
from polydet.interpolation.modular._crt import Remaindering
from polydet.interpolation.modular._ntt import interpolate
from polydet.rings._bounds import Bounds
from polydet.rings._gaussian import gaussian
from polydet.rings._primes import Circle, Grid
from polydet.runtime._workers import Workers


def interpolate_integers(values: Array, grid: Grid, bounds: Bounds, workers: Workers) -> list[Any]:
    """The coefficients from `bounds.low` to `bounds.high`: one transform a prime, then CRT.

    Further axes of `values` hold further polynomials, and vary fastest in the result.
    """
    if not grid.circles[0].unit:
        return _interpolate(values, grid, bounds, workers)
    half = Grid(grid.circles[: len(grid.circles) // 2])
    parts = np.empty((half.size, *values.shape[1:], 2), dtype=np.int32)
    for circle, (start, stop) in zip(half.circles, pairwise(half.starts), strict=True):
        # The two circles of a prime hold a + b·unit and a - b·unit.
        plus, minus = (values[k + start : k + stop].astype(np.int64) for k in (0, half.size))
        p = circle.prime
        parts[start:stop, ..., 0] = (plus + minus) * pow(2, -1, p) % p
        parts[start:stop, ..., 1] = (plus - minus) * pow(2 * circle.unit, -1, p) % p
    numbers = _interpolate(parts, half, bounds, workers)
    return list(map(gaussian, numbers[::2], numbers[1::2]))


def _interpolate(values: Array, grid: Grid, bounds: Bounds, workers: Workers) -> list[int]:
    remaindering = Remaindering([circle.prime for circle in grid.circles])
    scaled = np.empty((len(grid.circles), bounds.points, *values.shape[1:]), dtype=np.uint32)

    def on_circles(span: range) -> list[tuple[Array, Circle, int]]:
        return [
            (values[grid.starts[k] : grid.starts[k + 1]], grid.circles[k], remaindering.scales[k])
            for k in span
        ]

    for span, rows in workers.convert(
        partial(_coefficients, bounds.low, bounds.points),
        on_circles,
        len(scaled),
        values.size * costs.NTT_VALUE,
        values.nbytes + scaled.nbytes,
    ):
        scaled[span.start : span.stop] = rows
    return _combine(remaindering, scaled.reshape(len(scaled), -1), bounds.lowest, workers)


def _coefficients(low: int, count: int, circles: list[tuple[Array, Circle, int]]) -> Array:
    rows = [interpolate(values, circle, low, count, scale) for values, circle, scale in circles]
    return np.array(rows, dtype=np.uint32)


def times_residue(residues: Array, factor: int, prime: int) -> Array:
    """Multiply residues by one of them, modulo a prime below 2^50."""
    # Both products may wrap around, but their difference is within a few primes of zero.
    quotients = (residues * (factor / prime)).astype(np.int64)
    return (residues * np.int64(factor) - quotients * prime) % prime


def from_residues(
    residues: Array, circles: Sequence[Circle], lowest: int, workers: Workers
) -> list[int]:
    """The integers from `lowest` up, given a row of their residues for each circle's prime."""
    primes = [circle.prime for circle in circles]
    remaindering = Remaindering(primes)
    scaled = np.empty(residues.shape, dtype=np.int64)
    for k, (prime, scale) in enumerate(zip(primes, remaindering.scales, strict=True)):
        scaled[k] = times_residue(residues[k], scale, prime)
    return _combine(remaindering, scaled, lowest, workers)


def _combine(remaindering: Remaindering, scaled: Array, lowest: int, workers: Workers) -> list[int]:
    primes, count = scaled.shape
    numbers = [0] * count
    for span, part in workers.convert(
        partial(remaindering.combine, lowest=lowest),
        lambda span: scaled[:, span.start : span.stop],
        count,
        count * costs.remaindering(primes),
        2 * scaled.nbytes,
        threaded=False,
    ):
        numbers[span.start : span.stop] = part
    return numbers
