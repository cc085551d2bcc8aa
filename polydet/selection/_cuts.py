"""Damped densities in the basis of a minimum tree's cuts, where updates are cheap and safe.

Let K have a row for each edge t of a minimum tree and a column for each edge e, holding
±x^((w(e) - w(t))/2) where t lies on e's path in the tree. No entry exceeds 1 and K contains an
identity, so KKᵀ is well conditioned whatever the weights. With G = (KKᵀ)⁻¹, the matrix KᵀGK is a
projection, and its diagonal holds the densities. Requiring or forbidding an edge changes G by
rank one.

K itself is never formed. A table over pairs of vertices multiplies by it in O(n²): each path's
sum extends that of a shorter path, and is kept relative to the path's heaviest edge.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from polydet._arrays import Floats, Indices
from polydet._compiled.jit import kernel
from polydet._wide import UNIT_ROUNDOFF
from polydet.selection._damping import Decay
from polydet.trees._forest import RootedForest
from polydet.trees._graph import Network
from polydet.trees._spanning import kruskal

# Smaller factors are zero, which keeps their products clear of slow subnormal numbers.
_TINY = 1e-60


class TreePaths(NamedTuple):
    """Vertices are numbered in preorder, and v stands for the edge to its parent too."""

    parents: Indices
    old: Floats  # The sum for the path from v to u < v is old[v, u] times that from v's parent,
    new: Floats  # plus new[v, u] times v's own term.
    lowers: Indices  # The ends of each edge; the later one first.
    uppers: Indices
    scales: Floats  # x^(half of each edge's weight over the heaviest on its path).


class Cuts:
    """Multiplication by K and by its transpose, for a connected, oriented, `usable` network."""

    def __init__(self, network: Network, decay: Decay) -> None:
        n, forest = network.size, RootedForest(network, kruskal(network, network.weights))
        weights = network.weights - network.weights.min()
        parents, own = (
            forest.enter[forest.parents[forest.order]],
            weights[forest.edges[forest.order]],
        )
        heaviest = np.zeros((n, n), dtype=weights.dtype)
        for v in range(1, n):
            heaviest[v, :v] = heaviest[:v, v] = np.maximum(heaviest[parents[v], :v], own[v])
        ends = forest.enter[network.tails], forest.enter[network.heads]
        lowers, uppers = np.maximum(*ends), np.minimum(*ends)

        def root_of_decay(differences: Indices) -> Floats:
            factors = np.exp(-decay.exponents(np.maximum(differences, 0)) / 2)
            return factors * (factors > _TINY)

        old, new = (root_of_decay(heaviest - part) for part in (heaviest[parents], own[:, None]))
        self.paths = TreePaths(
            parents, old, new, lowers, uppers, root_of_decay(weights - heaviest[lowers, uppers])
        )
        self.size, self.scales = n, self.paths.scales

    def across(self, vector: Floats) -> Floats:
        """Kᵀ·vector, but before each edge's scale. Position 0 of a vector is not used."""
        result = np.empty(len(self.scales))
        multiply_across(self.paths, vector, np.empty((self.size, self.size)), result)
        return result

    def along(self, amounts: Floats) -> Floats:
        """The transpose of `across`."""
        result = np.zeros(self.size)
        multiply_along(self.paths, amounts, np.zeros((self.size, self.size)), result)
        return result


@dataclass(frozen=True, eq=False)
class Projection:
    """The densities after some updates, and a running estimate of what those have cost."""

    cuts: Cuts
    inverse: Floats
    densities: Floats
    present: Floats  # The squared scale of each edge, or 0 once it is forbidden.
    initial: Floats  # The largest that each edge's resistance has been.
    drift: float = 0

    @staticmethod
    def of(network: Network, decay: Decay) -> "Projection":
        cuts = Cuts(network, decay)
        present, units = cuts.scales**2, np.eye(cuts.size)
        gram = np.array([cuts.along(present * cuts.across(unit)) for unit in units])
        gram[0, 0] = 1
        inverse = cho_solve(cho_factor(gram), units)
        resistances = np.zeros_like(present)
        for unit, row in zip(units, inverse, strict=True):
            resistances += cuts.across(unit) * cuts.across(row)
        return Projection(cuts, inverse, present * resistances, present, resistances)

    def decided(self, edge: int, required: bool) -> "Projection":
        """With one more edge, by position, required or forbidden. Check the `drift`."""
        cuts, unit, present = self.cuts, np.zeros(len(self.present)), self.present
        unit[edge] = 1
        column = np.einsum("ij,j", self.inverse, cuts.along(unit))
        voltages = cuts.across(column)
        resistance, energies = voltages[edge], present * voltages**2
        # In a projection, a column's squared length is its diagonal entry.
        slip = abs(energies.sum() - resistance) + 4 * UNIT_ROUNDOFF * max(
            self.initial[edge], resistance
        )
        gain, room = (
            (-1, resistance) if required else (present[edge], 1 - present[edge] * resistance)
        )
        if not room > 0:
            return Projection(cuts, self.inverse, self.densities, present, self.initial, np.inf)
        inverse = self.inverse + np.outer(column * (gain / room), column)
        densities = self.densities + energies * (gain / room)
        drift = self.drift + abs(gain) * slip / room + UNIT_ROUNDOFF
        return Projection(cuts, inverse, densities, present * (1 - unit), self.initial, drift)


@kernel
def multiply_across(paths: TreePaths, vector: Floats, sums: Floats, result: Floats) -> None:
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
    parents, old, new, lowers, uppers, _ = paths
    for edge in range(len(amounts)):
        sums[lowers[edge], uppers[edge]] += amounts[edge]
    for v in range(len(parents) - 1, 0, -1):
        parent, total = parents[v], 0.0
        for u in range(v):
            total += new[v, u] * sums[v, u]
            if u <= parent:
                sums[parent, u] += old[v, u] * sums[v, u]
            else:
                sums[u, parent] -= old[v, u] * sums[v, u]
        result[v] = total
