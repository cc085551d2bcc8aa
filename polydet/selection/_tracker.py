"""Damped densities under a stack of decisions. Importing this module loads Numba."""

from dataclasses import dataclass, replace

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices
from polydet.base._limits import Limits
from polydet.graphs._bridges import propagate, workspace
from polydet.graphs._network import Network
from polydet.graphs._problem import conditioned
from polydet.graphs._states import FREE, IN, OUT
from polydet.graphs._structure import possible_and_certain
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.selection._cuts import Updates, push
from polydet.selection._damping import Decay, plan_damped, with_exact_ends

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
    """For an oriented network with a tree. Edges are named by their position in it."""

    def __init__(self, network: Network, decay: Decay, limits: Limits | None) -> None:
        m = len(network.tails)
        self._network, self._decay, self._limits = replace(network, ids=np.arange(m)), decay, limits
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
        """Returns False, and changes nothing, if that would leave no tree."""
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
        """The next state by a rank-one update, or None if it must be computed from scratch."""
        updates, positions, network = state.updates, state.positions, self._network
        if updates is None or positions is None:
            return None
        decided, at = IN if required else OUT, int(np.searchsorted(positions, edge))
        if not (error := state.error + push(updates, state.depth, at, decided)) <= _MAX_ERROR:
            return None
        states, densities = state.states.copy(), np.zeros_like(state.densities)
        states[edge], densities[positions] = decided, updates.densities()
        propagate(network.size, network.tails, network.heads, states, self._work)
        return _State(states, densities, updates, positions, state.depth + 1, error)

    def _from_scratch(self) -> _State:
        self.refreshes += 1
        required, forbidden = (
            sorted({e for e, kind in self.decisions if kind == k}) for k in (True, False)
        )
        rest, m = conditioned(self._network, required, forbidden), len(self._network.tails)
        assert rest is not None
        possible, certain = possible_and_certain(rest)
        states, densities = np.full(m, OUT, dtype=np.int8), np.zeros(m)
        states[possible], states[certain], states[required] = FREE, IN, IN
        if rest.root is not None or not 1 < rest.size <= tuning.UPDATE_VERTICES:
            return _State(
                states, execute(plan_damped(rest, self._decay, m), Settings(1, self._limits))
            )
        updates = Updates.of(rest, self._decay)
        densities[rest.ids] = updates.densities()
        return _State(states, densities, updates, rest.ids)
