"""Tasks on the caller's executor: long enough to hide its overhead, and few in flight."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._errors import ExecutorError, InputError, PolydetError
from polydet.rings._numbers import quoted
from polydet.runtime._progress import check_cancelled
from polydet.runtime._shipping import PickledFunction, call, offered
from polydet.runtime._threads import Result

# A task is this many times as long as its overhead, until the work runs out.
_AMORTISED = 100

# One task runs on each core, and one waits beside it.
IN_FLIGHT = 2


class Cluster:
    """A `concurrent.futures` executor. It stays open, since it is the caller's."""

    @property
    def overhead(self) -> float:
        return costs.EXECUTOR_TASK

    def __init__(self, executor: Any, cores: int) -> None:
        self._executor = executor
        self._cores = cores

    @staticmethod
    def of(executor: Any, workers: int) -> "Cluster":
        """An executor that does not tell its size is taken to have `workers` cores."""
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            raise InputError(
                "executor must be a concurrent.futures executor or a Dask client, "
                f"not {quoted(executor)}"
            )
        if isinstance(executor, ProcessPoolExecutor):
            with _as_executor_error():  # Make it fork now, before this call starts threads.
                executor.submit(int)
        return Cluster(executor, getattr(executor, "_max_workers", None) or workers)

    def cores(self) -> int:
        return self._cores

    def estimate(self, seconds: float, traffic: int) -> float:
        """The time on this cluster for a step that takes `seconds` and moves `traffic` bytes."""
        cores = self.cores()
        tasks = min(cores, (seconds / self.overhead) ** 0.5)
        return (
            seconds / max(tasks, 1) + (tasks + 10) * self.overhead + traffic * costs.TRANSFER_BYTE
        )

    def task_seconds(self, left: float, task_bytes: int = 0) -> float:
        """The best length of the next task, when `left` seconds of work are not yet handed out.

        Tasks shrink towards the end, so that all cores finish together (guided self-scheduling). A
        task must last long enough for this process to hand one to every busy core meanwhile.
        """
        cores = self.cores()
        overhead = self.overhead + task_bytes * costs.TRANSFER_BYTE
        shortest = min(cores * overhead, (left * overhead) ** 0.5)
        longest = max(_AMORTISED, 3 * cores) * overhead
        return max(min(left / (2 * IN_FLIGHT * cores), longest), shortest, 2 * overhead)

    def map(
        self,
        function: Callable[[Any], Result],
        argument: Callable[[range], Any],
        gaps: Sequence[range],
        seconds: float,
        multiple: int = 1,
        task_bytes: int = 0,
    ) -> Iterator[tuple[range, Result]]:
        """`function(argument(span))` for ranges that cover the gaps, as they finish.

        An item takes `seconds`. The function must pickle, and may not give None.
        """
        waiting = deque(gaps)
        left = sum(map(len, gaps))
        pending: dict[Any, range] = {}
        finished: SimpleQueue[Any] = SimpleQueue()

        def submit(span: range, attached: Any) -> None:
            future = self._submit(key, attached, argument(span))
            pending[future] = span
            future.add_done_callback(finished.put)

        with offered(function) as key, _as_executor_error():
            pickled = self._share(PickledFunction.of(function))
            unsent = self._copies()
            try:
                while waiting or pending:
                    while waiting and len(pending) < IN_FLIGHT * self.cores():
                        wanted = self.task_seconds(left * seconds, task_bytes) / seconds
                        span = _take(waiting, multiple * max(1, round(wanted / multiple)))
                        submit(span, pickled if unsent > 0 else None)
                        left, unsent = left - len(span), unsent - 1
                    futures = _arrivals(finished)
                    for future, result in zip(futures, self._results(futures), strict=True):
                        if result is None:
                            submit(pending.pop(future), pickled)
                            unsent = max(unsent, 0) + IN_FLIGHT  # One of these should reach it.
                        else:
                            yield pending.pop(future), result
            finally:
                self._cancel(list(pending))

    def _share(self, pickled: PickledFunction) -> Any:
        """The argument by which a task gets the function."""
        return pickled

    def _copies(self) -> float:
        """How many of the first tasks carry the function. A task that lacks it is sent again."""
        return self._cores

    def _submit(self, key: str, pickled: Any, argument: Any) -> Any:
        return self._executor.submit(call, key, pickled, argument)

    def _results(self, futures: list[Any]) -> list[Any]:
        return [future.result() for future in futures]

    def _cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


def _take(waiting: deque[range], length: int) -> range:
    gap = waiting.popleft()
    if len(gap) > length:
        waiting.appendleft(gap[length:])
    return gap[:length]


def _arrivals(finished: SimpleQueue[Any]) -> list[Any]:
    """Whatever has finished, after a short wait at most."""
    check_cancelled()
    try:
        first = finished.get(timeout=tuning.TASK_SECONDS)
    except Empty:
        return []
    return [first, *(finished.get() for _ in range(finished.qsize()))]


@contextmanager
def _as_executor_error() -> Iterator[None]:
    try:
        yield
    except (PolydetError, MemoryError):
        raise
    except CancelledError as error:
        cause = "a task was cancelled, or the connection to the scheduler was lost"
        raise ExecutorError(cause) from error
    except Exception as error:
        raise ExecutorError(f"the executor failed: {type(error).__name__}: {error}") from error
