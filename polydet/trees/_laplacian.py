"""The matrix-tree theorem: a graph's trees as a determinant, with bounds from the graph."""

from functools import partial

import numpy as np

from polydet._arrays import Integers
from polydet._bounds import Bounds, line_maxima, product
from polydet._matrix import Matrix
from polydet._methods.choice import choose
from polydet._methods.plan import Plan, Terms
from polydet._packing import pack
from polydet.trees._graph import Network
from polydet.trees._spanning import kruskal


def plan_trees(network: Network, method: str) -> Plan[Terms]:
    """A plan for the wst-polynomial of a network that has a spanning tree."""
    if network.size == 1:
        return Plan.known({0: 1})
    network = network.keep((network.tails != network.heads) & _leads_on(network))
    packing = pack(network.weights, network.size - 1, partial(weight_range, network))
    bounds = Bounds(packing.low, packing.high, tree_bound(network), counting=True)
    return choose(laplacian(network, packing.exponents), bounds, method).then(packing.unpack)


def _leads_on(network: Network) -> Integers | bool:
    return True if network.root is None else network.heads != network.root


def ground(network: Network) -> int:
    """The vertex whose row and column are left out: the root, or else one of largest degree."""
    return int(_degrees(network).argmax()) if network.root is None else network.root


def laplacian(network: Network, exponents: Integers) -> Matrix:
    """The matrix whose determinant is Σ x^(sum of `exponents`) over all spanning trees.

    An arc from u to v adds x^w at (v, v) and -x^w at (v, u) (Tutte). An edge is two arcs.
    """
    tails, heads = network.tails, network.heads
    if network.root is None:
        tails, heads = np.concatenate((tails, heads)), np.concatenate((heads, tails))
        exponents = np.tile(exponents, 2)
    rows, columns, omitted = np.tile(heads, 2), np.concatenate((heads, tails)), ground(network)
    kept = (rows != omitted) & (columns != omitted)
    return Matrix.from_terms(
        network.size - 1,
        (rows - (rows > omitted))[kept],
        (columns - (columns > omitted))[kept],
        np.tile(exponents, 2)[kept],
        np.repeat([1, -1], len(heads))[kept],
    )


def tree_bound(network: Network) -> int:
    """A bound on the number of trees: each vertex but one picks the edge to its parent."""
    return product(np.delete(_degrees(network), ground(network)))


def _degrees(network: Network) -> Integers:
    degrees = np.bincount(network.heads, minlength=network.size)
    if network.root is None:
        degrees += np.bincount(network.tails, minlength=network.size)
    return degrees


def weight_range(network: Network, weights: Integers) -> tuple[int, int]:
    """Bounds on the weight of a spanning tree. For an undirected graph both are attained."""
    if not weights.any():
        return 0, 0
    if network.root is None:
        lightest, heaviest = (weights[kruskal(network, w)] for w in (weights, -weights))
    else:
        lightest = -np.delete(line_maxima(network.size, network.heads, -weights), network.root)
        heaviest = np.delete(line_maxima(network.size, network.heads, weights), network.root)
    return int(lightest.sum()), int(heaviest.sum())
