"""Branch and bound on threads: a pool of open subproblems, with the limits and the reports."""

import heapq
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import numpy as np

from polydet.base import _tuning as tuning
from polydet.rings._numbers import ratio
from polydet.runtime._progress import deadline
from polydet.runtime._threads import Threads
from polydet.search._edge_search import EdgeSearch, Strategy
from polydet.search._ledger import Ledger, Part
from polydet.search._model import HUGE
from polydet.search._node import Solution
from polydet.search._task import Task
from polydet.search.diameter._search import DiameterSearch, applies

# In one round of so many, a thread looks for better trees instead of searching.
_IMPROVING = 3


@dataclass(frozen=True)
class Effort:
    time_limit: float
    node_limit: int
    workers: int
    progress: Callable[[Solution], None] | None


class Driver:
    """The default solver takes the subproblem of least bound next, and any other the newest."""

    def __init__(self, task: Task, strategy: Strategy, effort: Effort, below: int | None) -> None:
        self._ledger, self._effort = Ledger(task, effort.node_limit, below), effort
        self._best_first = own = strategy.strong and not (
            task.constraints or strategy.chooser or strategy.damping
        )
        self._workers = effort.workers if own and effort.node_limit >= 2**62 else 1
        self._search = (
            DiameterSearch(self._ledger)
            if own and applies(self._ledger)
            else EdgeSearch(self._ledger, strategy)
        )
        self._pool: list[tuple[int, int, Part]] = []
        self._order, self._lock, self._bytes = count(0, -1), threading.Lock(), 0
        self._bound = 0  # On the cost in all subproblems, as of the last round.
        self._search.compile()  # Before the clock starts.
        self._start = self._reported = time.monotonic()

    def run(self, first_trees: Callable[[], list[list[int]] | None]) -> Solution:
        """`first_trees` gives trees to try, or None if it has proved that there are none."""
        ledger, limit = self._ledger, self._effort.time_limit
        try:
            trees: list[list[int]] | None = []
            with deadline(limit / 2):
                trees = first_trees() if self._may_go_on() else []
            if trees is None:
                self._bound = HUGE
                return self._solution()
            for tree in filter(ledger.task.allows, trees):
                ledger.consider(tree)
            self._add([self._search.first()])
            with deadline(limit - time.monotonic() + self._start + tuning.SEARCH_SLICE_SECONDS):
                self._rounds()
        except KeyboardInterrupt:
            return replace(self._solution(), interrupted=True)
        return self._solution()

    def _rounds(self) -> None:
        """The first round has one thread, since most problems end in it."""
        with Threads(self._workers) as threads:
            for turn in count():
                if not (self._ledger.is_open(self._bound) and self._may_go_on()):
                    break
                seconds = min(tuning.SEARCH_SLICE_SECONDS, tuning.SEARCH_REPORT_SECONDS)
                until = min(time.monotonic() + seconds, self._start + self._effort.time_limit)
                improving = [
                    k == 0 and turn % _IMPROVING == 1 for k in range(self._workers if turn else 1)
                ]
                list(threads.map(partial(self._work, until), improving))
                self._bound = min((part.bound for *_, part in self._pool), default=HUGE)
                if (
                    self._effort.progress
                    and time.monotonic() - self._reported >= tuning.SEARCH_REPORT_SECONDS
                ):
                    self._reported = time.monotonic()
                    self._effort.progress(self._solution())

    def _work(self, until: float, improving: bool) -> None:
        part = self._take()
        if improving or part is None:
            self._search.improve()
        while part:
            self._add(self._search.expand(part, until))
            part = self._take() if time.monotonic() < until and self._may_go_on() else None

    def _add(self, parts: list[Part]) -> None:
        with self._lock:
            for part in parts:
                self._bytes += _bytes_of(part)
                by_bound = self._best_first and self._bytes < tuning.OPEN_BYTES
                heapq.heappush(
                    self._pool, (part.bound if by_bound else -1, next(self._order), part)
                )

    def _take(self) -> Part | None:
        with self._lock:
            while self._pool:
                part = heapq.heappop(self._pool)[2]
                self._bytes -= _bytes_of(part)
                if self._ledger.is_open(part.bound):
                    return part
        return None

    def _may_go_on(self) -> bool:
        in_time = time.monotonic() - self._start < self._effort.time_limit
        return in_time and self._ledger.nodes < self._effort.node_limit

    def _solution(self) -> Solution:
        ledger, task, seconds = self._ledger, self._ledger.task, time.monotonic() - self._start
        solution = Solution(
            status="infeasible", graph=task.graph, nodes=ledger.nodes, seconds=seconds
        )
        bound = ledger.weight_at(self._bound) if ledger.is_open(self._bound) else None
        if ledger.incumbent is None:
            return (
                solution
                if bound is None
                else replace(solution, status="unknown", bound=ratio(bound, task.scale))
            )
        weight, tree = ledger.incumbent
        bound = weight if bound is None else min(bound, weight)
        return replace(
            solution,
            status="optimal" if bound == weight else "feasible",
            weight=ratio(weight, task.scale),
            bound=ratio(bound, task.scale),
            edges=tuple(edge for edge in tree if edge < task.graph.edge_count),
        )


def _bytes_of(part: Part) -> int:
    """Centres that wait for their bounds share their arrays."""
    shared = getattr(part.node, "probing", False)
    return 0 if shared else sum(item.nbytes for item in part.node if isinstance(item, np.ndarray))
