"""Integer coefficients from values on a grid."""

from itertools import pairwise
from typing import Any

import numpy as np

from polydet._arrays import Array
from polydet._bounds import Bounds
from polydet._gaussian import gaussian
from polydet._primes import Grid
from polydet._tasks import Workers
from polydet.interpolation._crt import Remaindering
from polydet.interpolation._transform import interpolate

_SECONDS_PER_VALUE = 4e-8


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

    def fill(circles: range) -> None:
        for k in circles:
            own, scale = values[grid.starts[k] : grid.starts[k + 1]], remaindering.scales[k]
            scaled[k] = interpolate(own, grid.circles[k], bounds.low, bounds.points, scale)

    list(workers.map(fill, workers.split(len(scaled), values.size * _SECONDS_PER_VALUE)))
    return remaindering.combine(scaled.reshape(len(scaled), -1), bounds.lowest)
