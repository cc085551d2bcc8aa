"""Running independent tasks on threads: the one seam for parallel work."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from numbers import Integral
from types import TracebackType
from typing import Self, TypeVar

from polydet._errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Points are handed out in multiples of every vector width.
PACK = 8

# Lanes times cycles in a second on a recent desktop CPU: the unit of the kernels' estimates.
LANE_CYCLES = 25e9

# Compiled code is deaf to Ctrl-C, so a task should return about this soon.
_LONGEST_TASK = 0.05

# Handing over a shorter task costs as much as it saves.
_SHORTEST_TASK = 0.002

# Tasks for each worker, so that none waits long for the last to finish.
_TASKS_PER_WORKER = 12


class Workers:
    """Threads for one computation. They start with its first large job and end with it.

    No pool outlives a call, so callers may fork, or call from several threads at once.
    """

    def __init__(self, count: int | None) -> None:
        if count is not None and (not isinstance(count, Integral) or count < 1):
            raise InputError(f"workers must be a positive integer, not {count!r}")
        self.count = _usable_cores() if count is None else int(count)
        self._pool: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def split(self, items: int, seconds: float, multiple: int = 1) -> list[range]:
        """Cut `items` that take `seconds` together into ranges, each a `multiple` long."""
        pieces = (
            min(seconds / _SHORTEST_TASK, _TASKS_PER_WORKER * self.count) if self.count > 1 else 0
        )
        rounds = int(max(pieces, seconds / _LONGEST_TASK) / self.count + 0.5)
        step = multiple * max(1, -(-items // (max(1, rounds * self.count) * multiple)))
        return [range(start, min(start + step, items)) for start in range(0, items, step)]

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """The results in the order of the tasks, of which only a few are under way at a time.

        The caller is one of the workers, since another thread can take milliseconds to wake.
        """
        if self.count == 1 or len(tasks) < 2:
            yield from map(function, tasks)
            return
        self._pool = self._pool or ThreadPoolExecutor(self.count - 1, "polydet")
        futures: dict[int, Future[Result]] = {}
        submitted = 0
        for due in range(len(tasks)):
            while submitted < min(len(tasks), due + 8 * self.count):
                futures[submitted] = self._pool.submit(function, tasks[submitted])
                submitted += 1
            for k in range(due, submitted):
                if futures[due].done():
                    break
                if futures[k].cancel():
                    futures[k] = Future()
                    futures[k].set_result(function(tasks[k]))
            yield futures.pop(due).result()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
