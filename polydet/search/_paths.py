"""Short Hamiltonian paths, for a limit of 2 on every degree: iterated 2-opt and Or-opt.

One more vertex, at no cost from all others, closes the path to a tour.
"""

from itertools import count

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Indices
from polydet.networks._spanning import lightest_edges
from polydet.search._ledger import Ledger
from polydet.search._model import NONE
from polydet.simd._jit import kernel, routine
from polydet.simd._random import uniform

_CANDIDATES, _LONGEST_KICK, _KICKS = 8, 30, 4000
_MAX_VERTICES = 2000


class PathSearch:
    """Each call of `improve` goes on from the last tour. Threads may share one."""

    @staticmethod
    def applies(ledger: Ledger) -> bool:
        model = ledger.model
        plain = (
            model.root == NONE
            and model.diameter == model.depth == NONE
            and ledger.task.total is None
        )
        return (
            plain
            and tuning.PATH_VERTICES <= model.size <= _MAX_VERTICES
            and bool(np.all(model.degrees == 2))
        )

    def __init__(self, ledger: Ledger) -> None:
        model = ledger.model
        self._ledger = ledger
        self._lightest = lightest_edges(ledger.task.network)
        ends = model.tails[model.required], model.heads[model.required]
        huge = model.size * int(model.costs.max() + 1)
        self._lightest[ends] = self._lightest[ends[::-1]] = model.required
        costs = np.where(self._lightest < 0, huge, model.costs[self._lightest])
        self._heat = 0.15 * float(np.median(costs.min(axis=1)))
        costs[ends] = costs[ends[::-1]] = -huge
        self._costs = np.pad(costs, (0, 1))
        order = np.argsort(
            self._costs + 2 * huge * np.eye(model.size + 1, dtype=np.int64), axis=1, kind="stable"
        )
        self._nearest = np.ascontiguousarray(order[:, : min(_CANDIDATES, model.size)])
        self._tour = np.arange(model.size + 1)
        self._seeds = count()

    def improve(self, kicks: int = _KICKS) -> int:
        """Return the work done."""
        tours = np.tile(self._tour, (3, 1))
        n = len(self._tour)
        work = np.zeros((3, n), np.int64)
        state = np.array([next(self._seeds)], np.uint64)
        _iterate(self._costs, self._nearest, tours, work, kicks, self._heat, state)
        self._tour = tours[1]
        path = np.roll(tours[2], -int(tours[2].argmax()))[1:]
        edges = self._lightest[path[:-1], path[1:]]
        if kicks and edges.min() >= 0 and np.isin(self._ledger.model.required, edges).all():
            self._ledger.offer(edges.tolist())
        return kicks * (2 * n + 2000)


@kernel
def _iterate(
    costs: Indices,
    nearest: Indices,
    tours: Indices,
    work: Indices,
    kicks: int,
    heat: float,
    state: Array,
) -> None:
    """The rows of `tours` are the trial, the accepted and the best tour."""
    tour, places, stack, stacked = tours[0], work[0], work[1], work[2]
    n = len(tour)
    accepted = 2**62
    record = 2**62
    for k in range(n):
        places[tour[k]], stack[k], stacked[k] = k, k, 1
    height = n
    for _ in range(kicks):
        while height:
            height -= 1
            stacked[stack[height]] = 0
            for v in _move(costs, nearest, tour, places, stack[height]):
                if v != NONE and not stacked[v]:
                    stack[height], stacked[v], height = v, 1, height + 1
        length = 0
        for k in range(n):
            length += costs[tour[k - 1], tour[k]]
        keep = length <= accepted - heat * np.log(1 - uniform(state))
        for k in range(n):
            tours[2, k] = tour[k] if length < record else tours[2, k]
            tour[k] = tours[1, k] = tour[k] if keep else tours[1, k]
            places[tour[k]] = k
        accepted = length if keep else accepted
        record = min(length, record)
        # Swap two neighbouring segments.
        start = int(uniform(state) * n)
        longest = min(_LONGEST_KICK, (n - 2) // 2)
        middle = start + 1 + int(uniform(state) * longest)
        end = middle + 1 + int(uniform(state) * longest)
        for k in (start, start + 1, middle, middle + 1, end, end + 1):
            v = tour[k % n]
            if not stacked[v]:
                stack[height], stacked[v], height = v, 1, height + 1
        for first, last in ((start + 1, middle), (middle + 1, end), (start + 1, end)):
            _reverse(tour, places, first % n, last - first + 1)


@routine
def _move(
    costs: Indices, nearest: Indices, tour: Indices, places: Indices, a: int
) -> tuple[int, ...]:
    """Replace two or three edges, the first at a, if that shortens the tour. Returns their ends."""
    n = len(tour)
    for way in (1, n - 1):
        b = tour[(places[a] + way) % n]
        for c in nearest[b]:
            first = costs[a, b] - costs[b, c]
            if first <= 0 or c == a:
                continue
            d, other = tour[(places[c] + n - way) % n], tour[(places[c] + way) % n]
            if d != b and first + costs[c, d] - costs[d, a] > 0:
                _exchange(tour, places, a, b, d)
                return a, b, c, d, a, a
            for e in nearest[other]:  # Swap the segments from b to e and from there to c.
                second = first + costs[c, other] - costs[other, e]
                inside = (places[e] - places[b]) * way % n < (places[c] - places[b]) * way % n
                f = tour[(places[e] + way) % n]
                if inside and second > 0 and other != a and second + costs[e, f] - costs[f, a] > 0:
                    _exchange(tour, places, a, b, e)
                    _exchange(tour, places, b, f, c)
                    _exchange(tour, places, a, e, f)
                    return a, b, c, other, e, f
    return NONE, NONE, NONE, NONE, NONE, NONE


@routine
def _exchange(tour: Indices, places: Indices, before: int, first: int, last: int) -> None:
    """Reverse the path from `first` to `last` that leads away from `before`, or else the rest."""
    n = len(tour)
    start, end = places[first], places[last]
    if tour[start - 1] != before:
        start, end = end, start
    length = (end - start) % n + 1
    if 2 * length > n:
        start, length = (end + 1) % n, n - length
    _reverse(tour, places, start, length)


@routine
def _reverse(tour: Indices, places: Indices, start: int, length: int) -> None:
    n = len(tour)
    i = start
    j = (start + length - 1) % n
    for _ in range(length // 2):
        tour[i], tour[j] = tour[j], tour[i]
        places[tour[i]], places[tour[j]] = i, j
        i = i + 1 if i + 1 < n else 0
        j = (j if j else n) - 1
