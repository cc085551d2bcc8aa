"""A job: one row of numbers for each point of a grid, which can be split, sent and stored."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.rings._primes import Grid
from polydet.runtime._threads import MAX_LANES, cut


@dataclass(frozen=True, eq=False)
class Job:
    """A picklable function from a range of the grid's points to their rows.

    Attributes:
        subject: What the rows mean. With a point, it must determine the row,
            whatever the CPU and the algorithm, since checkpoints file rows under it.
        compute: The rows for a short range. Threads share it.
        seconds: The estimated time for one point.
        row: The type and shape of a row, little-endian.
        summed: Whether only the sum of each circle's rows is wanted, modulo its prime. A range
            then gives one row for each circle that it touches.
        multiple: The length of a range should be a multiple of this.
        batch: The most points for one call of `compute`, where memory sets a limit.
        seconds_alone: The time for a point by itself, if that is less than for a whole `multiple`.
        task_bytes: The memory that one task takes, if that may limit the number of threads.
    """

    subject: tuple[Any, ...]
    compute: Callable[[Grid, range], Array]
    grid: Grid
    seconds: float
    row: np.dtype[Any]
    summed: bool = False
    multiple: int = MAX_LANES
    batch: int | None = None
    seconds_alone: float = inf
    task_bytes: int = 0

    def __call__(self, span: range) -> Array:
        batch = int(min(2 * tuning.TASK_SECONDS / self.seconds, self.batch or np.inf))
        if len(span) <= max(batch, self.multiple):
            return self.compute(self.grid, span).astype(self.row.base, copy=False)
        table = RowBuffer(self, span)
        for part in cut(span, batch, self.multiple):
            table.enter(part, self.compute(self.grid, part))
        return table.rows

    def rounds(self, gaps: list[range], cores: int) -> list[tuple[list[range], int]]:
        """Divide the points into ranges to go by a `multiple`, and ranges to go one by one.

        A last round of multiples may leave cores idle, so that single points end sooner.
        """
        points = sum(map(len, gaps))
        rest = points % (self.multiple * cores)
        if not rest or -(-rest // cores) * self.seconds_alone >= self.multiple * self.seconds:
            return [(gaps, self.multiple)]
        heads, tails = [], []
        left = points - rest
        for gap in gaps:
            heads.append(gap[:left])
            tails.append(gap[left:])
            left -= len(heads[-1])
        return [(list(filter(None, heads)), self.multiple), (list(filter(None, tails)), 1)]

    def places(self, span: range) -> range:
        """The numbers of the rows that these points give."""
        return self.grid.touched(span) if self.summed else span


def residues(*shape: int) -> np.dtype[Any]:
    """The type of a row of residues, which may be negative."""
    return np.dtype(("<i4", shape))


class RowBuffer:
    """Collects the rows of a range of points, in any order."""

    def __init__(self, job: Job, span: range) -> None:
        self._job = job
        self._first = job.places(span).start
        self.rows = np.zeros(len(job.places(span)), job.row)

    def enter(self, span: range, rows: Array) -> None:
        job = self._job
        places = self._job.places(span)
        target = self.rows[places.start - self._first : places.stop - self._first]
        if job.summed:
            primes = np.array([[job.grid.circles[k].prime] for k in places], dtype=np.int32)
            rows = (target + rows) % primes
        target[:] = rows
