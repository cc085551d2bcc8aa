"""One linear functional of every edge's polynomial, as a weighted sum of its values."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, Integers
from polydet.interpolation.modular._ntt import interpolate
from polydet.kernels.modular._edges import EdgeEvaluator
from polydet.kernels.modular._residues import Residues
from polydet.rings._primes import Circle, Grid

# Threads work on neighbouring points, and so on few circles at a time.
_CIRCLES_KEPT = 8


class EdgeSums:
    """The sums Σ weights[k]·(an edge's coefficient of x^(low + k)). Threads may share one."""

    def __init__(self, edges: EdgeEvaluator, low: int, weights: Integers) -> None:
        self._edges = edges
        self._low = low
        self._weights = weights
        self._factors = lru_cache(_CIRCLES_KEPT)(partial(_factors, low, Residues([weights])))

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeSums, (self._edges, self._low, self._weights)

    def sums(self, grid: Grid, span: range) -> Indices:
        """Return what these points add to each edge's residue, for each circle that they touch.

        Sums are exact for up to 2^28 points.
        """
        circles, factors = [], []
        for k, steps in grid.parts(span):
            circles.append(grid.circles[k])
            factors.append(self._factors(circles[-1])[steps.start : steps.stop])
        values = self._edges.values(grid, span, np.concatenate(factors))
        sums = np.add.reduceat(values, np.cumsum([0, *map(len, factors[:-1])]), axis=1)
        return sums.T.astype(np.int64) % np.array([[circle.prime] for circle in circles])


def _factors(low: int, weights: Residues, circle: Circle) -> Indices:
    """The weight of each point's value in the sum: the transposed inverse NTT of `weights`."""
    folded = np.zeros(circle.order)
    (residues,) = weights.table([circle])
    folded[(low % circle.order + np.arange(len(residues))) % circle.order] = residues
    return interpolate(folded, circle, 0, circle.order)
