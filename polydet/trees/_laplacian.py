"""The matrix-tree theorem: a graph's trees as a determinant, with bounds from the graph."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from polydet.base._arrays import Indices, Integers, integers
from polydet.linalg._request import Block
from polydet.networks._forest import components
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs
from polydet.networks._series_parallel import Reduction, may_reduce
from polydet.networks._spanning import weight_range
from polydet.rings._bounds import Bounds, product
from polydet.rings._matrix import Matrix
from polydet.rings._primes import MAX_POINTS
from polydet.rings._terms import Terms

# Edges for each vertex.
_DENSE = 64

# On fewer vertices, a closer bound on the number of trees would not save a prime.
_WORTH_FACTORISING = 100


def ground(network: Network) -> int:
    """The vertex whose row and column are left out: the root, or else one of largest degree."""
    return int(_degrees(network).argmax()) if network.root is None else network.root


def numbering(network: Network) -> Indices:
    """The row of each vertex. The ground's is one past the last."""
    vertices = np.arange(network.size)
    omitted = ground(network)
    return np.where(vertices == omitted, network.size - 1, vertices - (vertices > omitted))


def laplacian(network: Network, exponents: Integers) -> Matrix:
    """The matrix whose determinant is Σ x^(sum of `exponents`) over all spanning trees.

    An arc from u to v adds x^w at (v, v) and -x^w at (v, u) (Tutte). An edge is two arcs.
    Each x^w is multiplied by its edge's multiplicity.
    """
    numbers = numbering(network)
    tails, heads = numbers[network.tails], numbers[network.heads]
    factors = network.multiplicities
    if network.root is None:
        tails, heads = np.concatenate((tails, heads)), np.concatenate((heads, tails))
        exponents, factors = np.tile(exponents, 2), np.tile(factors, 2)
    rows = np.tile(heads, 2)
    columns = np.concatenate((heads, tails))
    kept = np.maximum(rows, columns) < network.size - 1
    signs = np.concatenate((factors, -factors))
    return Matrix.from_terms(
        network.size - 1, rows[kept], columns[kept], np.tile(exponents, 2)[kept], signs[kept]
    )


def laplacian_terms(network: Network) -> list[tuple[int, int, int, int]]:
    """The terms of a Laplacian in plain Python, for `plan_tiny`. Like ones are not added up."""
    last = network.size - 1
    terms = []
    omitted = last if network.root is None else network.root
    rows = [omitted if v == last else v for v in range(network.size)]
    rows[omitted] = last
    arrays = network.tails, network.heads, network.weights, network.multiplicities
    for tail, head, w, c in zip(*[array.tolist() for array in arrays], strict=True):
        u, v = rows[tail], rows[head]
        if v != last:
            terms.append((v, v, w, c))
        if u != last and network.root is None:
            terms.append((u, u, w, c))
        if u != last != v:
            terms += [(v, u, w, -c)] if network.root is not None else [(v, u, w, -c), (u, v, w, -c)]
    return terms


def tree_bound(network: Network) -> int:
    """A bound on the number of trees: each vertex but one picks the edge to its parent."""
    return product(np.delete(_degrees(network, network.factors), ground(network)))


def close_tree_bound(network: Network) -> int:
    """The product of the pivots in an incomplete Cholesky factorisation, for a plain graph.

    Eliminating a vertex takes at least 1/pivot from the diagonal at each later neighbour. What
    else it does only lowers later pivots. So upper bounds on the pivots give closer ones.
    """
    if network.root is not None or network.factors is not None or network.size < _WORTH_FACTORISING:
        return tree_bound(network)
    degrees = 1.0 * _degrees(network)
    omitted = ground(network)
    earlier = np.minimum(network.tails, network.heads)
    later = np.maximum(network.tails, network.heads)
    pivots = degrees
    for _ in range(4):
        taken = np.bincount(later, (earlier != omitted) / pivots[earlier], network.size)
        pivots = degrees - (1 - 1e-6) * taken  # The margin covers all rounding.
    return 2 << int((1 + 1e-9) * np.log2(np.delete(pivots, omitted)).sum() + 0.5)


