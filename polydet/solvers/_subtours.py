"""Separation of the subtour constraints: a tree has fewer than |S| edges within a vertex set S."""

from collections.abc import Iterator

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.networks._forest import DisjointSets, components
from polydet.networks._network import Network

# Values within this of 0 or 1 count as that, and smaller excesses are not worth a cut.
_TINY, _WORTHWHILE = 1e-6, 1e-3

# Capacities are integers, with this for 1.
_SCALE = 2**16


def violated_sets(network: Network, values: Floats, thorough: bool) -> list[Array]:
    """Find masks of vertices whose edges' values add up to too much.

    If any set's do, that finds one for whole values, and if it is `thorough` for any values.
    """
    support = network.keep(values > _TINY)
    values = values[values > _TINY]
    found = list(_by_merging(support, values))
    return list(_by_minimum_cuts(support, values)) if thorough and not found else found


def _by_merging(network: Network, values: Floats) -> Iterator[Array]:
    """Try the clusters that Kruskal's algorithm forms from the largest values."""
    sets = DisjointSets(network.size)
    members = {v: [v] for v in range(network.size)}
    inside = dict.fromkeys(members, 0.0)
    reported: set[int] = set()
    for edge in np.argsort(-values, kind="stable").tolist():
        u, v = sets.find(int(network.tails[edge])), sets.find(int(network.heads[edge]))
        if u != v:
            sets.join(u, v)
            u, v = (u, v) if sets.find(u) == u else (v, u)
            members[u] += members.pop(v)
            inside[u] += inside.pop(v)
            reported.discard(u)
        inside[u] += values[edge]
        if inside[u] > len(members[u]) - 1 + _WORTHWHILE and u not in reported:
            reported.add(u)
            yield np.isin(np.arange(network.size), members[u])


def _by_minimum_cuts(network: Network, values: Floats) -> Iterator[Array]:
    """Minimise |S| - x(E(S)) over the sets with each first vertex (Padberg and Wolsey).

    The edges at 1 form a forest, whose trees shrink to single vertices first.
    """
    from scipy.sparse import csgraph, csr_matrix

    is_one = values > 1 - _TINY
    n, labels = components(network.size, network.tails[is_one], network.heads[is_one])
    tails, heads = labels[network.tails], labels[network.heads]
    crossing = tails != heads
    chords = np.bincount(tails, values * (~crossing & ~is_one), n)
    yield from (labels == label for label in np.flatnonzero(chords > _WORTHWHILE))
    tails, heads, values = tails[crossing], heads[crossing], values[crossing]
    halves = np.rint(values * _SCALE / 2).astype(np.int64)
    own = _SCALE - np.bincount(np.append(tails, heads), np.tile(halves, 2), n).astype(np.int64)
    vertices: Indices = np.arange(n)
    rows = np.concatenate((tails, heads, np.full(n, n), vertices))
    columns = np.concatenate((heads, tails, vertices, np.full(n, n + 1)))
    into, out = np.maximum(-own, 0), np.maximum(own, 0)
    for first in range(n - 1):
        into[first] = 2**29
        capacities = np.concatenate((halves, halves, into, out)).astype(np.int32)
        graph = csr_matrix((capacities, (rows, columns)), (n + 2, n + 2))
        residual = graph - csgraph.maximum_flow(graph, n, n + 1).flow
        residual.eliminate_zeros()
        is_inside = np.isin(vertices, csgraph.breadth_first_order(residual, n)[0])
        if values[is_inside[tails] & is_inside[heads]].sum() > is_inside.sum() - 1 + _WORTHWHILE:
            yield is_inside[labels]
        into[first], out[first] = 0, 2**29  # Later sets leave this vertex out.
