"""The Python side of the bound of `_flows.py`: its units, reduced-cost fixing, and step sizes."""

from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.rings._primes import next_power_of_two
from polydet.runtime._progress import call_cancellable
from polydet.search._ledger import Ledger
from polydet.search._model import typical_excesses
from polydet.search.diameter._dual_ascent import first_distances
from polydet.search.diameter._flows import FAR, MAX_COST, Choice, Demands, ascend, price
from polydet.search.diameter._layered import Layered, height_of

MAX_VERTICES = FAR // MAX_COST - 1

# A round of subgradient steps reads about this many shares, in at least so many steps.
_ROUND, _FEWEST_STEPS = 2 * 10**9, 30

# So many shares are read in one unit of work. An arc costs at least as much as so many shares.
_SHARES_IN_A_UNIT, _ARC_SHARES = 40, 40

# The first stride of a round, as a share of the gap.
_STRIDE = 0.025

# The cost of a centre in the first dual ascent, in typical edges for each vertex.
_OPENING = 0.3


class Dual(NamedTuple):
    """All that a bound depends on. See `price`."""

    distances: Array
    tolls: Indices


class Priced(NamedTuple):
    """A subproblem after reduced-cost fixing.

    Attributes:
        left: A mask of the whole graph's arcs, and then of its centres.
        graph: What that leaves.
        bounds: For each of its centres, in the ledger's costs.
        slacks: For each copy, what a tree with it costs more at least.
    """

    left: Array
    graph: Layered
    reduced: Indices
    bounds: Indices
    slacks: Indices

    @property
    def bound(self) -> int:
        return int(self.bounds.min())


class FlowBound:
    """Threads may share one."""

    def __init__(self, ledger: Ledger, graph: Layered) -> None:
        model = ledger.model
        self._ledger = ledger
        self._graph = graph
        self._copies = model.size * (height_of(model) + 1)
        self.size = len(graph.edges) + len(graph.centres)
        # The unit comes from the edges that are left. A share may be many times an edge's cost.
        top = int(model.costs[graph.edges].max(initial=0))
        self._unit = next_power_of_two(1 + 4 * top // MAX_COST)
        costs = np.append(np.minimum(model.costs // self._unit, MAX_COST), 0)
        loads = np.pad(model.loads, ((0, 0), (0, 1)))
        sizes = typical_excesses(model)
        binds = len(model.budgets) > 0 or bool((model.degrees < model.size - 1).any())
        self._demands = Demands(costs, model.degrees, loads, model.budgets, sizes, binds)

    @property
    def _goal(self) -> int:
        return self._ledger.cutoff // self._unit

    def first_dual(self, typical: float) -> Dual:
        n, graph = self._ledger.model.size, self._graph
        opening = np.full(n, MAX_COST)
        opening[graph.centres[:, :2]] = min(MAX_COST, int(n * _OPENING * typical / self._unit))
        opening[graph.centres[0, 0]] *= len(graph.centres) > 1
        costs = self._demands.costs[graph.edges]
        tolls = np.zeros(self._copies + len(self._demands.budgets), np.int64)
        return Dual(first_distances(graph, costs, self._copies, opening), tolls)

    def priced(self, left: Array, dual: Dual) -> Priced | None:
        """Bound a subproblem and drop what no better tree has. Return None if no centre is left."""
        graph = self._graph.keep(left)
        if not len(graph.centres):
            return None
        choice = Choice.of(graph, self._ledger.model.size)
        slacks = np.zeros(len(graph.edges) + len(graph.centres), np.int64)
        nearest = np.zeros(self._copies, np.int64)
        bound = price(graph, self._demands, *dual, choice, slacks, nearest)
        if bound > self._goal:
            return None
        kept = slacks <= self._goal - bound
        left = left.copy()
        left[np.flatnonzero(left)] = kept
        arcs, centres = np.split(kept, [len(graph.edges)])
        bounds = choice.bounds[centres] * self._unit
        return Priced(left, graph.keep(kept), choice.reduced[arcs], bounds, nearest)

    def _steps(self, priced: Priced) -> tuple[int, int]:
        """Return the steps in a round, and the shares that each reads."""
        arcs = len(priced.graph.edges) + len(priced.graph.centres)
        n = self._ledger.model.size
        most = tuning.FLOW_STEPS + len(priced.graph.centres) // 2  # A step raises only one centre.
        steps = min(max(_ROUND // (arcs * n), _FEWEST_STEPS), most)
        return steps, (arcs + 4 * self._copies) * (n + _ARC_SHARES)

    def round_work(self, priced: Priced) -> int:
        steps, shares = self._steps(priced)
        return steps * shares // _SHARES_IN_A_UNIT

    def raised(self, priced: Priced, dual: Dual, typical: float) -> tuple[Dual, Floats]:
        """Take a round of steps. Also return how often each copy was chosen lately."""
        graph, distances = priced.graph, dual.distances
        typical /= self._unit
        gap = self._goal - priced.bound // self._unit
        stride = _STRIDE * min(gap + typical / 8, 8 * typical)
        strides = 1 + np.linspace(stride, stride / 30, self._steps(priced)[0]).astype(np.int64)
        shares = np.maximum(distances[graph.sources] - distances[graph.targets], 0)
        choice = Choice.of(graph, self._ledger.model.size)._replace(reduced=priced.reduced.copy())
        current, best = (Dual(distances.copy(), dual.tolls.copy()) for _ in range(2))
        starts = group_starts(graph.sources, self._copies)
        usage = np.zeros(self._copies)
        tables = graph, self._demands, starts, shares, choice
        call_cancellable(ascend, *tables, *current, *best, usage, self._goal, strides)
        self._ledger.work += self.round_work(priced)
        return best, usage
