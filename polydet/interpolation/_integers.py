"""Integer coefficients from values on a grid."""

import numpy as np

from polydet._arrays import Array
from polydet._bounds import Bounds
from polydet._primes import Grid
from polydet._tasks import Workers
from polydet.interpolation._crt import Remaindering
from polydet.interpolation._transform import interpolate

_SECONDS_PER_VALUE = 4e-8


def interpolate_integers(values: Array, grid: Grid, bounds: Bounds, workers: Workers) -> list[int]:
    """The coefficients from `bounds.low` to `bounds.high`: one transform a prime, then CRT.

    Further axes of `values` hold further polynomials, and vary fastest in the result.
    """
    remaindering = Remaindering([circle.prime for circle in grid.circles])
    scaled = np.empty((len(grid.circles), bounds.points, *values.shape[1:]), dtype=np.uint32)

    def fill(circles: range) -> None:
        for k in circles:
            own, scale = values[grid.starts[k] : grid.starts[k + 1]], remaindering.scales[k]
            scaled[k] = interpolate(own, grid.circles[k], bounds.low, bounds.points, scale)

    list(workers.map(fill, workers.split(len(scaled), values.size * _SECONDS_PER_VALUE)))
    return remaindering.combine(scaled.reshape(len(scaled), -1), bounds.lowest)
