"""Damped densities in the basis of a minimum tree's cuts, where updates are cheap and safe.

Let K have a row for each edge t of a minimum tree and a column for each edge e, holding
±x^((w(e) - w(t))/2) where t lies on e's path in the tree. No entry exceeds 1 and K contains an
identity, so KKᵀ is well conditioned whatever the weights. With G = (KKᵀ)⁻¹, the matrix KᵀGK is a
projection, and its diagonal holds the densities. Requiring or forbidding an edge changes G by
rank one (Sherman–Morrison). The updates are kept on a stack, so undoing one adds no error.

K itself is never formed. A table over pairs of vertices multiplies by it in O(n²): each path's
sum extends that of a shorter path, and is kept relative to the path's heaviest edge.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from polydet.base._arrays import Array, Floats, Indices
from polydet.networks._forest import RootedForest
from polydet.networks._network import Network
from polydet.networks._spanning import kruskal
from polydet.networks._states import FREE, IN
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.simd._jit import kernel, routine
from polydet.trees._damping import Decay

# Smaller factors are zero, which keeps their products clear of slow subnormal numbers.
_TINY = 1e-60

# The most resistances that a stack of updates may hold.
_CAPACITY = 2**24


class TreePaths(NamedTuple):
    """Vertices are numbered in preorder, and v stands for the edge to its parent too."""

    parents: Indices
    old: Floats  # The sum for the path from v to u < v is old[v, u] times that from v's parent,
    new: Floats  # plus new[v, u] times v's own term.
    lowers: Indices  # The ends of each edge; the later one first.
    uppers: Indices
    scales: Floats  # x^(half of each edge's weight over the heaviest on its path).


class Updates(NamedTuple):
    """G, and a stack of its rank-one updates. An edge's resistance is its density / scale²."""

    paths: TreePaths
    inverse: Floats  # G before any update.
    edges: Indices  # The number of updates, and then the edge of each.
    states: Array  # IN or OUT for an edge on the stack, and otherwise FREE.
    columns: Floats  # Update k adds columns[k, n]·ccᵀ to G, where c is columns[k, :n].
    resistances: Floats  # Row k has those after k updates.
    sums: Floats
    vectors: Floats

    @staticmethod
    def of(network: Network, decay: Decay) -> "Updates":
        """Set up a connected, undirected, oriented and `usable` network."""
        n = network.size
        m = len(network.tails)
        paths = _tree_paths(network, decay)

        def across(vector: Floats) -> Floats:
            multiply_across(paths, vector, np.empty((n, n)), result := np.empty(m))
            return result

        def along(amounts: Floats) -> Floats:
            multiply_along(paths, amounts, np.zeros((n, n)), result := np.zeros(n))
            return result

        units = np.eye(n)
        gram = np.array([along(paths.scales**2 * across(unit)) for unit in units])
        gram[0, 0] = 1
        inverse = np.ascontiguousarray(cho_solve(cho_factor(gram), units))
        depth = min(m, 1 + _CAPACITY // m)
        resistances = np.empty((depth + 1, m))
        resistances[0] = sum(across(u) * across(row) for u, row in zip(units, inverse, strict=True))
        edges, states = np.zeros(depth + 1, np.int64), np.zeros(m, np.int8)
        scratch = np.empty((n, n)), np.empty((2, max(m, n)))
        return Updates(
            paths, inverse, edges, states, np.empty((depth, n + 1)), resistances, *scratch
        )

    def densities(self) -> Floats:
        return self.resistances[self.edges[0]] * self.paths.scales**2


def _tree_paths(network: Network, decay: Decay) -> TreePaths:
    n = network.size
    forest = RootedForest(network, kruskal(network, network.weights))
    weights = network.weights - network.weights.min()
    parents, own = forest.enter[forest.parents[forest.order]], weights[forest.edges[forest.order]]
    heaviest = np.zeros((n, n), dtype=weights.dtype)
    for v in range(1, n):
        heaviest[v, :v] = heaviest[:v, v] = np.maximum(heaviest[parents[v], :v], own[v])
    ends = forest.enter[network.tails], forest.enter[network.heads]
    lowers = np.maximum(*ends)
    uppers = np.minimum(*ends)

    def root_of_decay(differences: Indices) -> Floats:
        factors = np.exp(-decay.exponents(np.maximum(differences, 0)) / 2)
        return factors * (factors > _TINY)

    old, new = (root_of_decay(heaviest - part) for part in (heaviest[parents], own[:, None]))
    scales = root_of_decay(weights - heaviest[lowers, uppers])
    return TreePaths(parents, old, new, lowers, uppers, scales)


@kernel
def push(updates: Updates, depth: int, edge: int, state: int) -> float:
    """Keep the first `depth` updates, and add one that puts an edge `IN` or `OUT`.

    Returns an estimate of the error that this adds to the densities. If that is infinite, the
    stack is full or the update would divide by zero, and nothing was added.
    """
    paths, inverse, edges, states, columns, resistances, sums, vectors = updates
    pop(updates, depth)
    n, m = len(inverse), len(states)
    if depth == len(columns):
        return np.inf
    voltages, path, column = vectors[0, :m], vectors[1, :n], columns[depth]
    for other in range(m):
        voltages[other] = other == edge
    for i in range(n):
        path[i] = 0
        for j in range(i):
            sums[i, j] = 0
    multiply_along(paths, voltages, sums, path)
    for i in range(n):
        column[i] = _dot(inverse[i], path)
    for earlier in range(depth):
        factor = columns[earlier, n] * _dot(columns[earlier], path)
        for i in range(n):
            column[i] += factor * columns[earlier, i]
    multiply_across(paths, column, sums, voltages)
    resistance = voltages[edge]
    conductance = paths.scales[edge] ** 2
    energy = 0.0
    numerator, denominator = (
        (-1.0, resistance) if state == IN else (conductance, 1 - conductance * resistance)
    )
    if not denominator > 0:
        return np.inf
    column[n] = numerator / denominator
    for other in range(m):
        resistances[depth + 1, other] = resistances[depth, other] + column[n] * voltages[other] ** 2
        energy += (states[other] == FREE) * (paths.scales[other] * voltages[other]) ** 2
    edges[0], edges[depth + 1], states[edge] = depth + 1, edge, state
    # In an exact projection, a column's squared length equals its diagonal entry.
    error = abs(energy - resistance) + 4 * UNIT_ROUNDOFF * max(resistances[0, edge], resistance)
    return abs(column[n]) * error + UNIT_ROUNDOFF


@routine
def pop(updates: Updates, depth: int) -> None:
    """Keep only the first `depth` updates."""
    for k in range(depth, updates.edges[0]):
        updates.states[updates.edges[k + 1]] = FREE
    updates.edges[0] = depth


@routine
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(b)):
        total += a[i] * b[i]
    return total


