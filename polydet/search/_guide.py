"""Damped densities inside the compiled search, for the paper's branchings maxSD and maxSD*.

Each decided edge is an update of rank one in the basis of `selection/_cuts.py`, kept on a stack, so
backtracking costs nothing and adds no error. Where an update would lose too many digits, that node
takes its densities from the star-mesh transformation instead.
"""

from typing import NamedTuple

import numpy as np

from polydet._arrays import Array, Floats, Indices
from polydet._compiled.jit import routine
from polydet._sparsity import Fill
from polydet.evaluation._flows import ABSENT, POWERS, backwards, forwards
from polydet.search._model import NONE, VALUE, VARIABLE, WORK, State
from polydet.selection._cuts import Projection, TreePaths, multiply_across, multiply_along
from polydet.selection._damping import Decay
from polydet.selection._states import FREE, IN, OUT
from polydet.trees._graph import Network
from polydet.trees._mesh import Mesh

# Numbers that the stack may hold.
_CAPACITY = 2**24

# An update may cancel this share of a resistance. Densities that only steer need few digits.
_LEAST_ROOM = 1e-7

# A chosen edge conducts 2^_SHORT times better than any other.
_SHORT = 200


class Guide(NamedTuple):
    paths: TreePaths
    inverse: Floats
    decided: Indices  # The number of updates, and then the edge of each.
    kinds: Array  # How each edge was decided when it was applied, or FREE.
    columns: Floats  # Of each update, and after it its gain.
    resistances: Floats  # Of every edge: at first, and after each update.
    sums: Floats
    vectors: Floats
    fill: Fill
    links: Indices
    conductances: Floats  # log2 of each edge's.
    mantissas: Floats
    powers: Indices
    places: Indices
    table: Floats

    @staticmethod
    def of(network: Network, decay: Decay) -> "Guide":
        """For a connected, undirected network without loops."""
        n, m, projection = network.size, len(network.tails), Projection.of(network, decay)
        depth, (fill, _, links) = min(m, _CAPACITY // m), Mesh(network).arrays
        resistances = np.empty((depth + 1, m))
        resistances[0] = projection.initial
        return Guide(
            projection.cuts.paths,
            np.ascontiguousarray(projection.inverse),
            np.zeros(depth + 1, np.int64),
            np.zeros(m, np.int8),
            np.empty((depth, n + 1)),
            resistances,
            np.empty((n, n)),
            np.empty((2, max(m, n))),
            fill,
            links,
            -np.minimum(decay.exponents(network.weights - network.weights.min()), 1e15) / np.log(2),
            np.empty((2, len(fill.rows))),
            np.empty(len(fill.rows), np.int64),
            np.empty_like(fill.starts),
            POWERS,
        )


@routine
def choose_by_density(state: State, guide: Guide) -> None:
    """Decide for the edge and the value with the highest density of all."""
    states, densities = state.states, guide.vectors[0]
    if _follow(state, guide):
        for edge in range(len(states)):
            densities[edge] = (
                guide.resistances[guide.decided[0], edge] * guide.paths.scales[edge] ** 2
            )
    else:
        _from_scratch(state, guide, densities)
    least, state.cells[VARIABLE] = np.inf, NONE
    for edge in range(len(states)):
        doubt = min(densities[edge], 1 - densities[edge])
        if states[edge] == FREE and not doubt >= least:
            least, state.cells[VARIABLE] = doubt, edge
            state.cells[VALUE] = IN if densities[edge] > 0.5 else OUT


@routine
def _follow(state: State, guide: Guide) -> bool:
    """Pop the updates that no longer hold, and push the new ones. False if one is unsafe."""
    states, decided, kinds, kept = state.states, guide.decided, guide.kinds, 0
    while kept < decided[0] and states[decided[kept + 1]] == kinds[decided[kept + 1]]:
        kept += 1
    for edge in decided[kept + 1 : decided[0] + 1]:
        kinds[edge] = FREE
    decided[0] = kept
    for kind in (IN, OUT):
        for edge in range(len(states)):
            if states[edge] == kind and kinds[edge] == FREE and not _push(state, guide, edge):
                return False
    return True


@routine
def _push(state: State, guide: Guide, edge: int) -> bool:
    top, n, m = guide.decided[0], len(guide.inverse), len(state.states)
    resistance, present = guide.resistances[top, edge], guide.paths.scales[edge] ** 2
    required = state.states[edge] == IN
    room = resistance / guide.resistances[0, edge] if required else 1 - present * resistance
    if top == len(guide.columns) or not room > _LEAST_ROOM:
        return False
    amounts, path, column = guide.vectors[0, :m], guide.vectors[1, :n], guide.columns[top]
    for other in range(m):
        amounts[other] = other == edge
    for i in range(n):
        path[i] = 0
        for j in range(i):
            guide.sums[i, j] = 0
    multiply_along(guide.paths, amounts, guide.sums, path)
    for i in range(n):
        column[i] = _dot(guide.inverse[i], path)
    for earlier in range(top):
        factor = guide.columns[earlier, n] * _dot(guide.columns[earlier], path)
        for i in range(n):
            column[i] += factor * guide.columns[earlier, i]
    multiply_across(guide.paths, column, guide.sums, amounts)
    column[n] = -1 / resistance if required else present / room
    for other in range(m):
        guide.resistances[top + 1, other] = (
            guide.resistances[top, other] + column[n] * amounts[other] ** 2
        )
    guide.decided[0], guide.decided[top + 1], guide.kinds[edge] = top + 1, edge, state.states[edge]
    state.cells[WORK] += 3 * n * (n + top)
    return True


@routine
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@routine
def _from_scratch(state: State, guide: Guide, densities: Floats) -> None:
    mantissas, shares, powers, states = (
        guide.mantissas[0],
        guide.mantissas[1],
        guide.powers,
        state.states,
    )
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
    forwards(guide.fill, 0, 0, last, mantissas, powers, guide.places, guide.table)
    backwards(guide.fill, 0, 0, last, mantissas, powers, guide.places, guide.table, shares)
    for edge in range(len(states)):
        link = guide.links[edge]
        densities[edge] = shares[link] * 2.0 ** (densities[edge] - powers[link]) / mantissas[link]
    state.cells[WORK] += len(guide.inverse) ** 3