def _degrees(network: Network, factors: Integers | None = None) -> Integers:
    sides = (network.heads,) if network.root is not None else (network.heads, network.tails)
    degrees = np.zeros(network.size, np.int64 if factors is None else factors.dtype)
    for ends in sides:
        np.add.at(degrees, ends, 1 if factors is None else factors)
    return degrees


def quota_matrix(network: Network, is_root_new: bool) -> Matrix:
    """Return the matrix whose determinant counts the trees with the fewest arcs from the root.

    Without those arcs the Laplacian has rows that add up to zero, so each row has one cofactor:
    the polynomial of the trees from its vertex. In each component, a column that holds the root's
    arcs adds those up (Koo, Globerson, Carreras and Collins). A new root has an arc to every row.
    """
    from_root = are_root_arcs(network)
    inner = network.keep(~from_root)
    matrix = laplacian(inner, inner.weights)
    labels = components(matrix.size, *matrix.pattern)[1]
    firsts = np.unique(labels, return_index=True)[1]
    matrix = matrix.select(~np.isin(matrix.columns, firsts))
    if is_root_new:
        return matrix.plus(np.arange(matrix.size), firsts[labels], 0, 1)
    arcs = network.keep(from_root)
    rows = numbering(network)[arcs.heads]
    own = rows, firsts[labels[rows]], arcs.weights, arcs.multiplicities
    return Matrix.from_terms(matrix.size, *map(np.append, matrix.identity[1:], own))


class LaplacianBlock(Block):
    """A block of a graph that has a tree, as a determinant for the planner.

    If `reducible`, series and parallel edges are merged first. With `within`, only the terms up
    to that far above the lowest need be right in `closed_form`.
    """

    def __init__(self, network: Network, reducible: bool, within: int | None = None) -> None:
        self.network = network
        self._reducible = reducible
        self._within = within
        self._reduction: Reduction | None = None

    @cached_property
    def matrix(self) -> Matrix:
        network, reduction = self.network, self._reduction
        if self._reducible and (reduction is None or reduction.is_truncated):
            reduction = Reduction(network)
        if reduction and 2 * reduction.size < network.size:
            return reduction.matrix()
        return laplacian(network, network.weights)

    @property
    def exponents(self) -> Integers:
        return self.network.weights

    @property
    def order(self) -> int:
        return self.network.size - 1

    def exponent_range(self, exponents: Integers) -> tuple[int, int]:
        return weight_range(self.network, exponents)

    def with_exponents(self, exponents: Integers) -> Self:
        if np.array_equal(exponents, self.exponents):
            return self
        return type(self)(self.network.weighted(exponents), self._reducible, self._within)

    def without_common_powers(self) -> tuple[int, Self]:
        least = int(self.exponents.min())
        return self.order * least, self.with_exponents(integers(self.exponents - least))

    def bounds(self, low: int, high: int) -> Bounds:
        return Bounds(low, high, close_tree_bound(self.network), counting=True)

    def max_terms(self, bounds: Bounds) -> int:
        return bounds.magnitude

    def direct_sum(self, others: Sequence[Self]) -> Self:
        """The blocks joined at their vertex 0, which is the root if they have one."""
        blocks = [block.network for block in (self, *others)]
        offsets = np.cumsum([0, *(block.size - 1 for block in blocks)])
        shifts = np.repeat(offsets[:-1], [len(block.tails) for block in blocks])
        tails, heads, weights, ids = (
            np.concatenate([getattr(block, name) for block in blocks])
            for name in ("tails", "heads", "weights", "ids")
        )
        tails, heads = ((ends + shifts) * (ends > 0) for ends in (tails, heads))
        joined = Network(int(offsets[-1]) + 1, tails, heads, weights, ids, self.network.root)
        return type(self)(joined, reducible=False)

    def closed_form(self) -> Terms | None:
        """The polynomial of a series-parallel block."""
        self._reducible = self._reducible and may_reduce(self.network)
        if not self._reducible:
            return None
        self._reduction = Reduction(self.network, self._within)
        self._reducible = 2 * self._reduction.size < self.network.size
        return self._reduction.polynomial()

    def is_hopeless(self, bounds: Bounds) -> bool:
        """Whether the graph is so large and dense that no method gets around the points."""
        edges = len(self.exponents)
        vertices = self.network.size
        return bounds.points > MAX_POINTS and edges > _DENSE * vertices > _DENSE**2
