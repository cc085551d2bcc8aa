"""The Python side of the compiled search: subproblems, centres, and users' callbacks."""

import threading
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError
from polydet.graphs._graph import positions_of
from polydet.networks._states import FREE, IN, OUT
from polydet.search import _engine
from polydet.search._constraints import Paths
from polydet.search._density_branching import DensityState
from polydet.search._engine import BACKTRACK, BRANCH, DONE, EVALUATE, Frame
from polydet.search._layers import Layers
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
    VALUE,
    VARIABLE,
    WORK,
    State,
)
from polydet.search._node import Chooser, satisfies
from polydet.search._paths import PathSearch
from polydet.search._relaxation import Relaxation
from polydet.trees._damping import Decay

# Units of work between two checks of the clock: some hundredths of a second.
_SLICE = 10**7

_NO_CENTRE = NONE, NONE, NONE


@dataclass(frozen=True)
class Strategy:
    strong: bool  # The default solver's bounds, filtering and heuristics.
    filtering: bool  # Of the edges with density 0 or 1.
    damping: Fraction | None  # Branch on the highest density with this damping.
    chooser: Chooser | None


class _Node(NamedTuple):
    states: Array
    removed: Array  # A mask of the layered graph's arcs.
    multipliers: Indices
    centre: tuple[int, int, int]
    probing: bool  # Whether only its bound is wanted for now.


class EdgeSearch:
    """Threads may share one. Each gets a workspace of its own."""

    def __init__(self, ledger: Ledger, strategy: Strategy) -> None:
        self._ledger, self._strategy, self._local = ledger, strategy, threading.local()
        self._paths = PathSearch(ledger) if strategy.strong and PathSearch.applies(ledger) else None

    @property
    def _diver(self) -> "_Diver":
        if not hasattr(self._local, "diver"):
            self._local.diver = _Diver(self._ledger, self._strategy)
        return self._local.diver

    def compile(self) -> None:
        self._diver.step(0)
        if self._paths:
            self._paths.improve(0)

    def first(self) -> Part:
        model, diver = self._ledger.model, self._diver
        states, removed = (
            np.zeros(len(model.tails), np.int8),
            np.zeros(len(diver.layers.edges), bool),
        )
        states[model.required] = IN
        return Part(
            0,
            _Node(
                states,
                removed,
                diver.relaxation.multipliers[0].copy(),
                _NO_CENTRE,
                len(removed) > 0,
            ),
        )

    def expand(self, part: Part, until: float) -> list[Part]:
        """Search until this time, and return what is left, with the next to search last."""
        node, diver, model = part.node, self._diver, self._ledger.model
        left = diver.dive(part, until)
        if not node.probing or not left:
            return left
        bound = int(diver.state.cells[BOUND])
        if node.centre != _NO_CENTRE:
            return [Part(bound, node._replace(probing=False))]
        # Each centre is bounded first, so that the best are searched first.
        node = node._replace(
            states=diver.state.states.copy(), multipliers=diver.relaxation.multipliers[0].copy()
        )
        centres = [(v, v, NONE) for v in range(model.size)]
        if model.diameter % 2:
            edges = np.flatnonzero(node.states != OUT)
            edges = edges[np.argsort(model.costs[edges], kind="stable")]
            centres = list(
                zip(
                    model.tails[edges].tolist(),
                    model.heads[edges].tolist(),
                    edges.tolist(),
                    strict=True,
                )
            )
        return [Part(bound, node._replace(centre=centre)) for centre in reversed(centres)]

    def improve(self) -> None:
        if self._paths:
            self._paths.improve()


