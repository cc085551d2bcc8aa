"""Damped densities inside the compiled search, for the paper's branchings maxSD and maxSD*.

Each decided edge is a Sherman–Morrison update from `selection/_cuts.py`. Where an update would lose
too many digits, that node takes its densities from the star-mesh transformation instead.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.kernels._sparsity import Fill
from polydet.kernels.floating._densities import ABSENT, POWERS, Mesh, backwards, forwards
from polydet.networks._network import Network
from polydet.networks._states import FREE, IN, OUT
from polydet.search._model import NONE, VALUE, VARIABLE, WORK, State
from polydet.selection._cuts import Updates, pop, push
from polydet.simd._jit import routine
from polydet.trees._damping import Decay
from polydet.trees._elimination import EliminationOrder

# The error that one update may add. Densities that only guide the branching need few digits.
_MAX_ERROR = 1e-8

# A chosen edge conducts 2^_SHORT times better than any other.
_SHORT = 200


class DensityState(NamedTuple):
    updates: Updates
    fill: Fill
    links: Indices
    conductances: Floats  # log2 of each edge's.
    mantissas: Floats
    powers: Indices
    places: Indices
    table: Floats

    @staticmethod
    def of(network: Network, decay: Decay) -> "DensityState":
        """Set up a connected, undirected network without loops."""
        fill, _, links = EliminationOrder(network).arrays
        return DensityState(
            Updates.of(network, decay),
            fill,
            links,
            -np.minimum(decay.exponents(network.weights - network.weights.min()), 1e15) / np.log(2),
            np.empty((2, len(fill.rows))),
            np.empty(len(fill.rows), np.int64),
            np.empty_like(fill.starts),
            POWERS,
        )


@routine
def choose_by_density(state: State, guide: DensityState) -> None:
    """Branch on the free edge of highest density, and require it first.

    Only the value 1 competes. In a dense graph the likeliest choice of all is to forbid the
    heaviest edge, which decides almost nothing and makes the search several times as long.
    """
    states = state.states
    updates = guide.updates
    densities = guide.updates.vectors[0]
    if _synchronise(state, updates):
        for edge in range(len(states)):
            resistance = updates.resistances[updates.edges[0], edge]
            densities[edge] = resistance * updates.paths.scales[edge] ** 2
    else:
        _from_scratch(state, guide, densities)
    most, state.cells[VARIABLE], state.cells[VALUE] = -np.inf, NONE, IN
    for edge in range(len(states)):
        if states[edge] == FREE and not densities[edge] <= most:
            most, state.cells[VARIABLE] = densities[edge], edge


@routine
def _synchronise(state: State, updates: Updates) -> bool:
    """Pop the updates that no longer hold, and push the new ones. False if one is inaccurate."""
    states = state.states
    edges = updates.edges
    n = len(updates.inverse)
    depth = 0
    while depth < edges[0] and states[edges[depth + 1]] == updates.states[edges[depth + 1]]:
        depth += 1
    pop(updates, depth)
    for kind in (IN, OUT):
        for edge in range(len(states)):
            if states[edge] == kind and updates.states[edge] == FREE:
                state.cells[WORK] += 3 * n * (n + depth)
                if not push(updates, depth, edge, kind) < _MAX_ERROR:
                    pop(updates, depth)
                    return False
                depth += 1
    return True


@routine
def _from_scratch(state: State, guide: DensityState, densities: Floats) -> None:
    mantissas = guide.mantissas[0]
    shares = guide.mantissas[1]
    powers = guide.powers
    states = state.states
    for link in range(len(powers)):
        mantissas[link], shares[link], powers[link] = 0, 0, ABSENT
    for edge in range(len(states)):
        densities[edge] = _SHORT if states[edge] == IN else guide.conductances[edge]
        if states[edge] != OUT:
            powers[guide.links[edge]] = max(powers[guide.links[edge]], int(densities[edge]))
    for edge in range(len(states)):
        if states[edge] != OUT:
            mantissas[guide.links[edge]] += 2.0 ** (densities[edge] - powers[guide.links[edge]])
    last = len(guide.fill.starts) - 2
    mesh = Mesh(guide.fill, 0, mantissas, powers)
    forwards(mesh, 0, last, guide.places, guide.table)
    backwards(mesh, 0, last, guide.places, guide.table, shares)
    for edge in range(len(states)):
        link = guide.links[edge]
        densities[edge] = shares[link] * 2.0 ** (densities[edge] - powers[link]) / mantissas[link]
    state.cells[WORK] += len(guide.updates.inverse) ** 3
