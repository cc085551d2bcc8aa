"""Union-find, connected components, and rooted forests."""

from typing import Any

import numpy as np

from polydet.base._arrays import Array, Indices, group_starts, integers, inverse_permutation
from polydet.networks._network import Network


class DisjointSets:
    def __init__(self, size: int) -> None:
        self.parents = list(range(size))

    def find(self, vertex: int) -> int:
        parents = self.parents
        while (parent := parents[vertex]) != vertex:
            parents[vertex] = vertex = parents[parent]
        return vertex

    def join(self, u: int, v: int) -> bool:
        """Merge the set of u into that of v, and say whether they were apart."""
        u, v = self.find(u), self.find(v)
        self.parents[u] = v
        return u != v


def roots_of(parents: Indices) -> Indices:
    while not np.array_equal(above := parents[parents], parents):
        parents = above
    return parents


def components(size: int, tails: Indices, heads: Indices) -> tuple[int, Indices]:
    """The number of components, and that of each vertex (Shiloach and Vishkin)."""
    roots = np.arange(size)
    while (apart := (tails := roots[tails]) != (heads := roots[heads])).any():
        tails, heads = tails[apart], heads[apart]
        np.minimum.at(roots, np.maximum(tails, heads), np.minimum(tails, heads))
        roots = roots_of(roots)
    numbers = np.cumsum(roots == np.arange(size))
    return int(numbers[-1]), numbers[roots] - 1


class Dendrogram(DisjointSets):
    """Single-linkage clustering: sets that merge at rising heights, and when two vertices first
    met.

    Each set keeps its vertices in a list, and a merge concatenates two lists and records its height
    at the join. Two vertices first met at the largest height between them in the final list, which
    a sparse table finds.
    """

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._firsts = list(range(size))
        self._following = [-1] * size
        self._joints: list[Any] = [0] * size

    def merge(self, u: int, v: int, height: int) -> None:
        u, v = self.find(u), self.find(v)  # A set's name is the last vertex in its list.
        self.parents[u] = v
        self._following[u], self._joints[u] = self._firsts[v], height
        self._firsts[v] = self._firsts[u]

    def heights(self, us: Indices, vs: Indices) -> Array:
        """Find where pairs of distinct vertices were joined, once all sets have merged into one."""
        line = [self._firsts[self.find(0)]]
        while (vertex := self._following[line[-1]]) >= 0:
            line.append(vertex)
        position = inverse_permutation(np.array(line))
        maxima = integers(self._joints)[line]
        left = np.minimum(position[us], position[vs])
        lengths = abs(position[us] - position[vs])
        levels = np.frexp(lengths)[1] - 1
        result = np.empty(len(us), dtype=maxima.dtype)
        for level in range(int(levels.max(initial=0)) + 1):  # maxima[k] covers 2^level joints.
            here = np.flatnonzero(levels == level)
            width = 1 << level
            result[here] = np.maximum(
                maxima[left[here]], maxima[left[here] + lengths[here] - width]
            )
            maxima = np.maximum(maxima[:-width], maxima[width:])
        return result


class RootedForest:
    """Some edges of a network that form a forest, each tree rooted at its lowest vertex.

    Attributes:
        order: The vertices in preorder.
        parents: Of each vertex; a root is its own.
        edges: From each vertex to its parent, or -1.
        enter, leave: The descendants of v are at positions enter[v] up to leave[v] in `order`.
    """

    def __init__(self, network: Network, edges: Indices) -> None:
        ends = np.concatenate((network.tails[edges], network.heads[edges]))
        by_end = np.argsort(ends, kind="stable")
        n = network.size
        others, starts = np.roll(ends, len(edges))[by_end].tolist(), group_starts(ends, n).tolist()
        parents = [-1] * n
        order = []
        sizes = [1] * n
        for root in range(n):
            if parents[root] < 0:
                parents[root], stack = root, [root]
                while stack:
                    order.append(vertex := stack.pop())
                    for other in others[starts[vertex] : starts[vertex + 1]]:
                        if parents[other] < 0:
                            parents[other] = vertex
                            stack.append(other)
        for vertex in reversed(order):
            sizes[parents[vertex]] += sizes[vertex] * (parents[vertex] != vertex)
        self.order = np.array(order)
        self.parents = np.array(parents)
        self.edges = np.full(n, -1)
        tails, heads = network.tails[edges], network.heads[edges]
        self.edges[np.where(self.parents[tails] == heads, tails, heads)] = edges
        self.enter = inverse_permutation(self.order)
        self.leave = self.enter + sizes

    def in_subtree(self, ancestors: Array, vertices: Array) -> Array:
        """Whether each vertex lies in the subtree of its entry in `ancestors`."""
        at = self.enter[vertices]
        return (self.enter[ancestors] <= at) & (at < self.leave[ancestors])
