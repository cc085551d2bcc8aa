"""Work that can be cut anywhere, done anywhere, and stored: a row of numbers for each point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet._arrays import Array
from polydet._primes import Grid
from polydet._running.threads import LONGEST_TASK, PACK, cut


@dataclass(frozen=True, eq=False)
class Job:
    """Called with a range of the grid's points, it gives their rows. It pickles.

    Attributes:
        subject: What the rows mean. With a circle and a point it must fix a row mathematically,
            whatever the CPU and the algorithm, since checkpoints file rows under it.
        compute: The rows for a short range. Threads share it.
        seconds: The estimated time for one point.
        row: The type and shape of a row, little-endian.
        summed: Whether only the sum of each circle's rows is wanted, modulo its prime. A range
            then gives one row for each circle that it touches.
        multiple: Ranges are best a multiple of this long.
        batch: The most points for one call of `compute`, where memory sets a limit.
    """

    subject: tuple[Any, ...]
    compute: Callable[[Grid, range], Array]
    grid: Grid
    seconds: float
    row: np.dtype[Any]
    summed: bool = False
    multiple: int = PACK
    batch: int | None = None

    def __call__(self, span: range) -> Array:
        batch = int(min(2 * LONGEST_TASK / self.seconds, self.batch or np.inf))
        if len(span) <= max(batch, self.multiple):
            return self.compute(self.grid, span).astype(self.row.base, copy=False)
        table = Table(self, span)
        for part in cut(span, batch, self.multiple):
            table.enter(part, self.compute(self.grid, part))
        return table.rows

    def places(self, span: range) -> range:
        """The numbers of the rows that these points give."""
        return self.grid.touched(span) if self.summed else span


def residues(*shape: int) -> np.dtype[Any]:
    """The type of a row of residues, which may be negative."""
    return np.dtype(("<i4", shape))


class Table:
    """The rows of a range of points, as they come in."""

    def __init__(self, job: Job, span: range) -> None:
        self._job, self._first = job, job.places(span).start
        self.rows = np.zeros(len(job.places(span)), job.row)

    def enter(self, span: range, rows: Array) -> None:
        job, places = self._job, self._job.places(span)
        target = self.rows[places.start - self._first : places.stop - self._first]
        if job.summed:
            primes = np.array([[job.grid.circles[k].prime] for k in places], dtype=np.int32)
            rows = (target + rows) % primes
        target[:] = rows