class _Diver:
    """Depth-first search in one subproblem at a time."""

    def __init__(self, ledger: Ledger, strategy: Strategy) -> None:
        self._ledger, self._strategy, model, task = ledger, strategy, ledger.model, ledger.task
        self.state, self.layers = (
            State.of(model),
            Layers.of(model, strategy.strong and task.total is None),
        )
        self._frame, self.relaxation = Frame.of(model, self.layers), Relaxation.of(model)
        self._paths, self._guide = Paths.of(model), None
        if strategy.damping:
            self._guide = DensityState.of(
                replace(task.network, root=None), Decay.of(strategy.damping, abs(task.scale))
            )
        self.state.cells[[OFFERED, FLOOR, PHASE]] = HUGE, ledger.floor, DONE

    def dive(self, part: Part, until: float) -> list[Part]:
        node, state, cells, ledger = part.node, self.state, self.state.cells, self._ledger
        state.states[:], state.levels[:], self.layers.centre[:] = node.states, HUGE, node.centre
        self.layers.removed_at[:], self.relaxation.multipliers[:] = (
            np.where(node.removed, -1, HUGE),
            node.multipliers,
        )
        if node.centre[2] != NONE:
            state.states[node.centre[2]] = IN
        cells[DEPTH], cells[PHASE], cells[BOUND] = 0, EVALUATE, part.bound
        stepwise = node.probing or ledger.task.constraints or self._strategy.chooser
        while True:
            self.step(1 if stepwise else ledger.node_limit - ledger.nodes)
            if node.probing:
                return [part] if cells[PHASE] == BRANCH else []
            if stepwise and cells[PHASE] == BRANCH:
                self._consult()
            if cells[PHASE] == DONE or not ledger.is_open(part.bound):
                return []
            if ledger.nodes >= ledger.node_limit or time.monotonic() >= until:
                return self._open_parts(node)

    def step(self, nodes: int) -> None:
        """Evaluate at most so many nodes."""
        state, strategy, ledger = self.state, self._strategy, self._ledger
        state.cells[NODES], state.cells[CUTOFF] = 0, ledger.cutoff
        tools = self._frame, self._paths, self.relaxation, self.layers, self._guide
        _engine.search(
            ledger.model,
            state,
            *tools,
            strategy.strong,
            strategy.filtering,
            nodes,
            int(state.cells[WORK]) + _SLICE,
        )
        ledger.nodes += int(state.cells[NODES])
        if state.cells[OFFERED] < HUGE:
            state.cells[OFFERED] = HUGE
            ledger.offer(state.tree.tolist())

    def _open_parts(self, node: _Node) -> list[Part]:
        """The second branches that wait, from the top down, and then the current node's own."""
        state, cells, frame, depth = (
            self.state,
            self.state.cells,
            self._frame,
            int(self.state.cells[DEPTH]),
        )
        parts = []
        for level in np.flatnonzero(frame.values[:depth] != FREE).tolist():
            states = np.where(state.levels <= level, state.states, FREE).astype(np.int8)
            multipliers = frame.multipliers[level % len(frame.multipliers)].copy()
            above = _Node(states, self.layers.removed_at <= level, multipliers, node.centre, False)
            parts.append(
                Part(
                    int(frame.bounds[level]),
                    self._decided(above, frame.variables[level], frame.values[level]),
                )
            )
        own = _Node(
            state.states.copy(),
            self.layers.removed_at < HUGE,
            self.relaxation.multipliers[0].copy(),
            node.centre,
            False,
        )
        if cells[PHASE] == BRANCH and cells[VARIABLE] >= 0:
            values = IN + OUT - cells[VALUE], cells[VALUE]
            return parts + [
                Part(int(cells[BOUND]), self._decided(own, cells[VARIABLE], value))
                for value in values
            ]
        settled = cells[PHASE] == BACKTRACK or (cells[PHASE] == BRANCH and cells[VARIABLE] == NONE)
        return parts if settled else [*parts, Part(int(cells[BOUND]), own)]

    def _decided(self, node: _Node, variable: int, value: int) -> _Node:
        """As `_engine.py` decides it."""
        n, states, removed, starts = (
            self._ledger.model.size,
            node.states.copy(),
            node.removed.copy(),
            self.layers.starts,
        )
        if variable < len(states):
            states[variable] = value
        else:
            depth, v = divmod(variable - len(states), n)
            for copy in range(v, len(starts) - 1, n):
                removed[starts[copy] : starts[copy + 1]] |= (copy // n > depth) == (value == IN)
        return node._replace(states=states, removed=removed)

    def _consult(self) -> None:
        """Let the user's constraints and branching see the node that is about to branch."""
        task, state, cells = self._ledger.task, self.state, self.state.cells
        if not (state.states == FREE).any():
            return
        states, ids = np.full(len(task.whole.ids), OUT, dtype=np.int8), task.network.ids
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
