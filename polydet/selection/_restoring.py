"""Drawing a tree by undoing the star-mesh transformation, whatever the spread of the conductances.

A tree gives each vertex but the ground a link to its parent. Removing a vertex v adds the
conductance c(a, v)·c(v, b)/d(v) to each link from a to b. Take a random tree of the smaller
network, and let each of its links come from one of its summands, in proportion. The links that do
not come from v are distributed as in the larger network. Given those, the others must lead to v,
and v's parent is drawn among the neighbours that still reach the ground.

So the vertices are restored in reverse order, and nothing is ever subtracted.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.kernels.floating._densities import (
    ABSENT,
    POWERS,
    Mesh,
    direct_shares,
    eliminated,
    power_of_two,
)
from polydet.rings._extended import Extended
from polydet.runtime._progress import call_cancellable
from polydet.simd._jit import inline, kernel
from polydet.simd._random import uniform
from polydet.trees._elimination import EliminationOrder


class Restoration(NamedTuple):
    mesh: Mesh
    starts: Indices  # The edges of link k are edges[starts[k] : starts[k + 1]].
    edges: Indices
    shares: Floats  # Of each edge in its link's conductance.

    @staticmethod
    def of(order: EliminationOrder, conductances: Extended, seconds: float) -> "Restoration":
        fill, mirror, links = order.arrays
        mesh = eliminated(fill, mirror, links, conductances, seconds)
        starts = group_starts(links, len(mesh.powers))
        shares = direct_shares(mesh, links, conductances)
        return Restoration(mesh, starts, np.argsort(links, kind="stable"), shares)

    def draw(self, count: int, seed: int) -> Indices:
        """A row of edges for each tree."""
        n = len(self.mesh.fill.starts) - 1
        trees, work = np.empty((count, n - 1), dtype=np.int64), np.empty((4, n), dtype=np.int64)
        state = np.array([seed], dtype=np.uint64)
        call_cancellable(_draw, self, POWERS, state, work, trees)
        return trees


_NONE = -1


@kernel
def _draw(
    restoration: Restoration,
    table: Floats,
    state: Array,
    work: Indices,
    trees: Indices,
    stop: Array,
) -> None:
    """A vertex whose link comes from v waits in a list for v, which `waiting` and `later` chain."""
    (starts, rows, _, _, _), mirror, mantissas, powers = restoration.mesh
    parents, waiting, later, marks = work[0], work[1], work[2], work[3]
    ground = len(parents) - 1
    for tree in trees:
        for v in range(ground + 1):
            waiting[v], marks[v] = _NONE, 0
        for v in range(ground - 1, -1, -1):
            if stop[0]:
                return
            child = waiting[v]
            while child != _NONE:  # Until v has a parent, these do not reach the ground.
                marks[child], child = -(v + 1), later[child]
            marks[ground], top = v + 1, ABSENT
            for entry in range(starts[v] + 1, starts[v + 1]):
                if waiting[v] == _NONE:
                    marks[rows[entry]] = v + 1
                if mantissas[entry] and _reaches_ground(parents, marks, rows[entry], v + 1):
                    top = max(top, powers[entry])
            total = 0.0
            chosen = starts[v]
            for entry in range(starts[v] + 1, starts[v + 1]):
                if mantissas[entry] and marks[rows[entry]] == v + 1:
                    conductance = mantissas[entry] * power_of_two(table, powers[entry] - top)
                    total += conductance
                    chosen = entry if uniform(state) * total < conductance else chosen
            child = v
            following = waiting[v]
            parent = rows[chosen] + 0
            link = chosen
            while True:
                parents[child] = parent
                source = _source(restoration, table, state, child, parent, link)
                if source < 0:
                    tree[child] = -1 - source
                else:
                    later[child], waiting[source] = waiting[source], child
                if following == _NONE:
                    break
                child = following
                following = later[following]
                parent = v
                link = starts[v]
                while rows[link] != child:
                    link += 1
                link += mirror


@inline
def _reaches_ground(parents: Indices, marks: Indices, start: int, step: int) -> bool:
    """Marks the vertices on the way with `step` if they do, and with `-step` if they do not."""
    vertex = np.int64(start)
    while abs(marks[vertex]) != step:
        vertex = parents[vertex]
    mark = marks[vertex]
    vertex = np.int64(start)
    while marks[vertex] != mark:
        marks[vertex], vertex = mark, parents[vertex]
    return mark > 0


@inline
def _source(
    restoration: Restoration, table: Floats, state: Array, child: int, parent: int, link: int
) -> int:
    """Draw one summand of a link: the vertex that it came from, or -1 - edge."""
    mesh, edge_starts, edges, shares = restoration
    (starts, _, row_starts, row_entries, row_columns), mirror, mantissas, powers = mesh
    left = uniform(state)
    source = _NONE
    for at in range(edge_starts[link], edge_starts[link + 1]):
        edge = edges[at]
        source = -1 - edge if shares[edge] else source
        left = left - shares[edge]
        if left < 0:
            return source
    a, b = row_starts[child], row_starts[parent]
    while left >= 0 and a < row_starts[child + 1] and b < row_starts[parent + 1]:
        v, other = row_columns[a], row_columns[b]
        if v == other:
            into = mirror + row_entries[a]
            out = row_entries[b]
            pivot = starts[v]
            share = mantissas[into] * mantissas[out] / (mantissas[pivot] * mantissas[link])
            if share:
                share *= power_of_two(
                    table, powers[into] + powers[out] - powers[pivot] - powers[link]
                )
                source = v if share else source
                left = left - share
        a, b = a + (v <= other), b + (other <= v)
    return source
