"""Branch and bound on threads: a pool of open subproblems, with the limits and the reports."""

import heapq
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from polydet.base import _tuning as tuning
from polydet.runtime._progress import METER, deadline
from polydet.runtime._threads import Threads
from polydet.search._compiling import compile_kernels
from polydet.search._edge_search import EdgeSearch
from polydet.search._effort import NO_LIMIT, Effort, Strategy
from polydet.search._ledger import Ledger, Part
from polydet.search._model import HUGE, NONE
from polydet.search._node import Solution
from polydet.search._task import Task
from polydet.search.diameter._search import DiameterSearch

# A thread with nothing to do looks again after so many seconds.
_PAUSE = 0.002


class Driver:
    """The default solver takes the subproblem of least bound next, and any other the newest."""

    def __init__(self, task: Task, strategy: Strategy, effort: Effort) -> None:
        self._ledger = ledger = Ledger(task, effort.node_limit)
        self._effort = effort
        is_own = strategy.strong and not (task.constraints or strategy.chooser or strategy.damping)
        self._best_first = is_own
        self._workers = effort.workers if is_own and effort.node_limit >= NO_LIMIT else 1
        edges = EdgeSearch(ledger, strategy)
        is_shallow = strategy.strong and (ledger.model.diameter, ledger.model.depth) != (NONE, NONE)
        self._search = DiameterSearch(ledger, edges, not is_own) if is_shallow else edges
        self._pool: list[tuple[int, int, Part]] = []
        self._taken: dict[int, Part] = {}  # By thread.
        self._order = count(0, -1)
        self._lock = threading.Lock()
        self._bytes = 0
        self._improved = 0  # The work that has gone into heuristics.
        edges.compile()  # Before the clock starts.
        if is_shallow:
            compile_kernels()
        self._caller = threading.get_ident()
        self._start = self._reported = time.monotonic()
        self._add([self._search.first()])

    def run(self, first_trees: Callable[[], list[list[int]] | None]) -> Solution:
        """`first_trees` gives trees to try, or None if it has proved that there are none."""
        ledger, limit = self._ledger, self._effort.time_limit
        try:
            trees: list[list[int]] | None = []
            if ledger.task.total is not None and self._may_go_on():
                with deadline(limit / 2):
                    trees = first_trees()
            if trees is None:
                self._pool.clear()
            for tree in filter(ledger.task.allows, trees or ()):
                ledger.consider(tree)
            with deadline(self._start + limit - time.monotonic() + tuning.SEARCH_GRACE_SECONDS):
                self._work(lambda: self._workers > 1 and ledger.work > tuning.SEARCH_ALONE)
                if not self._is_over():  # Most problems end before further threads would pay.
                    with Threads(self._workers) as threads:
                        list(threads.map(self._work_together, range(self._workers)))
        except KeyboardInterrupt:
            return replace(self._solution(), interrupted=True)
        return self._solution()

    def _work_together(self, _: int) -> None:
        """The first thread that ends, for any reason, cancels the others."""
        meter = METER.get()
        assert meter
        try:
            self._work(lambda: bool(meter.cancelled[0]))
        finally:
            meter.cancelled[0] = True

    def _work(self, should_stop: Callable[[], bool]) -> None:
        search = self._search
        thread = threading.get_ident()
        while not (self._is_over() or should_stop()):
            is_due = self._improved + tuning.SEARCH_ALONE < search.improving * self._ledger.work
            part = None if is_due else self._take(thread)
            if part:
                soon = time.monotonic() + tuning.SEARCH_REPORT_SECONDS
                parts = search.expand(part, min(soon, self._start + self._effort.time_limit))
                self._add(parts, thread)
            elif work := search.improve():
                self._improved += work
            else:
                time.sleep(_PAUSE)
            if thread == self._caller:
                self._report()

    def _report(self) -> None:
        now = time.monotonic()
        if self._effort.progress and now - self._reported >= tuning.SEARCH_REPORT_SECONDS:
            self._reported = now
            self._effort.progress(self._solution())

    def _add(self, parts: list[Part], thread: int = 0) -> None:
        """Put subproblems in the place of the one that a thread has taken."""
        with self._lock:
            for part in parts:
                self._bytes += _bytes_of(part.node)
                by_bound = self._best_first and self._bytes < tuning.OPEN_BYTES
                heapq.heappush(
                    self._pool, (part.bound if by_bound else -1, next(self._order), part)
                )
            self._taken.pop(thread, None)

    def _take(self, thread: int) -> Part | None:
        with self._lock:
            while self._pool:
                part = heapq.heappop(self._pool)[2]
                self._bytes -= _bytes_of(part.node)
                if self._ledger.is_open(part.bound):
                    self._taken[thread] = part
                    return part
        return None

    def _may_go_on(self) -> bool:
        in_time = time.monotonic() - self._start < self._effort.time_limit
        return in_time and self._ledger.nodes < self._effort.node_limit

    def _is_over(self) -> bool:
        is_open = self._ledger.is_open
        with self._lock:
            has_work = any(is_open(part.bound) for part in self._taken.values())
            has_work = has_work or any(is_open(part.bound) for _, _, part in self._pool)
        return not (has_work and self._may_go_on())

    def _solution(self) -> Solution:
        ledger, task = self._ledger, self._ledger.task
        with self._lock:
            parts = [*self._taken.values(), *(part for _, _, part in self._pool)]
        cost = min((part.bound for part in parts), default=HUGE)
        bound = ledger.weight_at(cost) if ledger.is_open(cost) else None
        seconds = time.monotonic() - self._start
        return task.solution(ledger.incumbent, bound, ledger.nodes, seconds)


def _bytes_of(node: Any) -> int:
    if isinstance(node, tuple):
        return sum(map(_bytes_of, node))
    return node.nbytes if isinstance(node, np.ndarray) else 0
