"""Damped densities under a stack of decisions. Importing this module loads Numba."""

from dataclasses import dataclass

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices
from polydet.base._limits import Limits
from polydet.networks._bridges import propagate, workspace
from polydet.networks._conditioning import conditioned
from polydet.networks._root_arcs import are_root_arcs, with_useful_root_arcs
from polydet.networks._states import FREE, IN, OUT
from polydet.networks._structure import possible_and_certain
from polydet.questions._problem import Problem
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.selection._cuts import Updates, push
from polydet.selection._damping import plan_damped, with_exact_ends
from polydet.trees._damping import Damped

# The error that updates may add before the densities are computed anew.
_MAX_ERROR = 5e-14


@dataclass(frozen=True, eq=False)
class _State:
    states: Array  # FREE, IN or OUT for each edge, with all that the decisions imply.
    densities: Floats  # Of the free edges.
    updates: Updates | None = None
    positions: Indices | None = None  # The edges that `updates` covers, ascending.
    depth: int = 0  # The number of its updates that belong to this state, …
    error: float = 0  # … and the error that they have added.


class Tracker:
    """Follows the decisions on a problem that has trees. Edges are named by their ids."""

    def __init__(self, damped: Damped, problem: Problem, limits: Limits) -> None:
        network = self._network = damped.network
        m = self._edges = problem.graph.edge_count
        self._decay = damped.decay
        self._limits = limits
        self._quota = problem.quota
        self._included = problem.included
        self._ends = np.zeros((2, m + network.size), dtype=np.int64)  # Unusable edges are loops.
        self._ends[:, network.ids] = network.tails, network.heads
        self._work = workspace(network.size, m)
        self._kept = 2 + tuning.HISTORY_BYTES // (
            32 * min(network.size, tuning.UPDATE_VERTICES) ** 2 + 64 * m + 1
        )
        self.decisions: list[tuple[int, bool]] = []
        self.refreshes = 0
        self._history: list[_State | None] = [None]

    @property
    def states(self) -> Array:
        return self._current().states

    @property
    def densities(self) -> Floats:
        """Exactly 0 or 1 only where `states` says so."""
        state = self._current()
        return with_exact_ends(state.densities, state.states == FREE, state.states == IN)

    def decide(self, edge: int, required: bool) -> bool:
        """Decide an edge. Return False, and change nothing, if that would leave no tree."""
        state = self._current()
        if state.states[edge] == (OUT if required else IN):
            return False
        self.decisions.append((edge, required))
        self._history.append(
            state if state.states[edge] != FREE else self._updated(state, edge, required)
        )
        if len(self._history) > self._kept + 1:  # The first state always stays.
            self._history[-self._kept - 1] = None
        return True

    def undo(self) -> None:
        del self.decisions[-1], self._history[-1]

    def rewind(self) -> None:
        """Undo every decision."""
        del self.decisions[:], self._history[1:]

    def _current(self) -> _State:
        state = self._history[-1] = self._history[-1] or self._from_scratch()
        return state

    def _updated(self, state: _State, edge: int, required: bool) -> _State | None:
        """Return the next state by a rank-one update, or None if it needs a fresh start."""
        updates, positions, network = state.updates, state.positions, self._network
        if updates is None or positions is None:
            return None
        decided = IN if required else OUT
        at = int(np.searchsorted(positions, edge))
        if not (error := state.error + push(updates, state.depth, at, decided)) <= _MAX_ERROR:
            return None
        states = state.states.copy()
        densities = np.zeros_like(state.densities)
        states[edge], densities[positions] = decided, updates.densities()
        states[self._included] = OUT  # They are contracted, so the network lacks them.
        tails, heads = self._ends[:, : self._edges]
        propagate(network.size, tails, heads, states, self._work)
        states[self._included] = IN
        return _State(states, densities, updates, positions, state.depth + 1, error)

    def _from_scratch(self) -> _State:
        self.refreshes += 1
        required, forbidden = (
            sorted({e for e, kind in self.decisions if kind == k}) for k in (True, False)
        )
        network, m = self._network, self._edges
        is_in, is_out = (np.isin(network.ids, edges) for edges in (required, forbidden))
        has_child = bool(self._quota) and bool(np.any(is_in & are_root_arcs(network)))
        if has_child:  # The root of `single_root` can have no other.
            is_out |= are_root_arcs(network) & ~is_in
        rest = conditioned(network, np.flatnonzero(is_in), np.flatnonzero(is_out))
        assert rest is not None
        if self._quota and not has_child:
            rest = with_useful_root_arcs(rest, self._quota)
        possible, certain = (ids[ids < m] for ids in possible_and_certain(rest))
        states = np.full(m, OUT, dtype=np.int8)
        densities = np.zeros(m)
        states[possible], states[certain], states[required] = FREE, IN, IN
        states[self._included] = IN
        if (
            rest.root is not None
            or rest.logs is not None
            or not 1 < rest.size <= tuning.UPDATE_VERTICES
        ):
            return _State(
                states, execute(plan_damped(rest, self._decay, m), Settings(1, self._limits))
            )
        updates = Updates.of(rest, self._decay)
        densities[rest.ids] = updates.densities()
        return _State(states, densities, updates, rest.ids)
