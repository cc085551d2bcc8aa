"""The Laplacian in the basis of a minimum tree's cuts, where its constant term is invertible.

Kruskal's algorithm merges clusters of vertices, one weight after another. In each merge the
largest cluster is the ground, and each other one gets an unknown: its potential against the
ground. No edge that leaves it is lighter than the merge, so its column divides by that power of x.
What remains at x = 0 is block triangular, with the Laplacians of the tied edges as its blocks.

A directed graph is first balanced, by dividing each row by a power of x: then the lightest arcs
into and out of any set weigh the same, and Kruskal's algorithm may ignore directions.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from polydet.base._arrays import Floats, Indices, Integers, inverse_permutation, run_starts
from polydet.kernels._sparsity import fill_reducing
from polydet.networks._forest import DisjointSets
from polydet.networks._network import Network
from polydet.networks._spanning import edmonds, kruskal

_SIDES: tuple[Literal["left", "right"], ...] = "left", "right"


class Crossings(NamedTuple):
    """Pairs of an edge and a cluster that holds only its head (sign 1) or its tail (sign -1)."""

    edges: Indices
    clusters: Indices
    signs: Indices


@dataclass(frozen=True, eq=False)
class CutBasis:
    """Vertex j gives its name to cluster j. The last vertex is the ground of them all.

    The potential of a vertex is the sum of z[j]/x^levels[j] over the clusters j that hold it.

    Attributes:
        network: With balanced weights from 0 up. An edge's id is its position in the block.
        levels: The weight at which each cluster is merged.
        grounds: The cluster into which it is merged.
        lengths: Of the columns in the factors of the tied edges' Laplacians.
    """

    network: Network
    levels: Indices
    grounds: Indices
    lengths: Floats

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return self.network.size - 1

    @cached_property
    def members(self) -> Crossings:
        """The clusters that hold each vertex, which takes the place of an edge."""
        return self.crossings(np.full(self.size, self.size), np.arange(self.size))

    def crossings(self, tails: Indices, heads: Indices) -> Crossings:
        """Find the clusters that hold just one end of each edge, by climbing from both ends."""
        edges = np.arange(len(tails))
        found = [(edges[:0],) * 3]
        while (apart := tails != heads).any():
            edges, tails, heads = edges[apart], tails[apart], heads[apart]
            is_head = self.levels[heads] <= self.levels[tails]
            found.append((edges, np.where(is_head, heads, tails), np.where(is_head, 1, -1)))
            heads = np.where(is_head, self.grounds[heads], heads)
            tails = np.where(is_head, tails, self.grounds[tails])
        edges, clusters, signs = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(edges, kind="stable")
        return Crossings(edges[order], clusters[order], signs[order])

    @property
    def excess(self) -> int:
        """A bound on how much longer a numerator of the unknowns is than their denominator."""
        network = self.network
        excess = int(self.levels[:-1].max())
        if network.root is not None:
            excess += int(_total_duals(network, -network.weights)[:-1].max())
        return excess


def cut_basis(network: Network) -> CutBasis:
    """Find the basis for a network that has a tree, and weights that fit in an int64."""
    factors = network.multiplicities.astype(np.int64)
    network = replace(network, ids=np.arange(len(network.tails)), factors=factors)
    closed = network if network.root is None else _balanced(network)
    closed = closed.weighted(closed.weights - closed.weights.min())
    levels, grounds, tails, heads = _clusters(closed)
    weights = closed.weights
    (tied,) = np.nonzero((tails != heads) & (levels[tails] == weights) & (levels[heads] == weights))
    order, lengths, *_ = fill_reducing(network.size, tails[tied], heads[tied])
    order = order[np.argsort(levels[order], kind="stable")]
    place = inverse_permutation(order)
    relabelled = closed.relabelled(network.size, place).usable()
    return CutBasis(relabelled, levels[order], place[grounds[order]], lengths)


def _balanced(network: Network) -> Network:
    """Add an arc from each vertex to the root, and balance the weights.

    Scale row v by the polynomial of the arborescences from v. The flows into and out of any set
    then agree, by the Markov chain tree theorem, and so do their lowest powers.
    """
    n = network.size
    everyone = np.arange(network.size)
    root = np.full(network.size, network.root)
    tails, heads = np.append(network.tails, everyone), np.append(network.heads, root)
    weights, ids = np.append(network.weights, 0 * root), np.append(network.ids, root)
    factors = np.append(network.multiplicities, np.ones_like(root))
    closed = Network(n, tails, heads, weights, ids, network.root, factors).keep(tails != heads)
    # One heavy arc from outside makes Edmonds' algorithm contract all vertices into one set.
    heavy = np.append(closed.weights, (n + 1) * (int(abs(weights).max()) + 1))
    tails, heads = np.append(closed.tails, n), np.append(closed.heads, 0)
    duals = _total_duals(Network(n + 1, tails, heads, heavy, heavy, n), heavy)
    return closed.weighted(closed.weights - duals[closed.heads])


def _total_duals(network: Network, weights: Integers) -> Integers:
    """Add up the dual variables of Edmonds' sets that hold each vertex.

    If the vertex becomes a root too, the least weight falls by at most that.
    """
    totals, parents, _ = edmonds(network, weights)
    for k in reversed(range(len(totals))):
        totals[k] += totals[parents[k]] if parents[k] >= 0 else 0
    return np.array(totals[: network.size])


def _clusters(network: Network) -> tuple[Indices, Indices, Indices, Indices]:
    """Kruskal's clusters. Each is named after one vertex, and keeps that name if it is the ground.

    Return each name's last weight and its ground, and for each edge the clusters of its ends just
    before its weight. The name that outlives all others has a weight above all edges.
    """
    n, weights = network.size, network.weights
    levels = np.full(n, weights.max() + 1)
    members = [[v] for v in range(n)]
    names = np.arange(n)
    sets = DisjointSets(n)
    parents = np.arange(n)
    tails, heads = np.full((2, len(weights)), -1)
    by_weight = np.argsort(weights, kind="stable")
    tree = kruskal(network, weights)
    firsts = run_starts(weights[tree])
    merges = weights[tree[firsts]]
    spans = (np.searchsorted(weights[by_weight], merges, side).tolist() for side in _SIDES)
    for weight, chosen, start, stop in zip(merges, np.split(tree, firsts[1:]), *spans, strict=True):
        edges = by_weight[start:stop]
        tails[edges], heads[edges] = names[network.tails[edges]], names[network.heads[edges]]
        pairs = list(zip(tails[chosen].tolist(), heads[chosen].tolist(), strict=True))
        for u, v in pairs:
            sets.join(u, v)
        grounds: dict[int, int] = {}
        merging = set(chain.from_iterable(pairs))
        for name in sorted(merging, key=lambda v: (v != network.root, -len(members[v]))):
            if (ground := grounds.setdefault(sets.find(name), name)) != name:
                levels[name], names[members[name]] = weight, ground
                parents[name] = ground
                members[ground] += members[name]
    untied = tails < 0
    tails[untied] = heads[untied] = names[0]
    return levels, parents, tails, heads
