"""The Python side of the compiled search: subproblems, and users' callbacks."""

import threading
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError
from polydet.graphs._graph import positions_of
from polydet.networks._states import FREE, IN, OUT
from polydet.runtime._progress import check_cancelled
from polydet.search import _engine
from polydet.search._constraints import Paths
from polydet.search._density_branching import DensityState
from polydet.search._effort import Strategy
from polydet.search._engine import BACKTRACK, BRANCH, DONE, EVALUATE, Frame
from polydet.search._ledger import Ledger, Part
from polydet.search._model import (
    BOUND,
    CUTOFF,
    DEPTH,
    FLOOR,
    HUGE,
    NODES,
    NONE,
    OFFERED,
    PHASE,
    TIED,
    VALUE,
    VARIABLE,
    WORK,
    State,
)
from polydet.search._node import satisfies
from polydet.search._paths import PathSearch
from polydet.search._relaxation import Relaxation
from polydet.search._ties import may_improve
from polydet.search.diameter._one_centre import NO_ARCS, Arcs, Layers
from polydet.trees._damping import Decay

# Units of work between two checks of the clock: some hundredths of a second.
_STEP = 10**7

# The work of one exact bound in Python.
_TIE_WORK = 10**5

# The local search for paths gets so much work for each unit of the search.
_IMPROVING = 0.25

_NO_CENTRE = np.full(3, NONE)


class _Node(NamedTuple):
    states: Array
    multipliers: Indices
    arcs: Arcs  # Of the layered graph, if there is a centre.
    centre: Indices


class EdgeSearch:
    """Threads may share one. Each gets a workspace of its own.

    Attributes:
        improving: The work that `improve` deserves for each unit of the search.
    """

    def __init__(self, ledger: Ledger, strategy: Strategy) -> None:
        self._ledger = ledger
        self._strategy = strategy
        self._local = threading.local()
        self._paths = PathSearch(ledger) if strategy.strong and PathSearch.applies(ledger) else None
        self.improving = _IMPROVING if self._paths else 0

    @property
    def _diver(self) -> "_Diver":
        if not hasattr(self._local, "diver"):
            self._local.diver = _Diver(self._ledger, self._strategy)
        return self._local.diver

    def compile(self) -> None:
        self._diver.step(0, 0)
        if self._paths:
            self._paths.improve(0)

    def first(self) -> Part:
        model = self._ledger.model
        states = np.zeros(len(model.tails), np.int8)
        states[model.required] = IN
        multipliers = np.zeros(model.size + len(model.budgets), np.int64)
        return Part(0, _Node(states, multipliers, NO_ARCS, _NO_CENTRE))

    def centred(self, part: Part, arcs: Arcs, centre: Indices) -> Part:
        """Restrict a subproblem to the trees that these arcs give from one centre."""
        return part._replace(node=part.node._replace(arcs=arcs, centre=centre))

    def bounded(self, part: Part) -> Part | None:
        """Evaluate one node without branching. Return None if that settles it."""
        diver = self._diver
        diver.enter(part)
        diver.step(1, _STEP)
        cells = diver.state.cells
        if cells[PHASE] != BRANCH or not self._ledger.is_open(int(cells[BOUND])):
            return None
        return Part(int(cells[BOUND]), diver.node(diver.state.states.copy(), HUGE - 1))

    def expand(self, part: Part, until: float) -> list[Part]:
        """Search for one slice, and return what is left, with the next to search last."""
        diver = self._diver
        slice_work = tuning.SEARCH_SLICE if self._ledger.work else tuning.SEARCH_ALONE
        is_closed = diver.dive(part, until, slice_work)
        return [] if is_closed else diver.open_parts()

    def close(self, part: Part, until: float, work: float) -> float | None:
        """Try to settle a subproblem with so much work. Return what is left of that, or None."""
        diver = self._diver
        before = int(diver.state.cells[WORK])
        if not diver.dive(part, until, work):
            return None
        return work - (int(diver.state.cells[WORK]) - before)

    def improve(self) -> int:
        """Look for a better tree, and return the work done."""
        return self._paths.improve() if self._paths else 0