@kernel
def multiply_across(paths: TreePaths, vector: Floats, sums: Floats, result: Floats) -> None:
    """Kᵀ·vector, without each edge's scale. Position 0 of the vector is not used."""
    parents, old, new, lowers, uppers, _ = paths
    for v in range(len(parents)):
        sums[v, v], parent = 0, parents[v]
        for u in range(v):
            shorter = sums[parent, u] if u <= parent else -sums[u, parent]
            sums[v, u] = old[v, u] * shorter + new[v, u] * vector[v]
    for edge in range(len(result)):
        result[edge] = sums[lowers[edge], uppers[edge]]


@kernel
def multiply_along(paths: TreePaths, amounts: Floats, sums: Floats, result: Floats) -> None:
    """The transpose of `multiply_across`. `sums` must start as zeros."""
    parents, old, new, lowers, uppers, _ = paths
    for edge in range(len(amounts)):
        sums[lowers[edge], uppers[edge]] += amounts[edge]
    for v in range(len(parents) - 1, 0, -1):
        parent = parents[v]
        total = 0.0
        for u in range(v):
            total += new[v, u] * sums[v, u]
            if u <= parent:
                sums[parent, u] += old[v, u] * sums[v, u]
            else:
                sums[u, parent] -= old[v, u] * sums[v, u]
        result[v] = total
