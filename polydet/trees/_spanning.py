"""Components, and spanning trees of least weight."""

import numpy as np

from polydet._arrays import Indices, Integers, group_starts
from polydet.trees._graph import Network


class Forest:
    """Disjoint sets of vertices, with path halving."""

    def __init__(self, size: int) -> None:
        self.parents = list(range(size))

    def find(self, vertex: int) -> int:
        parents = self.parents
        while (parent := parents[vertex]) != vertex:
            parents[vertex] = vertex = parents[parent]
        return vertex

    def join(self, u: int, v: int) -> bool:
        """Merge two sets, and say whether they were apart."""
        u, v = self.find(u), self.find(v)
        self.parents[u] = v
        return u != v

    def labels(self) -> tuple[int, Indices]:
        """The number of sets, and the number of each vertex's set."""
        roots, labels = np.unique(
            [self.find(v) for v in range(len(self.parents))], return_inverse=True
        )
        return len(roots), labels


def kruskal(network: Network, weights: Integers) -> Indices:
    """The edges of a spanning forest of least weight, lightest first. Ignores directions."""
    forest, chosen = Forest(network.size), []
    order = np.argsort(weights, kind="stable")
    stride = 4 * network.size  # A dense graph is spanned long before its last edge.
    for start in range(0, len(order), stride):
        edges = order[start : start + stride]
        ends = network.tails[edges].tolist(), network.heads[edges].tolist()
        chosen += [e for e, u, v in zip(edges.tolist(), *ends, strict=True) if forest.join(u, v)]
        if len(chosen) == network.size - 1:
            break
    return np.array(chosen, dtype=np.int64)


def count_components(network: Network) -> int:
    return network.size - len(kruskal(network, np.zeros_like(network.tails)))


def count_unreached(network: Network, root: int) -> int:
    """The number of vertices to which no directed path leads from `root`."""
    starts = group_starts(network.tails, network.size).tolist()
    heads = network.heads[np.argsort(network.tails, kind="stable")].tolist()
    reached, frontier = {root}, [root]
    while frontier:
        vertex = frontier.pop()
        fresh = set(heads[starts[vertex] : starts[vertex + 1]]) - reached
        reached |= fresh
        frontier += fresh
    return network.size - len(reached)


def why_no_trees(network: Network) -> str | None:
    """The reason that there is no spanning tree, or None if there is one."""
    if network.root is None:
        components = count_components(network)
        return f"the graph has {components:,} components" if components > 1 else None
    unreached = count_unreached(network, network.root)
    return f"the root cannot reach {unreached:,} of the vertices" if unreached else None
