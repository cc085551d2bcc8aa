"""Reduction of a network to the part that matters for trees at most d above the minimum weight.

Edges that no such tree has are deleted, and those that all have are contracted. The remaining
blocks have small weights. Choosing one tree in each gives a tree of the network, whose excess over
the minimum is the sum of their excesses over their own minima.
"""

from dataclasses import replace

import numpy as np

from polydet.base._arrays import Array, Indices, integers
from polydet.networks._blocks import Decomposition, decompose
from polydet.networks._forest import Dendrogram, DisjointSets, RootedForest, components
from polydet.networks._network import Network
from polydet.networks._spanning import edmonds, kruskal


def narrow(network: Network, within: int) -> tuple[int, Decomposition]:
    """The minimum weight, and the blocks. The network must be `usable`, and have a tree."""
    if network.size == 1:
        return 0, Decomposition(network, [])
    if network.root is not None:
        return _narrow_directed(network, within)
    tree = kruskal(network, network.weights)
    useful = exchange_costs(network, tree) <= within
    forced = _irreplaceable(network, tree, useful, within)
    labels = components(network.size, network.tails[forced], network.heads[forced])
    blocks = []
    waiting = decompose(network.keep(useful).merged(*labels)).blocks
    while waiting:
        block = waiting.pop()
        if (layered := _split_at_gaps(block, within)) is None:
            blocks.append(block.weighted(integers(block.weights - block.weights.min())))
        else:
            waiting += decompose(layered).blocks
    # Every edge that is left lies on a cycle with edges near its weight, so none became a bridge.
    return int(network.weights[tree].sum()), Decomposition(network.keep(forced), blocks)


def exchange_costs(network: Network, tree: Indices) -> Array:
    """Find by how much the lightest tree through each edge exceeds `tree`, from `kruskal`."""
    dendrogram = Dendrogram(network.size)
    light = network.keep(tree)
    for edge in zip(
        light.tails.tolist(), light.heads.tolist(), light.weights.tolist(), strict=True
    ):
        dendrogram.merge(*edge)
    return network.weights - dendrogram.heights(network.tails, network.heads)


def _irreplaceable(network: Network, tree: Indices, useful: Array, within: int) -> Indices:
    """The edges of the tree whose cheapest replacement costs over `within` more."""
    replaced, spares = replacements(network, tree, np.flatnonzero(useful))
    cheap = replaced[network.weights[spares] - network.weights[replaced] <= within]
    return tree[~np.isin(tree, cheap)]


def replacements(network: Network, tree: Indices, candidates: Indices) -> tuple[Indices, Indices]:
    """The edges of the tree that one of the candidates can replace, and the lightest that can."""
    others = candidates[~np.isin(candidates, tree)]
    pairs = []
    if len(others):
        forest = RootedForest(network, tree)
        sets = DisjointSets(network.size)
        parents = forest.parents.tolist()
        edges = forest.edges.tolist()
        enter = forest.enter.tolist()
        others = others[np.argsort(network.weights[others], kind="stable")]
        ends = network.tails[others].tolist(), network.heads[others].tolist()
        # In order of weight, each edge becomes the replacement of the tree edges on its cycle that
        # have none yet.
        for spare, u, v in zip(others.tolist(), *ends, strict=True):
            while (u := sets.find(u)) != (v := sets.find(v)):
                lower = u if enter[u] > enter[v] else v
                sets.parents[lower] = parents[lower]
                pairs.append((edges[lower], spare))
    replaced, spares = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return replaced, spares


def _split_at_gaps(block: Network, within: int) -> Network | None:
    """Layers of edges between gaps of over `within`, each with the lighter ones contracted.

    No exchange can cross such a gap, so the layers' trees are independent.
    """
    order = np.argsort(block.weights, kind="stable")
    gaps = np.flatnonzero(np.diff(block.weights[order]) > within) + 1
    if not len(gaps):
        return None
    sets = DisjointSets(block.size)
    ends = []
    numbers: dict[tuple[int, int], int] = {}
    for layer, edges in enumerate(np.split(order, gaps)):
        pairs = list(zip(block.tails[edges].tolist(), block.heads[edges].tolist(), strict=True))
        ends += [
            numbers.setdefault((layer, sets.find(v)), len(numbers)) for pair in pairs for v in pair
        ]
        for pair in pairs:
            sets.join(*pair)
    tails, heads = np.array(ends[::2]), np.array(ends[1::2])
    return replace(block.keep(order), size=len(numbers), tails=tails, heads=heads)


def _narrow_directed(network: Network, within: int) -> tuple[int, Decomposition]:
    """Narrow a directed network, by the dual solution of Edmonds' algorithm.

    An arborescence exceeds the minimum by its arcs' reduced costs, plus the price of each set for
    each time beyond the first that it enters the set. So an arc with a reduced cost above `within`
    is deleted, and a price above `within` is lowered to within + 1.
    """
    dual = edmonds(network, network.weights)
    reduced = network.weights - dual.paid(network, dual.prices)
    lowered = [0] * network.size + [min(price, within + 1) for price in dual.prices[network.size :]]
    useful = reduced <= within
    kept = network.keep(useful)
    return sum(dual.prices), decompose(
        kept.weighted(integers(reduced[useful] + dual.paid(kept, lowered)))
    )
