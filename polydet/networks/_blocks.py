"""Splitting a network into blocks whose trees combine independently."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Indices, distinct, run_starts
from polydet.networks._forest import RootedForest, components
from polydet.networks._network import Network
from polydet.networks._spanning import kruskal

# A smaller directed graph is counted whole in less time than importing SciPy takes.
_WORTH_SPLITTING = 12


class Decomposition(NamedTuple):
    """A tree consists of all `forced` edges and of one tree from each block."""

    forced: Network
    blocks: list[Network]


def decompose(network: Network) -> Decomposition:
    """Biconnected blocks, or strong components if directed. The network must be `usable`."""
    if not len(network.tails):
        return Decomposition(network, [])
    labels = _biconnected(network) if network.root is None else _strong(network)
    alone = np.bincount(labels)[labels] == 1
    order = np.flatnonzero(~alone)
    order = order[np.argsort(labels[order], kind="stable")]
    cuts = pairwise([*run_starts(labels[order]).tolist(), len(order)])
    return Decomposition(network.keep(alone), [_compact(network.keep(order[a:b])) for a, b in cuts])


def _biconnected(network: Network) -> Indices:
    """The block of each edge, by Tarjan and Vishkin: any spanning forest will do."""
    tails, heads = network.tails, network.heads
    forest = RootedForest(network, kruskal(network, network.weights))
    enter, parents = forest.enter, forest.parents
    # The earliest and the latest vertex that an edge from within each subtree reaches.
    reach = np.stack((-enter, enter))
    for ends, others in ((tails, heads), (heads, tails)):
        np.maximum.at(reach[0], ends, -enter[others])
        np.maximum.at(reach[1], ends, enter[others])
    (early, late), above = reach.tolist(), parents.tolist()
    for vertex in forest.order[::-1].tolist():
        parent = above[vertex]
        early[parent] = max(early[parent], early[vertex])
        late[parent] = max(late[parent], late[vertex])
    escapes = np.flatnonzero(
        (-np.array(early) < enter[parents]) | (np.array(late) >= forest.leave[parents])
    )
    # A vertex now stands for the edge to its parent.
    lower, upper = np.where(enter[tails] > enter[heads], (tails, heads), (heads, tails))
    across = ~forest.in_subtree(upper, lower)
    links = (
        np.concatenate((lower[across], escapes)),
        np.concatenate((upper[across], parents[escapes])),
    )
    return components(network.size, *links)[1][lower]


def _strong(network: Network) -> Indices:
    """The strong component of each arc's head: a cycle of parents cannot leave one."""
    if network.size < _WORTH_SPLITTING:
        return np.zeros_like(network.heads)
    from scipy.sparse import csgraph, csr_matrix

    arcs = np.ones(len(network.tails), dtype=bool), (network.tails, network.heads)
    graph = csr_matrix(arcs, shape=(network.size, network.size))
    return csgraph.connected_components(graph, connection="strong")[1][network.heads].astype(
        np.int64
    )


def _compact(block: Network) -> Network:
    """The block on only the vertices that it touches. Tails outside it become the root."""
    tails, heads = block.tails + 1, block.heads + 1
    if block.root is not None:
        tails = tails * np.isin(tails, heads)
    vertices, ends = distinct(np.concatenate((tails, heads)))
    root = None if block.root is None else 0
    return replace(
        block, size=len(vertices), tails=ends[: len(tails)], heads=ends[len(tails) :], root=root
    )
