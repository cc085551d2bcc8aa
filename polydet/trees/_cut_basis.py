"""The Laplacian in the basis of a minimum tree's cuts, where its constant term is invertible.

Kruskal's algorithm merges clusters of vertices, one weight after another. In each merge the
largest cluster is the ground, and each other one gets an unknown: its potential against the
ground. No edge that leaves it is lighter than the merge, so its column divides by that power of x.
What remains at x = 0 is block triangular, with the Laplacians of the tied edges as its blocks.

A directed graph is first balanced, by dividing each row by a power of x: then the lightest arcs
into and out of any set weigh the same, and Kruskal's algorithm may ignore directions.
"""

from dataclasses import replace
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Floats, Indices, Integers, inverse_permutation, largest, run_starts
from polydet.kernels._recurrence import BLOCK, Recurrence
from polydet.kernels._sparsity import fill_reducing
from polydet.networks._forest import DisjointSets
from polydet.networks._network import Network
from polydet.networks._spanning import edmonds, kruskal
from polydet.rings._matrix import Matrix
from polydet.rings._primes import wide_ceiling
from polydet.trees._laplacian import laplacian

# The most vertices times the largest weight. The history of the series takes twice as many vectors.
_MAX_HISTORY = 2**24

# Multiplicities that add up to more would leave only short primes.
_MAX_MULTIPLICITIES = 2**24

_SIDES: tuple[Literal["left", "right"], ...] = "left", "right"


class CutBasis(NamedTuple):
    """With the vertices in the order of the unknowns, and then the ground of them all."""

    recurrence: Recurrence
    arcs: Network  # With balanced weights. An edge is two arcs, whose id is its position.
    lengths: Floats  # Of the columns in the factors of the tied edges' Laplacians.

    @property
    def degree(self) -> int:
        """The most arcs into one vertex."""
        return int(np.bincount(self.arcs.heads).max())

    @property
    def ceiling(self) -> int:
        """For the primes. A sum has two terms for each arc into a vertex, or one a vertex."""
        degree = np.bincount(self.arcs.heads, self.arcs.multiplicities.astype(float)).max()
        return wide_ceiling(2 + max(self.arcs.size, 2 * int(degree)))

    @property
    def setup_cycles(self) -> float:
        return costs.wide_factorisation(self.recurrence.size, float((self.lengths**2).sum()))

    @property
    def step_cycles(self) -> float:
        r = self.recurrence
        return costs.lifting_step(
            len(r.near.rows), len(r.far.rows), self._entries, r.size, len(r.members)
        )

    @property
    def vectors(self) -> float:
        """In the memory of one thread."""
        return self.recurrence.size * (2 * self.recurrence.memory + 32) + 2 * self._entries

    @property
    def _entries(self) -> float:
        return 2 * float(self.lengths.sum()) + len(self.recurrence.leading.rows) / 2


def fits_history(network: Network) -> bool:
    """Whether the weights and the multiplicities are small enough for lifting."""
    small = network.factors is None or int(network.factors.sum()) <= _MAX_MULTIPLICITIES
    return small and network.size * largest(network.weights) <= _MAX_HISTORY


def cut_basis(network: Network) -> CutBasis:
    """For a network that has a tree, and weights that fit in an int64."""
    n, factors = network.size - 1, network.multiplicities.astype(np.int64)
    network = replace(network, ids=np.arange(len(network.tails)), factors=factors)
    closed = network if network.root is None else _balanced(network)
    closed = closed.weighted(closed.weights - closed.weights.min())
    levels, members, tails, heads = _clusters(closed)
    weights = closed.weights
    (tied,) = np.nonzero((tails != heads) & (levels[tails] == weights) & (levels[heads] == weights))
    order, lengths, *_ = fill_reducing(n + 1, tails[tied], heads[tied])
    order = order[np.argsort(levels[order], kind="stable")]
    place, levels = inverse_permutation(order), levels[order]

    arcs = closed.relabelled(n + 1, place)
    clusters = place[tails], place[heads]
    if network.root is None:
        arcs, clusters = arcs.both_ways(n), (np.append(*clusters), np.append(*clusters[::-1]))
    # An arc adds the potential of its head's cluster, less its tail's, where it ties with them.
    rows, columns = np.tile(arcs.heads, 2), np.append(*clusters)
    signs = np.append(-arcs.multiplicities, arcs.multiplicities)
    at = (levels[columns] == np.tile(arcs.weights, 2)) & (rows < n)
    leading = Matrix.from_terms(n, rows[at], columns[at], 0 * rows[at], signs[at])
    arcs = arcs.usable()
    far = arcs.weights >= levels[n - 1] + BLOCK
    far &= far.sum() > tuning.FAR_ARCS_PER_VERTEX * n
    lists = [members[v] for v in order[:n].tolist()]
    recurrence = Recurrence(
        laplacian(arcs.keep(~far), arcs.weights[~far]),
        laplacian(arcs.keep(far), arcs.weights[far]),
        leading,
        levels[:n],
        np.cumsum([0, *map(len, lists)]),
        place[list(chain.from_iterable(lists))],
        0 if network.root is None else int(_total_prices(arcs, -arcs.weights)[:n].max()),
    )
    return CutBasis(recurrence, arcs, lengths)


def _balanced(network: Network) -> Network:
    """With an arc from each vertex to the root, and with balanced weights.

    Scale row v by the polynomial of the arborescences from v. The flows into and out of any set
    then agree, by the Markov chain tree theorem, and so do their lowest powers.
    """
    n, everyone, root = network.size, np.arange(network.size), np.full(network.size, network.root)
    tails, heads = np.append(network.tails, everyone), np.append(network.heads, root)
    weights, ids = np.append(network.weights, 0 * root), np.append(network.ids, root)
    factors = np.append(network.multiplicities, np.ones_like(root))
    closed = Network(n, tails, heads, weights, ids, network.root, factors).keep(tails != heads)
    # One heavy arc from outside makes Edmonds' algorithm contract all vertices into one set.
    heavy = np.append(closed.weights, (n + 1) * (int(abs(weights).max()) + 1))
    tails, heads = np.append(closed.tails, n), np.append(closed.heads, 0)
    prices = _total_prices(Network(n + 1, tails, heads, heavy, heavy, n), heavy)
    return closed.weighted(closed.weights - prices[closed.heads])


def _total_prices(network: Network, weights: Integers) -> Integers:
    """For each vertex, the prices of Edmonds' sets that hold it.

    If the vertex becomes a root too, the least weight falls by at most that.
    """
    totals, parents, _ = edmonds(network, weights)
    for k in reversed(range(len(totals))):
        totals[k] += totals[parents[k]] if parents[k] >= 0 else 0
    return np.array(totals[: network.size])


def _clusters(network: Network) -> tuple[Indices, list[list[int]], Indices, Indices]:
    """Kruskal's clusters. Each is named after one vertex, and keeps that name if it is the ground.

    Gives each name's last weight and members, and for each edge the clusters of its ends just
    before its weight. The name that outlives all others has a weight above all edges.
    """
    n, weights = network.size, network.weights
    levels, members = np.full(n, weights.max() + 1), [[v] for v in range(n)]
    names, sets = np.arange(n), DisjointSets(n)
    tails, heads = np.full((2, len(weights)), -1)
    by_weight, tree = np.argsort(weights, kind="stable"), kruskal(network, weights)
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
                members[ground] += members[name]
    untied = tails < 0
    tails[untied] = heads[untied] = names[0]
    return levels, members, tails, heads
