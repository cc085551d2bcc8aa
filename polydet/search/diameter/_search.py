"""Branch and bound on the centre and the vertices' depths, with the bound of `_flows.py`."""

from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.networks._spanning import lightest_edges
from polydet.rings._primes import next_power_of_two
from polydet.runtime._progress import call_cancellable
from polydet.search._ledger import Ledger, Part
from polydet.search._model import NONE
from polydet.search.diameter._annealing import Neighbours, anneal
from polydet.search.diameter._dual_ascent import first_distances
from polydet.search.diameter._flows import FAR, MAX_COST, MISSING, Choice, Layered, ascend, price

# A round of subgradient steps reads about this many shares, within these bounds on its steps.
_ROUND, _FEWEST_STEPS, _MOST_STEPS = 2 * 10**9, 30, 1000

# The first stride of a round, as a share of the gap.
_STRIDE = 0.015

# A subproblem gets another round if the last one closed this share of its gap.
_PROGRESS = 0.15

# A subproblem with more centres than this splits those, since a step raises the bound of only one.
_FEW_CENTRES = 4

# The cost of a centre in the first dual ascent, in typical edges for each vertex.
_OPENING = 0.5

# The shares of all arcs together.
_MAX_SHARES = 6 * 10**7


class _Node(NamedTuple):
    left: Array  # A mask of the arcs, and then of the centres.
    distances: Any  # As `price` takes them, or None before the first dual ascent.


def applies(ledger: Ledger) -> bool:
    task, model = ledger.task, ledger.model
    alone = (
        model.root == NONE
        and not len(model.required)
        and not len(model.budgets)
        and task.total is None
    )
    large = model.size >= tuning.FLOW_VERTICES and model.diameter > 1
    fits = (
        model.diameter * len(model.tails) * model.size <= _MAX_SHARES
        and model.size < FAR // MAX_COST
    )
    return alone and large and fits and bool(np.all(model.degrees >= model.size - 1))


