"""Dense or sparse elimination for the modular kernel, by estimated cost."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet._matrix import Matrix
from polydet._running.threads import LANE_CYCLES
from polydet._sparsity import fill_reducing

# A matrix is dense if it is smaller than this, or has more than this share of its entries.
_SMALL, _FULL = 20, 0.3

# Dense work that is too short to repay an ordering: with SciPy loaded, and without.
_QUICK, _QUICKER_THAN_LOADING = 0.004, 0.1

# Work so long that no ordering could save it, and that should be refused without waiting for one.
_HOPELESS = 1e6


@dataclass(frozen=True, eq=False)
class Schedule:
    """A matrix whose first `head` pivots are eliminated sparsely, and the rest in tiles."""

    matrix: Matrix
    head: int
    seconds_per_point: float
    slots: float

    @staticmethod
    def dense(matrix: Matrix) -> "Schedule":
        return Schedule.costing(matrix, 0, _dense_cycles(matrix.size), matrix.size**2 / 2)

    @staticmethod
    def costing(matrix: Matrix, head: int, cycles: float, slots: float) -> "Schedule":
        triangles = 1 if matrix.is_symmetric else 2
        seconds = triangles * (cycles + len(matrix.rows)) / LANE_CYCLES
        return Schedule(matrix, head, seconds, triangles * slots)


def _dense_cycles(size: Any) -> Any:
    return size**3 / 5 + 4 * size**2 + 150 * size


def schedule(matrix: Matrix, points: float) -> Schedule:
    """The quicker way to take the determinant at this many points. Any reordering is symmetric."""
    n, dense = matrix.size, Schedule.dense(matrix)
    quick = _QUICK if "scipy.sparse.linalg" in sys.modules else _QUICKER_THAN_LOADING
    if (
        n < _SMALL
        or len(matrix.entry_starts) > _FULL * n**2
        or points * dense.seconds_per_point < quick
    ):
        return dense
    least = Schedule.costing(matrix, 0, 10 * len(matrix.rows), len(matrix.rows))
    if points * least.seconds_per_point > _HOPELESS:
        return least
    order, lengths, levels = fill_reducing(n, *matrix.pattern)
    # For each place to stop: multiply-adds, work on each entry and pivot, an inversion a level.
    sparse = np.cumsum(1.3 * lengths**2 + 25 * lengths + 50) + 500 * np.maximum.accumulate(levels)
    rest = np.arange(n - 1, -1, -1.0)
    cycles = sparse + _dense_cycles(rest) + 3 * rest**2
    head = int(cycles.argmin()) + 1
    if cycles[head - 1] >= _dense_cycles(n):
        return dense
    order[:head] = order[np.argsort(levels[:head], kind="stable")]
    slots = lengths[:head].sum() + head + (n - head) ** 2
    return Schedule.costing(
        matrix.permuted(order, order), head, float(cycles[head - 1]), float(slots)
    )