class _Diver:
    """Depth-first search in one subproblem at a time."""

    def __init__(self, ledger: Ledger, strategy: Strategy) -> None:
        model, task = ledger.model, ledger.task
        self._ledger = ledger
        self._strategy = strategy
        self.state = State.of(model)
        self._buffer = np.empty(0, np.int32)
        self._layers = Layers.of(model.size, NO_ARCS, _NO_CENTRE, self._buffer)
        self._frame = Frame.of(model)
        self._relaxation = Relaxation.of(model)
        self._paths = Paths.of(model)
        self._guide = None
        if strategy.damping:
            decay = Decay.of(strategy.damping, abs(task.scale))
            self._guide = DensityState.of(replace(task.network, root=None), decay)
        self.state.cells[[OFFERED, FLOOR, PHASE]] = HUGE, ledger.floor, DONE

    def enter(self, part: Part) -> None:
        node, state, n = part.node, self.state, self._ledger.model.size
        if len(self._buffer) < n * len(node.arcs.edges):
            self._buffer = np.empty(n * len(node.arcs.edges), np.int32)
        self._layers = Layers.of(n, node.arcs, node.centre, self._buffer)
        self._relaxation.multipliers[:] = node.multipliers
        state.states[:] = node.states
        state.levels[:] = HUGE
        state.cells[[DEPTH, PHASE, BOUND]] = 0, EVALUATE, part.bound
        if (edge := node.centre[2]) != NONE:
            if state.states[edge] == OUT:
                state.cells[PHASE] = DONE
            state.states[edge] = IN

    def dive(self, part: Part, until: float, work: float) -> bool:
        """Search until this time or for so much work. Return whether that settled it."""
        cells, ledger = self.state.cells, self._ledger
        end = int(cells[WORK] + work)
        is_stepwise = ledger.task.constraints or self._strategy.chooser
        self.enter(part)
        is_first = len(part.node.arcs.edges) > 0
        while True:
            nodes = 1 if is_stepwise or is_first else ledger.node_limit - ledger.nodes
            self.step(min(nodes, ledger.node_limit - ledger.nodes), end - int(cells[WORK]))
            if is_first and cells[PHASE] == BRANCH:
                self._compact()
            is_first = False
            if is_stepwise and cells[PHASE] == BRANCH:
                self._consult()
            if cells[PHASE] == DONE or not ledger.is_open(part.bound):
                return True
            if cells[PHASE] == BACKTRACK and not cells[DEPTH]:
                return True
            if ledger.nodes >= ledger.node_limit or cells[WORK] >= end or time.monotonic() >= until:
                return False
            check_cancelled()

    def _compact(self) -> None:
        """Drop the arcs that the first node has ruled out, so that no later node reads them."""
        arcs = self._arcs().keep(self._layers.removed_at == HUGE)
        self._layers = Layers.of(self._ledger.model.size, arcs, self._layers.centre, self._buffer)

    def _arcs(self) -> Arcs:
        return Arcs(self._layers.starts, self._layers.sources, self._layers.edges)

    def step(self, nodes: int, work: int) -> None:
        """Evaluate at most so many nodes, and stop soon after so much work."""
        state, strategy, ledger = self.state, self._strategy, self._ledger
        cells = state.cells
        before = int(state.cells[WORK])
        cells[NODES], cells[CUTOFF], cells[TIED] = 0, ledger.cutoff, ledger.tied
        tools = self._frame, self._paths, self._relaxation, self._layers, self._guide
        switches = strategy.strong, strategy.filtering
        _engine.search(ledger.model, state, *tools, *switches, nodes, before + min(work, _STEP))
        ledger.nodes += int(cells[NODES])
        ledger.work += int(cells[WORK]) - before
        if cells[OFFERED] < HUGE:
            cells[OFFERED] = HUGE
            ledger.offer(state.tree.tolist())
        if cells[PHASE] == BRANCH and ledger.tied <= cells[BOUND] <= ledger.cutoff:
            ledger.work += _TIE_WORK
            cells[WORK] += _TIE_WORK
            if not may_improve(ledger, state.states, self._layers):
                cells[PHASE] = BACKTRACK

    def node(self, states: Array, level: int, multipliers: Indices | None = None) -> _Node:
        """Return the node with the arcs that were left at a level."""
        layers = self._layers
        multipliers = self._relaxation.multipliers[0] if multipliers is None else multipliers
        arcs = self._arcs().keep(layers.removed_at > level) if len(layers.edges) else self._arcs()
        return _Node(states, multipliers.copy(), arcs, layers.centre)

    def open_parts(self) -> list[Part]:
        """List the second branches that wait, from the top down, and then the current node's."""
        state, cells, frame = self.state, self.state.cells, self._frame
        parts = []
        for level in np.flatnonzero(frame.values[: cells[DEPTH]] != FREE).tolist():
            states = np.where(state.levels <= level, state.states, FREE).astype(np.int8)
            above = self.node(states, level, frame.multipliers[level % len(frame.multipliers)])
            second = self._decided(above, frame.variables[level], frame.values[level])
            parts.append(Part(int(frame.bounds[level]), second))
        own = self.node(state.states.copy(), HUGE - 1)
        bound = int(cells[BOUND])
        if cells[PHASE] == BRANCH and cells[VARIABLE] >= 0:
            values = IN + OUT - cells[VALUE], cells[VALUE]
            return parts + [Part(bound, self._decided(own, cells[VARIABLE], x)) for x in values]
        settled = cells[PHASE] == BACKTRACK or (cells[PHASE] == BRANCH and cells[VARIABLE] == NONE)
        return parts if settled else [*parts, Part(bound, own)]

    def _decided(self, node: _Node, variable: int, value: int) -> _Node:
        """Decide a variable, as `_engine.py` does."""
        if variable < len(node.states):
            states = node.states.copy()
            states[variable] = value
            return node._replace(states=states)
        n, starts = self._ledger.model.size, node.arcs.starts
        depth, v = divmod(variable - len(node.states), n)
        kept = np.ones(len(node.arcs.edges), bool)
        for copy in range(v, len(starts) - 1, n):
            kept[starts[copy] : starts[copy + 1]] = (copy // n > depth) != (value == IN)
        return node._replace(arcs=node.arcs.keep(kept))

    def _consult(self) -> None:
        """Let the user's constraints and branching see the node that is about to branch."""
        task, state, cells = self._ledger.task, self.state, self.state.cells
        if not (state.states == FREE).any():
            return
        states = np.full(len(task.whole.ids), OUT, dtype=np.int8)
        ids = task.network.ids
        states[ids] = state.states
        if not satisfies(node := task.node(states), task.constraints):
            cells[PHASE] = BACKTRACK
        elif not np.array_equal(states[ids], state.states):
            state.states[:], cells[PHASE] = states[ids], EVALUATE
        elif self._strategy.chooser and (choice := self._strategy.chooser(node)) is not None:
            if not (isinstance(choice, tuple) and len(choice) == 2):
                raise InputError(
                    "a branching must return (edge, whether to require it first), or None"
                )
            edge = positions_of(task.graph).of(choice[0], task.whole.root is not None)
            if states[edge] != FREE:
                raise InputError(f"the branching chose edge {edge}, which is not free")
            cells[VARIABLE] = np.searchsorted(ids, edge)
            cells[VALUE] = IN if choice[1] else OUT
