"""The matrix-tree theorem: a graph's trees as a determinant, with bounds from the graph."""

import numpy as np

from polydet._arrays import Indices, Integers
from polydet._bounds import product
from polydet._matrix import Matrix
from polydet.trees._graph import Network


def ground(network: Network) -> int:
    """The vertex whose row and column are left out: the root, or else one of largest degree."""
    return int(_degrees(network).argmax()) if network.root is None else network.root


def numbering(network: Network) -> Indices:
    """The row of each vertex. The ground's is one past the last."""
    vertices, omitted = np.arange(network.size), ground(network)
    return np.where(vertices == omitted, network.size - 1, vertices - (vertices > omitted))


def laplacian(network: Network, exponents: Integers, factors: Integers | None = None) -> Matrix:
    """The matrix whose determinant is Σ x^(sum of `exponents`) over all spanning trees.

    An arc from u to v adds x^w at (v, v) and -x^w at (v, u) (Tutte). An edge is two arcs.
    With `factors`, each x^w is multiplied by its own.
    """
    numbers = numbering(network)
    tails, heads = numbers[network.tails], numbers[network.heads]
    factors = np.ones_like(tails) if factors is None else factors
    if network.root is None:
        tails, heads = np.concatenate((tails, heads)), np.concatenate((heads, tails))
        exponents, factors = np.tile(exponents, 2), np.tile(factors, 2)
    rows, columns = np.tile(heads, 2), np.concatenate((heads, tails))
    kept = np.maximum(rows, columns) < network.size - 1
    signs = np.concatenate((factors, -factors))
    return Matrix.from_terms(
        network.size - 1, rows[kept], columns[kept], np.tile(exponents, 2)[kept], signs[kept]
    )


def tree_bound(network: Network) -> int:
    """A bound on the number of trees: each vertex but one picks the edge to its parent."""
    return product(np.delete(_degrees(network), ground(network)))


def _degrees(network: Network) -> Integers:
    degrees = np.bincount(network.heads, minlength=network.size)
    if network.root is None:
        degrees += np.bincount(network.tails, minlength=network.size)
    return degrees