class DiameterSearch:
    """Threads may share one."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, model = ledger, ledger.model
        n, self._height, self._odd = model.size, model.diameter // 2, model.diameter % 2
        # A share may have to be many times an edge's cost.
        self._unit = next_power_of_two(1 + 4 * int(model.costs.max()) // MAX_COST)
        self._copies, costs, everyone = (
            n * (self._height + 1),
            model.costs // self._unit,
            np.arange(n),
        )
        tails, heads = np.append(model.tails, model.heads), np.append(model.heads, model.tails)
        order, depths = np.argsort(tails, kind="stable"), n * np.arange(self._height)[:, None]
        self._edges = np.tile(order % len(costs), self._height)
        self._graph = Layered(
            (tails[order] + depths).ravel(),
            (heads[order] + depths + n).ravel(),
            costs[self._edges],
            np.column_stack(
                (model.tails, model.heads, costs)
                if self._odd
                else (everyone, everyone, 0 * everyone)
            ),
        )
        self._lightest = lightest_edges(ledger.task.network)
        between = np.where(self._lightest < 0, MISSING, costs[self._lightest])
        others = np.argsort(between + MISSING * np.eye(n, dtype=np.int64), axis=1, kind="stable")[
            :, :-1
        ]
        self._neighbours, self._seeds = Neighbours(between, np.ascontiguousarray(others)), count()
        self._typical = float(np.median(between.min(axis=1))) + 1
        self._labels: Indices | None = None  # Of the best tree.

    def first(self) -> Part:
        return Part(0, _Node(np.ones(len(self._edges) + len(self._graph.centres), bool), None))

    def compile(self) -> None:
        """Run each kernel on next to nothing."""
        one, n = np.zeros((1, 3), np.int64), 1
        graph = Layered(one[0, :0], one[0, :0], one[0, :0], one)
        distances = first_distances(graph, n, 1, 1)
        price(graph, distances, Choice.of(graph, n), np.zeros(1, np.int64), np.zeros(2, np.int64))
        _steps(graph, distances, Choice.of(graph, n), 0, np.zeros(0, np.int64))
        self._anneal(np.zeros(self._ledger.model.size, np.int64), 0, 0)

    def expand(self, part: Part, until: float) -> list[Part]:
        """One round of steps. If that gains little, the subproblem splits."""
        node, n = part.node, self._ledger.model.size
        self._ledger.nodes += 1
        if (distances := node.distances) is None:
            distances = first_distances(
                self._graph, n, self._copies, min(MAX_COST, int(n * self._typical * _OPENING))
            )
        before, node, graph, choice, slacks = self._priced(node._replace(distances=distances))
        if part.node.distances is None and len(graph.centres):
            self._try_depths(-slacks, 400 * n, 0.3)
            return [Part(max(part.bound, before * self._unit), node)]
        if (gap := self._goal - before) < 0 or not len(graph.centres):
            return []
        steps = min(
            max(_ROUND // ((len(graph.costs) + len(graph.centres)) * n), _FEWEST_STEPS), _MOST_STEPS
        )
        stride = _STRIDE * min(gap + self._typical / 8, 8 * self._typical)
        strides = 1 + np.linspace(stride, stride / 30, steps).astype(np.int64)
        distances, usage = _steps(graph, distances, choice, self._goal, strides)
        self._try_depths(usage, 100 * n, 0.05)
        after, node, graph, _, _ = self._priced(node._replace(distances=distances))
        if after > self._goal or not len(graph.centres):
            return []
        bound = max(part.bound, after * self._unit)
        if after - before > _PROGRESS * (self._goal - before) + 1:
            return [Part(bound, node)]
        split = self._split_centres if len(graph.centres) > _FEW_CENTRES else self._split_depths
        return [Part(bound, child) for child in split(node, graph, usage)]

    def improve(self) -> None:
        """For a thread that has no subproblem."""
        if self._labels is not None:
            self._anneal(self._labels, 1000 * len(self._labels), 0.25)

    @property
    def _goal(self) -> int:
        return self._ledger.cutoff // self._unit

    def _priced(self, node: _Node) -> tuple[int, _Node, Layered, Choice, Indices]:
        """The bound, what is left after reduced-cost fixing, and the slack of each copy."""
        graph, n, left = self._restricted(node.left), self._ledger.model.size, node.left.copy()
        choice, nearest = Choice.of(graph, n), np.zeros(self._copies, np.int64)
        slacks = np.zeros(np.count_nonzero(left), np.int64)
        bound = (
            price(graph, node.distances, choice, slacks, nearest) if len(graph.centres) else MISSING
        )
        left[node.left] = kept = slacks <= self._goal - bound
        graph = self._restricted(left)
        choice = Choice.of(graph, n)._replace(reduced=choice.reduced[kept[: len(choice.reduced)]])
        return bound, node._replace(left=left), graph, choice, nearest

    def _restricted(self, left: Array) -> Layered:
        (sources, targets, costs, centres), arcs = self._graph, left[: len(self._edges)]
        return Layered(sources[arcs], targets[arcs], costs[arcs], centres[left[len(arcs) :]])

    def _split_centres(self, node: _Node, graph: Layered, usage: Floats) -> list[_Node]:
        """Into the half that is nearest to the most used centre, and the rest."""
        favourite = usage[: self._ledger.model.size].argmax()
        ends = graph.centres[:, :2]
        away = np.where(ends == favourite, 0, self._neighbours.costs[favourite, ends]).sum(axis=1)
        places = np.flatnonzero(node.left)[len(graph.costs) :][np.argsort(away, kind="stable")]
        children = [node._replace(left=node.left.copy()) for _ in range(2)]
        for child, half in zip(children, np.array_split(places, 2), strict=True):
            child.left[half] = False
        return children

    def _split_depths(self, node: _Node, graph: Layered, usage: Floats) -> list[_Node]:
        """By the depth of the vertex that the steps were least sure about."""
        n, whole = self._ledger.model.size, self._graph
        present = (
            np.bincount(
                np.append(graph.targets, graph.centres[:, :2]), minlength=self._copies
            ).reshape(-1, n)
            > 0
        )
        if (present.sum(axis=0) <= 1).all():
            self._offer_only_tree(node)
            return []
        above, shallower = present.cumsum(axis=0), (usage.reshape(-1, n) * present).cumsum(axis=0)
        doubt = (
            np.minimum(shallower, shallower[-1] - shallower)
            / (1 + np.arange(len(present)))[:, None]
        )
        depth, v = divmod(int(np.where(present & (above < above[-1]), doubt, -1).argmax()), n)
        own, deeper = whole.targets % n == v, whole.targets // n > depth
        central = (whole.centres[:, :2] == v).any(axis=1)
        banned = np.append(own & deeper, ~central & (depth == 0)), np.append(own & ~deeper, central)
        return [node._replace(left=node.left & ~mask) for mask in banned]

    def _offer_only_tree(self, node: _Node) -> None:
        """Once each vertex has one depth, the exact weights decide."""
        weights, (arcs,) = (
            self._ledger.task.network.weights,
            np.nonzero(node.left[: len(self._edges)]),
        )
        arcs = arcs[np.argsort(weights[self._edges[arcs]], kind="stable")]
        edges = self._edges[
            arcs[np.unique(self._graph.targets[arcs], return_index=True)[1]]
        ].tolist()
        ends = np.unique(self._graph.centres[node.left[len(self._edges) :], :2])
        if len(ends) == 1 + self._odd:
            self._offer([*edges, *[self._lightest[ends[0], ends[-1]]] * self._odd])

    def _try_depths(self, merits: Array, moves: int, heat: float) -> None:
        """Start from each vertex's best copy."""
        merits = merits.reshape(self._height + 1, -1)
        labels = merits[1:].argmax(axis=0) + 1 + self._odd
        labels[np.argsort(-merits[0], kind="stable")[: 1 + self._odd]] = np.arange(1 + self._odd)
        self._anneal(labels, moves, heat)

    def _anneal(self, labels: Indices, moves: int, heat: float) -> None:
        best, state = np.stack((labels, labels)), np.array([next(self._seeds)], np.uint64)
        work, first = np.empty((3, len(labels)), np.int64), 1 + self._odd
        anneal(
            self._neighbours,
            best,
            work,
            first,
            self._height + self._odd,
            moves,
            heat * self._typical,
            state,
        )
        (hanging,) = np.nonzero(best[0])
        if (
            moves
            and best[1, hanging].min() >= 0
            and self._offer(self._lightest[hanging, best[1, hanging]].tolist())
        ):
            self._labels = best[0]

    def _offer(self, edges: list[int]) -> bool:
        return (
            len(edges) == self._ledger.model.size - 1
            and min(edges) >= 0
            and self._ledger.offer(edges)
        )


def _steps(
    graph: Layered, distances: Array, choice: Choice, goal: int, strides: Indices
) -> tuple[Array, Floats]:
    shares, best = (
        np.maximum(distances[graph.sources] - distances[graph.targets], 0),
        distances.copy(),
    )
    starts, usage = group_starts(graph.sources, len(distances)), np.zeros(len(distances))
    call_cancellable(
        ascend, graph, starts, shares, distances.copy(), best, usage, choice, goal, strides
    )
    return best, usage
