"""Running independent tasks on threads."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from numbers import Integral
from typing import Self, TypeVar

from polydet.base import _tuning as tuning
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.runtime._progress import METER, check_cancelled

Task = TypeVar("Task")
Result = TypeVar("Result")

# Points are handed out in multiples of this, which every SIMD width divides.
MAX_LANES = 8

# A shorter task costs as much to hand to a thread as that saves.
_SHORTEST_TASK = 0.002

# Tasks for each thread, so that none waits long for the last to finish.
_TASKS_PER_THREAD = 12


class Threads:
    """Threads for one computation. They start with its first large job and end with it.

    No pool outlives a call, so callers may fork, or call from several threads at once.
    """

    def __init__(self, count: int | None) -> None:
        self.count = count_of(count)
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def split(self, items: int, seconds: float, multiple: int = 1) -> list[range]:
        """Cut `items` that take `seconds` together into ranges, each a `multiple` long."""
        return cut(range(items), self.portion(items, seconds), multiple)

    def portion(self, items: int, seconds: float) -> int:
        """The number of items in one task."""
        tasks = min(seconds / _SHORTEST_TASK, _TASKS_PER_THREAD * self.count) * (self.count > 1)
        rounds = int(max(tasks, seconds / tuning.TASK_SECONDS) / self.count + 0.5)
        return -(-items // max(1, rounds * self.count))

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """The results in the order of the tasks, of which only a few are under way at a time.

        The caller is one of the threads, since another can take milliseconds to wake.
        """

        @isolated
        def run(task: Task) -> Result:
            check_cancelled()
            return function(task)

        if self.count == 1 or len(tasks) < 2:
            yield from map(run, tasks)
            return
        self._pool = self._pool or ThreadPoolExecutor(
            self.count - 1, "polydet", METER.set, (METER.get(),)
        )
        futures: dict[int, Future[Result]] = {}
        submitted = 0
        for due in range(len(tasks)):
            while submitted < min(len(tasks), due + 8 * self.count):
                futures[submitted] = self._pool.submit(run, tasks[submitted])
                submitted += 1
            for k in range(due, submitted):
                if futures[due].done():
                    break
                if futures[k].cancel():
                    futures[k] = Future()
                    futures[k].set_result(run(tasks[k]))
            yield futures.pop(due).result()


def cut(span: range, length: int, multiple: int = 1) -> list[range]:
    """Ranges of this `length`, rounded up to a `multiple`. The last may be shorter."""
    step = multiple * max(1, -(-length // multiple))
    return [span[start : start + step] for start in range(0, len(span), step)]


def count_of(workers: int | None) -> int:
    """The number of threads for a user's `workers=`."""
    if workers is not None and (not isinstance(workers, Integral) or workers < 1):
        raise InputError(f"workers must be a positive integer, not {workers!r}")
    return usable_cores() if workers is None else int(workers)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
