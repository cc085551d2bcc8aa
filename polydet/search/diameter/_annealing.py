"""Good trees of limited depth, by simulated annealing on the vertices' labels (Gruber and Raidl).

Each vertex hangs from its nearest one with a lower label. The centre has the labels below `first`,
one for each of its vertices.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.search.diameter._flows import MISSING
from polydet.simd._jit import kernel, routine
from polydet.simd._random import uniform


class Neighbours(NamedTuple):
    costs: Indices  # For each pair of vertices, or MISSING.
    nearest: Indices  # For each vertex, all others by cost.


@kernel
def anneal(
    graph: Neighbours,
    best: Indices,
    work: Indices,
    first: int,
    last: int,
    moves: int,
    heat: float,
    state: Array,
) -> None:
    """Improve the labels in `best`, and write their parents below them."""
    labels, parents, paid = work[0], work[1], work[2]
    n, total, record = len(labels), 0, 2**62
    for v in range(n):
        labels[v] = best[0, v]
    for v in range(n):
        paid[v] = 0
        total += _attach(graph, labels, parents, paid, v)
    for move in range(moves):
        if total < record:
            record = total
            for v in range(n):
                best[0, v], best[1, v] = labels[v], parents[v]
        v, choice = int(uniform(state) * n), uniform(state)
        u, old = v, labels[v]
        if old < first or choice < 0.4:  # Swap with a neighbour.
            u = graph.nearest[v, int(uniform(state) ** 3 * min(n - 1, 24))]
        new = labels[u] if u != v else first + int(uniform(state) * (last - first + 1))
        if new != old:
            rise = _relabel(graph, labels, parents, paid, v, new)
            rise += _relabel(graph, labels, parents, paid, u, old) if u != v else 0
            if rise > -heat * (1 - move / moves) * np.log(1 - uniform(state)):
                rise += _relabel(graph, labels, parents, paid, u, new) if u != v else 0
                rise += _relabel(graph, labels, parents, paid, v, old)
            total += rise


@routine
def _relabel(
    graph: Neighbours, labels: Indices, parents: Indices, paid: Indices, v: int, label: int
) -> int:
    """Returns the rise in cost."""
    old, labels[v], costs = labels[v], label, graph.costs[v]
    rise = _attach(graph, labels, parents, paid, v)
    for u in range(np.uint64(len(labels) if label > old else 0)):
        if parents[u] == v and labels[u] <= label:
            rise += _attach(graph, labels, parents, paid, np.int64(u))  # type: ignore[arg-type]
    for u in range(np.uint64(len(labels) if label < old else 0)):
        if costs[u] < paid[u] and label < labels[u]:
            rise, parents[u], paid[u] = rise + costs[u] - paid[u], v, costs[u]
    return rise


@routine
def _attach(graph: Neighbours, labels: Indices, parents: Indices, paid: Indices, v: int) -> int:
    before, parents[v], paid[v] = paid[v], -1, MISSING
    for u in graph.nearest[v]:
        if labels[np.uint64(u)] < labels[v]:
            parents[v], paid[v] = u, graph.costs[v, u]
            break
    return paid[v] - before
