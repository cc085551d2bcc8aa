"""The one seam for long work: jobs go to threads or to a cluster, and into a checkpoint."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from polydet._arrays import Array
from polydet._running.job import Job, Table
from polydet._running.meter import advance
from polydet._running.threads import LONGEST_TASK, Result, Threads, cut, usable_cores

if TYPE_CHECKING:
    from polydet._running.checkpoint import Checkpoint
    from polydet._running.cluster import Cluster

# A step that takes less than this share of a run does not limit it, and stays off the cluster.
_MINOR = 0.005


class Workers(Threads):
    """For a computation that is estimated at `seconds` on one core."""

    def __init__(
        self,
        count: int | None,
        seconds: float = 0,
        cluster: "Cluster | None" = None,
        checkpoint: "Checkpoint | None" = None,
    ) -> None:
        super().__init__(count)
        self._seconds, self._cluster, self._checkpoint = seconds, cluster, checkpoint
        if cluster:  # The count may describe the executor.
            self.count = min(self.count, usable_cores())

    def gather(self, job: Job) -> Array:
        """All rows of a job. Those that the checkpoint holds are not computed again."""
        everything = range(job.grid.size)
        table, gaps = Table(job, everything), [everything]
        store = self._checkpoint.account(job) if self._checkpoint else None
        if store:
            gaps = store.restore(table)
            advance((len(everything) - sum(map(len, gaps))) * job.seconds, restored=True)
        for span, rows in self._compute(job, gaps):
            table.enter(span, rows)
            if store:
                store.add(span, rows)
            advance(len(span) * job.seconds)
        return table.rows

    def _compute(self, job: Job, gaps: list[range]) -> Iterator[tuple[range, Array]]:
        points = sum(map(len, gaps))
        seconds = points * job.seconds
        if self._cluster and seconds > min(LONGEST_TASK, _MINOR * self._seconds):
            return self._cluster.map(
                replace(job, subject=()),
                lambda span: span,
                gaps,
                job.seconds,
                job.multiple,
                task_bytes=job.row.itemsize * job.summed,
            )
        length = self.portion(points, seconds)
        spans = [span for gap in gaps for span in cut(gap, length, job.multiple)]
        return zip(spans, self.map(job, spans), strict=True)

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

        For steps after the evaluation, which take `seconds` in all. Moving their `traffic`, in
        bytes, is worth it only if they would otherwise hold a cluster up. A function that needs
        the GIL should not be `threaded`.
        """
        cluster, threads = self._cluster, self if threaded else Threads(1)
        results: Iterator[tuple[range, Result]]
        if cluster and seconds / threads.count > max(
            _MINOR * self._seconds / cluster.cores(), cluster.price(seconds, traffic)
        ):
            results = cluster.map(function, argument, [range(items)], seconds / items)
        else:
            spans = threads.split(items, seconds)
            own = threads.map(lambda span: function(argument(span)), spans)
            results = zip(spans, own, strict=True)
        for span, result in results:
            yield span, result
            advance(seconds * len(span) / items)
