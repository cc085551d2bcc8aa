"""Branch and bound on the centre and the vertices' depths.

A subproblem has two tools. A *round* of subgradient steps raises the bound of `_flows.py` for all
its centres at once. A *dive* hands one centre to the compiled search, with the bound of
`_one_centre.py`, which is weaker but hundreds of times quicker. Each tool goes on while it makes
progress. When both stall, the subproblem splits.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices
from polydet.networks._states import OUT
from polydet.search._ledger import Ledger, Part
from polydet.search.diameter._annealer import Annealer
from polydet.search.diameter._centre import central_depths, has_room
from polydet.search.diameter._flow_bound import MAX_VERTICES, Dual, FlowBound, Priced
from polydet.search.diameter._layered import Layered, height_of, layered_of
from polydet.search.diameter._one_centre import Arcs

# A subproblem gets another round if the last one closed this share of its gap.
_PROGRESS = 0.15

# A subproblem with more centres than this splits those, since a step raises the bound of only one.
_FEW_CENTRES = 4

# Dives may start with this share of a round's work. Closing all centres earns them so many rounds.
_LEAST_CREDIT, _FIRST_CREDIT, _MOST_CREDIT, _REWARD = 0.05, 0.1, 4.0, 8

# Annealing gets so much work for each unit of the search: with the layered bounds, and without.
_IMPROVING, _IMPROVING_ALONE = 0.1, 10

# The first bound suggests depths, from which annealing takes so many sweeps for each vertex, at
# this heat. So does each round.
_SWEEPS, _HEAT = 4, 0.12
_ROUND_SWEEPS, _ROUND_HEAT = 60, 0.05


class Diver(Protocol):
    """The compiled search on edges."""

    def first(self) -> Part: ...
    def bounded(self, part: Part) -> Part | None: ...
    def centred(self, part: Part, arcs: Arcs, centre: Indices) -> Part: ...
    def expand(self, part: Part, until: float) -> list[Part]: ...
    def close(self, part: Part, until: float, work: float) -> float | None: ...


class _Node(NamedTuple):
    left: Array  # A mask of the arcs, and then of the centres.
    dual: Dual
    has_stalled: bool  # Whether the rounds have, so that dives come next.


class DiameterSearch:
    """Threads may share one.

    Attributes:
        improving: The work that `improve` deserves for each unit of the search.
    """

    def __init__(self, ledger: Ledger, edges: Diver, only_dives: bool) -> None:
        """With `only_dives` each centre goes to `edges`, whose callbacks then see every node."""
        self._ledger = ledger
        self._edges = edges
        self._only_dives = only_dives
        self._credit = _FIRST_CREDIT
        self.improving = 0.0
        self._annealer: Annealer
        self._root: Part  # Of `edges`, once it is bounded.
        self._graph: Layered
        self._flows: FlowBound

    def first(self) -> Part:
        return Part(0, None)

    def improve(self) -> int:
        return self._annealer.improve() if self.improving else 0

    def expand(self, part: Part, until: float) -> list[Part]:
        if part.node is None:
            return self._start()
        if not isinstance(part.node, _Node):
            return self._edges.expand(part, until)
        node = part.node
        priced = self._flows.priced(node.left, node.dual)
        if not priced:
            return []
        bound = max(part.bound, priced.bound)
        if self._only_dives:
            return self._dives(bound, priced)
        if node.has_stalled:
            priced = self._after_dives(bound, priced, until)
            return [Part(bound, _Node(priced.left, node.dual, False))] if priced else []
        self._ledger.nodes += 1
        dual, usage = self._flows.raised(priced, node.dual, self._annealer.typical)
        self._annealer.cool(_ROUND_SWEEPS, _ROUND_HEAT, usage)
        after = self._flows.priced(priced.left, dual)
        if not after:
            return []
        bound = max(bound, after.bound)
        if after.bound - priced.bound > _PROGRESS * (self._ledger.cutoff - priced.bound):
            return [Part(bound, _Node(after.left, dual, False))]
        masks = self._split(after, usage)
        if not masks:
            return self._dives(bound, after)
        return [Part(bound, _Node(mask, dual, True)) for mask in masks]

    def _start(self) -> list[Part]:
        """Decide whether any tree is shallow enough, find one, and take the first bounds."""
        ledger, model = self._ledger, self._ledger.model
        central = central_depths(model) if has_room(model) else None
        if central is None:
            return []
        if ledger.task.total is not None or not height_of(model):
            return [self._edges.first()]
        self._annealer = annealer = Annealer(ledger, *central)
        annealer.start()
        root = self._edges.bounded(self._edges.first())
        if root is None:
            return []
        self._root = root
        annealer.reprice(root.node.multipliers[model.size :])
        self.improving = _IMPROVING_ALONE
        edges = np.flatnonzero(root.node.states != OUT)
        entries = 2 * len(edges) * height_of(model) * model.size
        if entries > tuning.LAYERED_ENTRIES or model.size > MAX_VERTICES:
            return [root]
        self._graph = layered_of(model, edges)
        self._flows = FlowBound(ledger, self._graph)
        dual = self._flows.first_dual(annealer.typical)
        priced = self._flows.priced(np.ones(self._flows.size, bool), dual)
        self.improving = _IMPROVING
        if not priced:
            return []
        annealer.cool(min(_SWEEPS * model.size, 400), _HEAT, -priced.slacks)
        return [Part(max(root.bound, priced.bound), _Node(priced.left, dual, True))]

    def _dives(self, bound: int, priced: Priced) -> list[Part]:
        """Make a subproblem of the compiled search for each centre, with the best one last."""
        arcs = Arcs.of(priced.graph, self._ledger.model)
        return [
            self._dive(max(bound, int(priced.bounds[k])), arcs, priced.graph.centres[k])
            for k in np.argsort(-priced.bounds, kind="stable")
        ]

    def _dive(self, bound: int, arcs: Arcs, centre: Indices) -> Part:
        return self._edges.centred(self._root._replace(bound=bound), arcs, centre)

    def _after_dives(self, bound: int, priced: Priced, until: float) -> Priced | None:
        """Dive into the centres, the hardest first, while enough of them close. Return the rest."""
        arcs = Arcs.of(priced.graph, self._ledger.model)
        centres = priced.graph.centres
        round_work = self._flows.round_work(priced)
        credit = self._credit * round_work
        left = priced.left.copy()
        places = np.flatnonzero(left)[-len(centres) :]
        for k in np.argsort(priced.bounds, kind="stable"):
            own = max(bound, int(priced.bounds[k]))
            if self._ledger.is_open(own):
                rest = self._edges.close(self._dive(own, arcs, centres[k]), until, credit)
                if rest is None:
                    self._credit = max(self._credit / 2, _LEAST_CREDIT)
                    return priced._replace(left=left)
                credit = rest
            credit += _REWARD * round_work / len(centres)
            left[places[k]] = False
        self._credit = min(2 * self._credit, _MOST_CREDIT)
        return None

    def _split(self, priced: Priced, usage: Floats) -> list[Array]:
        if len(priced.graph.centres) > _FEW_CENTRES:
            return self._split_centres(priced, usage)
        return self._split_depths(priced, usage)

    def _split_centres(self, priced: Priced, usage: Floats) -> list[Array]:
        """Split into the half that is nearest to the most used centre, and the rest."""
        model, centres = self._ledger.model, priced.graph.centres
        favourite = usage[: model.size].argmax()
        distances: Any = np.full(model.size, 2 * model.costs.max())
        touching = np.flatnonzero((model.tails == favourite) | (model.heads == favourite))
        distances[model.tails[touching] + model.heads[touching] - favourite] = model.costs[touching]
        distances[favourite] = 0
        order = np.argsort(distances[centres[:, :2]].sum(axis=1), kind="stable")
        places = np.flatnonzero(priced.left)[-len(centres) :][order]
        masks = [priced.left.copy(), priced.left.copy()]
        for mask, half in zip(masks, np.array_split(places, 2), strict=True):
            mask[half] = False
        return masks

    def _split_depths(self, priced: Priced, usage: Floats) -> list[Array]:
        """Split by the depth of the vertex that the steps were least sure about, if any has two."""
        n, whole, graph = self._ledger.model.size, self._graph, priced.graph
        copies = np.append(graph.targets, graph.centres[:, :2])
        present = np.bincount(copies, minlength=len(usage)).reshape(-1, n) > 0
        if (present.sum(axis=0) <= 1).all():
            return []
        above = present.cumsum(axis=0)
        shallower = (usage.reshape(-1, n) * present).cumsum(axis=0)
        doubt = np.minimum(shallower, shallower[-1] - shallower)
        doubt /= 1 + np.arange(len(present))[:, None]
        depth, v = divmod(int(np.where(present & (above < above[-1]), doubt, -1).argmax()), n)
        is_own, is_deeper = whole.targets % n == v, whole.targets // n > depth
        is_central = (whole.centres[:, :2] == v).any(axis=1)
        too_deep = np.append(is_own & is_deeper, ~is_central & (depth == 0))
        too_shallow = np.append(is_own & ~is_deeper, is_central)
        return [priced.left & ~too_deep, priced.left & ~too_shallow]
