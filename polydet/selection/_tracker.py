"""Damped densities under a growing and shrinking list of decisions. It loads the kernels."""

from dataclasses import dataclass, replace

import numpy as np

from polydet._arrays import Array, Floats, Indices
from polydet._limits import Limits
from polydet._methods.plan import execute
from polydet._running.watch import Settings
from polydet.selection._bridges import propagate, workspace
from polydet.selection._cuts import Projection
from polydet.selection._damping import Decay, plan_damped
from polydet.selection._states import FREE, IN, OUT
from polydet.selection._structure import possible_and_certain
from polydet.trees._graph import Network
from polydet.trees._problem import conditioned

# The error that updates may add before the densities are computed anew.
_MAX_DRIFT = 5e-14

# Up to this size the n×n tables of a projection pay. Larger networks are sparse, as a rule.
_MAX_PROJECTED = 1200

# Earlier states are kept for `undo` while they fit in this many bytes.
_HISTORY_BYTES = 2**27


@dataclass(frozen=True, eq=False)
class _State:
    states: Array  # FREE, IN or OUT for each edge, with all that the decisions imply.
    densities: Floats  # Of the free edges.
    projection: Projection | None = None
    positions: Indices | None = None  # The edges that the projection knows, ascending.


class Tracker:
    """For an oriented network with a tree. Edges are named by their position in it."""

    def __init__(self, network: Network, decay: Decay, limits: Limits | None) -> None:
        m = len(network.tails)
        self._network, self._decay, self._limits = replace(network, ids=np.arange(m)), decay, limits
        self._work = workspace(network.size, m)
        self._kept = 2 + _HISTORY_BYTES // (
            32 * min(network.size, _MAX_PROJECTED) ** 2 + 64 * m + 1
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
        free = state.densities.clip(1e-300, np.nextafter(1, 0))
        return np.where(state.states == FREE, free, state.states == IN)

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
        state = self._history[-1] = self._history[-1] or self._fresh()
        return state

    def _updated(self, state: _State, edge: int, required: bool) -> _State | None:
        if state.projection is None or state.positions is None:
            return None
        projection = state.projection.decided(int(np.searchsorted(state.positions, edge)), required)
        if not projection.drift <= _MAX_DRIFT:
            return None
        states, densities, network = (
            state.states.copy(),
            np.zeros_like(state.densities),
            self._network,
        )
        states[edge], densities[state.positions] = IN if required else OUT, projection.densities
        propagate(network.size, network.tails, network.heads, states, self._work)
        return _State(states, densities, projection, state.positions)

    def _fresh(self) -> _State:
        self.refreshes += 1
        required, forbidden = (
            sorted({e for e, kind in self.decisions if kind == k}) for k in (True, False)
        )
        rest, m = conditioned(self._network, required, forbidden), len(self._network.tails)
        assert rest is not None
        possible, certain = possible_and_certain(rest)
        states, densities = np.full(m, OUT, dtype=np.int8), np.zeros(m)
        states[possible], states[certain], states[required] = FREE, IN, IN
        if rest.root is not None or not 1 < rest.size <= _MAX_PROJECTED:
            return _State(
                states, execute(plan_damped(rest, self._decay, m), Settings(1, self._limits))
            )
        projection = Projection.of(rest, self._decay)
        densities[rest.ids] = projection.densities
        return _State(states, densities, projection, rest.ids)
