"""Every job runs through `Workers`: on threads or a cluster, and into a checkpoint."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.base._limits import DEFAULT_LIMITS, Limits
from polydet.runtime._job import Job, RowBuffer
from polydet.runtime._progress import advance, expect
from polydet.runtime._threads import Result, Threads, cut, usable_cores

if TYPE_CHECKING:
    from polydet.runtime._checkpoint import Checkpoint
    from polydet.runtime._cluster import Cluster


class Workers(Threads):
    """The threads, cluster and checkpoint of a computation, estimated at `seconds` on one core."""

    def __init__(
        self,
        count: int | None,
        limits: Limits | None = None,
        seconds: float = 0,
        cluster: "Cluster | None" = None,
        checkpoint: "Checkpoint | None" = None,
    ) -> None:
        super().__init__(count)
        self.limits = limits or DEFAULT_LIMITS
        self.seconds = seconds
        self._cluster = cluster
        self._checkpoint = checkpoint
        if cluster:  # `count` may be the size of the executor.
            self.count = min(self.count, usable_cores())

    @property
    def is_resuming(self) -> bool:
        """Whether the checkpoint held any work at the start."""
        return self._checkpoint is not None and self._checkpoint.has_work

    def has_begun(self, subject: Callable[[], tuple[Any, ...]]) -> bool:
        """Whether the checkpoint holds work of the job with this subject."""
        return self._checkpoint is not None and self._checkpoint.holds(subject)

    def gather(self, job: Job) -> Array:
        """All rows of a job. Those that the checkpoint holds are not computed again."""
        everything = range(job.grid.size)
        table = RowBuffer(job, everything)
        gaps = [everything]
        store = self._checkpoint.store_for(job) if self._checkpoint else None
        if store:
            gaps = store.restore(table)
            advance((len(everything) - sum(map(len, gaps))) * job.seconds, restored=True)
        for span, rows in self._compute(job, gaps):
            table.enter(span, rows)
            if store:
                store.add(span, rows)
            advance(len(span) * job.seconds)
        expect(0)
        return table.rows

    def stored_primes(self, job: Job) -> list[int]:
        """List the primes for which the checkpoint holds a row, of a job with one row for each."""
        return self._checkpoint.store_for(job).primes() if self._checkpoint else []

    def _compute(self, job: Job, gaps: list[range]) -> Iterator[tuple[range, Array]]:
        points = sum(map(len, gaps))
        seconds = points * job.seconds
        expect(min(points, job.multiple) * job.seconds)
        cluster = self._cluster
        if cluster and seconds > min(tuning.TASK_SECONDS, tuning.CLUSTER_SHARE * self.seconds):
            sent = replace(job, subject=())
            returned = job.row.itemsize * job.summed
            for ranges, multiple in job.rounds(gaps, cluster.cores()):
                if ranges:
                    yield from cluster.map(
                        sent, lambda span: span, ranges, job.seconds, multiple, returned
                    )
            return
        room = self.limits.memory - job.grid.size * job.row.itemsize
        count = max(1, int(min(self.count, room / (job.task_bytes + 1))))
        length = self.portion(points, seconds)
        spans = [
            span
            for ranges, multiple in job.rounds(gaps, count)
            for gap in ranges
            for span in cut(gap, length if multiple == job.multiple else 1, multiple)
        ]
        with nullcontext(self) if count == self.count else Threads(count) as threads:
            yield from zip(spans, threads.map(job, spans), strict=True)

    def convert(
        self,
        function: Callable[[Any], Result],
        argument: Callable[[range], Any],
        items: int,
        seconds: float,
        traffic: int,
        *,
        threaded: bool = True,
    ) -> Iterator[tuple[range, Result]]:
        """`function(argument(span))` for ranges that cover the items, in any order.

        This is for the steps after evaluation, which take `seconds` in all. They go to a cluster
        only if they would delay the run, and if sending `traffic` bytes costs less than it saves. A
        function that holds the GIL should not be `threaded`.
        """
        cluster = self._cluster
        threads = self if threaded else Threads(1)
        results: Iterator[tuple[range, Result]]
        if cluster and seconds / threads.count > max(
            tuning.CLUSTER_SHARE * self.seconds / cluster.cores(),
            tuning.CLUSTER_GAIN * cluster.estimate(seconds, traffic),
        ):
            results = cluster.map(function, argument, [range(items)], seconds / items)
        else:
            spans = threads.split(items, seconds)
            own = threads.map(lambda span: function(argument(span)), spans)
            results = zip(spans, own, strict=True)
        for span, result in results:
            yield span, result
            advance(seconds * len(span) / items)
