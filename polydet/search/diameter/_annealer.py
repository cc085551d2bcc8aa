"""When and how hot to anneal."""

import threading
from collections.abc import Iterator
from itertools import count

import numpy as np

from polydet.base._arrays import Array, Indices, group_starts, inverse_permutation
from polydet.search._ledger import Ledger
from polydet.search._model import NONE, Model
from polydet.search.diameter._annealing import Landscape, Tree, anneal
from polydet.search.diameter._layered import arcs_of

# One move, in the ledger's units of work, and the most moves in one call of the kernel.
MOVE_WORK, _MOVES = 40, 2 * 10**5

# The first cooling has so many moves for each vertex. Each later one is longer, up to a limit.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 100, 1.7, 20_000

# The heat at the start of a cooling, in typical costs of an edge. Coolings take turns with these.
_HEATS = 0.3, 0.15


class Annealer:
    """Threads may share one."""

    def __init__(self, ledger: Ledger, centre: Indices, depths: Indices) -> None:
        """Start from the distances to a centre, which suit the limit on the depth."""
        self._ledger = ledger
        self._seeds = count()
        self._local = threading.local()
        self._land, self._edges = _landscape(ledger.model, 0 * ledger.model.budgets, 0)
        self._labels = self._first_labels(centre, depths)
        self._cost = np.inf  # Of the tree with those labels, if it keeps to the limits.
        self.typical = float(ledger.model.unit)

    def _first_labels(self, centre: Indices, depths: Indices) -> Indices:
        model, land = self._ledger.model, self._land
        labels = np.clip(depths + land.first - 1, land.first, land.last)
        labels[centre[: land.first]] = np.arange(land.first)
        if model.root != NONE and model.depth == NONE:
            labels = np.where(np.arange(model.size) == model.root, 0, labels.clip(1))
        return labels

    def start(self) -> None:
        """Find a first tree by descent, and take the scale of the heat from it."""
        n = len(self._labels)
        tree = Tree.of(self._land, self._labels, next(self._seeds))
        self._run(tree, 0, 0, 0)
        self._run(tree, 30 * n, 0, 0)
        arcs = tree.vertices[:, 1]
        costs = self._land.loads[arcs[arcs != NONE], 0]
        if costs.any():
            self.typical = max(float(np.quantile(costs, 0.6)), float(costs[costs > 0].min()) / 2)
        if self._cost == np.inf:
            self._labels = tree.vertices[:, 0].copy()

    def reprice(self, multipliers: Indices) -> None:
        """Order the arcs by their costs with these multipliers on the budgets."""
        if len(multipliers):
            self._land, self._edges = _landscape(self._ledger.model, multipliers, self.typical)

    def cool(self, sweeps: int, heat: float, merits: Array) -> None:
        """Anneal from each vertex's copy of the greatest merit."""
        for _ in self._cooling(self._labels_of(merits), sweeps, heat):
            pass

    def improve(self) -> int:
        """Go on with this thread's endless coolings, and return the work done."""
        if not hasattr(self._local, "steps"):
            self._local.steps = self._coolings()
        return MOVE_WORK * next(self._local.steps)

    def _coolings(self) -> Iterator[int]:
        sweeps = float(_FIRST_SWEEPS)
        for turn in count():
            yield from self._cooling(self._labels, int(sweeps), _HEATS[turn % len(_HEATS)])
            sweeps = min(_GROWTH * sweeps, _MOST_SWEEPS)

    def _cooling(self, labels: Indices, sweeps: int, heat: float) -> Iterator[int]:
        tree = Tree.of(self._land, labels, next(self._seeds))
        steps = -(-sweeps * len(labels) // _MOVES)
        moves = sweeps * len(labels) // steps
        heats = np.linspace(heat * self.typical, 0, steps + 1).tolist()
        for step in range(steps):
            self._run(tree, moves, heats[step], heats[step + 1])
            yield moves
        if self._cost == np.inf:
            self._labels = tree.vertices[:, 0].copy()

    def _labels_of(self, merits: Array) -> Indices:
        land = self._land
        by_depth = merits.reshape(-1, len(self._labels))
        labels = np.minimum(by_depth[1:].argmax(axis=0) + land.first, land.last)
        centre = np.argsort(self._labels if land.is_fixed else -by_depth[0], kind="stable")
        labels[centre[: land.first]] = np.arange(land.first)
        return labels

    def _run(self, tree: Tree, moves: int, heat: float, last_heat: float) -> None:
        land = self._land
        record = min(self._cost, land.loads[NONE, 0])
        cost = anneal(land, tree, moves, float(heat), float(last_heat), record)
        if cost < record:
            labels, arcs = tree.best.copy()
            self._cost = cost
            self._labels = labels
            edges = self._edges[arcs[arcs != NONE]]
            found = sorted(self._ledger.task.network.ids[edges].tolist())
            if cost <= self._ledger.cutoff and self._ledger.task.allows(found):
                self._ledger.consider(found)


def _landscape(model: Model, multipliers: Indices, typical: float) -> tuple[Landscape, Indices]:
    """Return the annealing's view of a model, and the edge of each arc.

    The required edges are one more budget, in which each has the load -1.
    """
    tails, heads, edges = arcs_of(model, np.arange(len(model.tails)), model.root != NONE)
    loads = [model.costs, *model.loads]
    budgets = [0, *model.budgets]
    missing = 2.0 * model.size * (int(model.costs.max()) + model.unit)
    scale = typical or float(model.costs.mean()) + model.unit
    rates = np.maximum(multipliers, scale / (1 + 4 * model.loads.std(axis=1)))
    prices = [0, *(3 * rates)]
    keys = model.costs + rates @ model.loads
    if len(model.required):
        loads.append(-1 * np.isin(np.arange(len(keys)), model.required))
        budgets.append(-len(model.required))
        prices.append(missing / model.size)
        keys[model.required] = -1
    ranks = np.argsort(keys[edges], kind="stable")
    order = ranks[np.argsort(heads[ranks], kind="stable")]
    tails, heads, edges = tails[order], heads[order], edges[order]
    leaving = inverse_permutation(order)[ranks]
    leaving = leaving[np.argsort(tails[leaving], kind="stable")]
    table = np.zeros((len(edges) + 1, len(loads)))
    table[:-1] = np.array(loads).T[edges]
    table[NONE, 0] = missing
    is_fixed = model.depth != NONE or model.root != NONE
    first = 1 if is_fixed else 1 + model.diameter % 2
    heights = model.depth, model.diameter // 2
    land = Landscape(
        group_starts(heads, model.size),
        tails.astype(np.uint32),
        heads.astype(np.uint32),
        np.append(keys[edges], np.inf),
        group_starts(tails, model.size),
        leaving.astype(np.uint32),
        table,
        np.array(budgets, float),
        np.array(prices, float),
        model.degrees,
        first,
        first - 1 + max(1, min(height for height in heights if height != NONE)),
        is_fixed,
    )
    return land, edges
