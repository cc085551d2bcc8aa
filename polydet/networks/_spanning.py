"""Connectivity, and minimum spanning trees and arborescences."""

import heapq
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Indices, Integers, group_starts, integers
from polydet.base._words import plural
from polydet.networks._forest import Dendrogram, DisjointSets, components, roots_of
from polydet.networks._network import Network


def why_no_trees(network: Network) -> str | None:
    """The reason that there is no spanning tree, or None if there is one."""
    if network.root is None:
        if len(network.tails) < 64:  # Quicker without NumPy.
            sets = DisjointSets(network.size)
            count = network.size
            for u, v in zip(network.tails.tolist(), network.heads.tolist(), strict=True):
                count -= count > 1 and sets.join(u, v)
        else:
            count, _ = components(network.size, network.tails, network.heads)
        return f"the graph has {count:,} components" if count > 1 else None
    starts = group_starts(network.tails, network.size).tolist()
    heads = network.heads[np.argsort(network.tails, kind="stable")].tolist()
    reached = {network.root}
    frontier = [network.root]
    while frontier:
        vertex = frontier.pop()
        fresh = set(heads[starts[vertex] : starts[vertex + 1]]) - reached
        reached |= fresh
        frontier += fresh
    unreached = network.size - len(reached)
    return f"the root cannot reach {plural(unreached, 'vertex')}" if unreached else None


def kruskal(network: Network, weights: Integers) -> Indices:
    """The edges of a spanning forest of least weight, lightest first. Ignores directions."""
    sets = DisjointSets(network.size)
    chosen = []
    waiting = np.arange(len(weights))
    batch = 2 * network.size + 64
    while len(waiting):
        # Sort only the lightest edges. Most of the others close a cycle by then, and drop out.
        edges = waiting
        waiting = waiting[:0]
        if len(edges) > 2 * batch:
            split = np.argpartition(weights[edges], batch)
            edges, waiting = edges[split[:batch]], edges[split[batch:]]
        edges = edges[np.argsort(weights[edges], kind="stable")]
        ends = network.tails[edges].tolist(), network.heads[edges].tolist()
        chosen += [e for e, u, v in zip(edges.tolist(), *ends, strict=True) if sets.join(u, v)]
        if len(waiting):
            roots = roots_of(np.array(sets.parents))
            batch = 2 * batch
            waiting = waiting[roots[network.tails[waiting]] != roots[network.heads[waiting]]]
    return np.array(chosen, dtype=np.int64)


def lightest_tree(network: Network) -> Indices:
    """The edges of a tree of least weight. One must exist."""
    if network.root is None:
        return kruskal(network, network.weights)
    _, parents, entries = edmonds(network, network.weights)
    arcs = []
    entered = set()
    for k in sorted(entries, reverse=True):  # An arc into a set also serves the sets inside it.
        if k not in entered:
            arcs.append(entries[k])
            inner = int(network.heads[entries[k]])
            while inner != k:
                entered.add(inner)
                inner = parents[inner]
    return np.array(arcs, dtype=np.int64)


def lightest_edges(network: Network) -> Indices:
    """Tabulate the lightest edge between each two vertices, or -1. Directions are ignored."""
    order = np.argsort(network.weights, kind="stable")
    table = np.full((network.size,) * 2, -1)
    ends = np.sort((network.tails[order], network.heads[order]), axis=0)
    first = np.unique(ends[0] * network.size + ends[1], return_index=True)[1]
    table[ends[0, first], ends[1, first]] = order[first]
    return np.maximum(table, table.T)


def least_weight(network: Network, weights: Integers) -> int:
    """Find the least weight of a spanning tree, or of a forest if undirected parts fall apart."""
    if network.root is None:
        return int(weights[kruskal(network, weights)].sum())
    return sum(edmonds(network, weights).prices)


def weight_range(network: Network, weights: Integers) -> tuple[int, int]:
    if not weights.any():
        return 0, 0
    return least_weight(network, weights), -least_weight(network, -weights)


class Prices(NamedTuple):
    """Nested sets of vertices, each with a price: the dual of the lightest arborescence.

    Sets 0..size-1 are the vertices, and later ones are unions of earlier ones. An arc weighs at
    least the prices of the sets that it enters, and all prices add up to the least weight.
    """

    prices: list[int]
    parents: list[int]  # The next larger set, or -1.
    entries: dict[int, int]  # For each set but the root, an arc that enters it at its price.

    def paid(self, network: Network, prices: list[int]) -> Integers:
        """Add up `prices` over the sets that each arc enters."""
        above = [*prices, 0]  # The prices of a set and of all larger ones; the last is for -1.
        for k in reversed(range(len(prices))):
            above[k] += above[self.parents[k]]
        tree = Dendrogram(network.size)
        members = {k: k for k in range(network.size)}
        for k in sorted(range(len(prices)), key=lambda k: self.parents[k] % len(above)):
            parent = self.parents[k]
            if members.setdefault(parent, members[k]) != members[k]:
                tree.merge(members[k], members[parent], -above[parent])
        return integers(above[: network.size])[network.heads] + tree.heights(
            network.tails, network.heads
        )


def edmonds(network: Network, weights: Integers) -> Prices:
    """Edmonds' algorithm as Tarjan implements it: follow the cheapest arcs back, contract cycles.

    The root must reach every vertex.
    """
    n = network.size
    order = np.lexsort((weights, network.heads))
    arcs = list(
        zip(weights[order].tolist(), network.tails[order].tolist(), order.tolist(), strict=True)
    )
    starts = group_starts(network.heads, n).tolist()
    heaps = [arcs[starts[v] : starts[v + 1]] for v in range(n)]
    offsets, prices, parents = (
        [0] * n,
        [0] * n,
        [-1] * n,
    )  # An arc's key plus the offset is its cost.
    sets = DisjointSets(2 * n)
    done = {network.root}
    entries = {}
    for start in range(n):
        path: dict[int, None] = {}
        current = sets.find(start)
        while current not in done:
            path[current], heap = None, heaps[current]
            while (source := sets.find(heap[0][1])) == current:
                heapq.heappop(heap)
            prices[current], offsets[current] = heap[0][0] + offsets[current], -heap[0][0]
            entries[current], current = heap[0][2], source
            if source in path:
                cycle = [path.popitem()[0]]
                while cycle[-1] != source:
                    cycle.append(path.popitem()[0])
                current = len(prices)
                largest = max(cycle, key=lambda k: len(heaps[k]))
                for member in cycle:
                    parents[member] = sets.parents[member] = current
                    for key, *arc in heaps[member] if member != largest else ():
                        heapq.heappush(
                            heaps[largest], (key + offsets[member] - offsets[largest], *arc)
                        )
                heaps.append(heaps[largest])
                offsets.append(offsets[largest])
                prices.append(0)
                parents.append(-1)
        done.update(path)
    return Prices(prices, parents, entries)
