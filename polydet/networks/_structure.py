"""The edges that are in no spanning tree, and those in every one, from the graph alone."""

import numpy as np

from polydet.base._arrays import Indices
from polydet.networks._blocks import decompose
from polydet.networks._forest import RootedForest
from polydet.networks._network import Network


def possible_and_certain(network: Network) -> tuple[Indices, Indices]:
    """The ids of the edges in some tree and in every tree, of a `usable` network with a tree."""
    if network.root is None:
        return network.ids, decompose(network).forced.ids
    direct = np.bincount(network.heads[network.tails == network.root])
    undominated = np.count_nonzero(direct) == network.size - 1
    possible = network if undominated else network.keep(~_head_dominates_tail(network))
    return possible.ids, possible.ids[np.bincount(possible.heads)[possible.heads] == 1]


def _head_dominates_tail(network: Network) -> Indices:
    """A mask of the arcs whose tail the root can reach only through their head."""
    import networkx as nx

    graph = nx.DiGraph(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    graph.add_node(root := network.root)
    pairs = [pair for pair in nx.immediate_dominators(graph, root).items() if pair[0] != root]
    # `RootedForest` roots a tree at its lowest vertex, so rotate the numbers to make the root 0.
    below, above = (np.array(pairs, dtype=np.int64).reshape(-1, 2).T - (root or 0)) % network.size
    edges = np.arange(len(pairs))
    tree = RootedForest(Network(network.size, above, below, edges, edges), edges)
    return tree.in_subtree(
        *((ends - (root or 0)) % network.size for ends in (network.heads, network.tails))
    )
