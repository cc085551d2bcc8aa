"""A bound for one centre, inside the compiled search: Wong's dual ascent on the layered graph.

A tree enters any set that holds all copies of one vertex and no centre. So the least cost of the
set's entering arcs can be subtracted from them all, and added to the bound. What remains are the
reduced costs.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices, group_starts
from polydet.networks._states import IN, OUT
from polydet.search._model import (
    BOUND,
    CUTOFF,
    DEPTH,
    HUGE,
    NONE,
    VALUE,
    VARIABLE,
    WORK,
    Model,
    State,
)
from polydet.search._relaxation import Relaxation, offer, other_end, price, rebate
from polydet.search.diameter._layered import Layered, height_of
from polydet.simd._jit import routine

# Work after which an ascent stops. Its bound is valid at any time.
_MAX_WORK = 5 * 10**7


class Arcs(NamedTuple):
    """The arcs into copy c are starts[c] up to starts[c + 1]."""

    starts: Indices
    sources: Indices
    edges: Indices

    @staticmethod
    def of(graph: Layered, model: Model) -> "Arcs":
        order = np.argsort(graph.targets, kind="stable")
        starts = group_starts(graph.targets, model.size * (height_of(model) + 1))
        return Arcs(starts, graph.sources[order], graph.edges[order])

    def keep(self, mask: Array) -> "Arcs":
        kept = np.flatnonzero(mask)
        return Arcs(np.searchsorted(kept, self.starts), self.sources[kept], self.edges[kept])


NO_ARCS = Arcs(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0, np.int64))


class Layers(NamedTuple):
    """The workspace for one centre."""

    centre: Indices  # Two vertices, perhaps the same, and the edge between them; or NONE.
    starts: Indices
    sources: Indices
    edges: Indices
    removed_at: Indices  # The depth of the search at which each arc was ruled out, or HUGE.
    reduced: Indices
    distances: Indices  # From the centre to each copy, in reduced costs.
    inside: Array  # For each vertex: which copies its set holds, …
    cuts: Array  # … the arcs that may enter it, …
    sizes: Indices  # … and their number.
    labels: Indices  # A depth for each vertex.
    parents: Indices

    @staticmethod
    def of(n: int, arcs: Arcs, centre: Indices, buffer: Array) -> "Layers":
        """`buffer` has an int32 for each arc and vertex."""
        count = len(arcs.edges)
        copies = len(arcs.starts) - 1
        sizes, labels, parents = np.empty((3, n), np.int64)
        return Layers(
            centre,
            arcs.starts,
            arcs.sources,
            arcs.edges,
            np.full(count, HUGE),
            np.empty(count, np.int64),
            np.empty(copies, np.int64),
            np.empty((n, copies), np.bool_),
            buffer[: n * count].reshape(n, count),
            sizes,
            labels,
            parents,
        )


@routine
def restrict(model: Model, state: State, layers: Layers, v: int, low: int, high: int) -> None:
    """Keep the depth of a vertex within low..high."""
    for copy in range(v, len(layers.distances), model.size):
        if not low <= copy // model.size <= high:
            for arc in range(layers.starts[copy], layers.starts[copy + 1]):
                layers.removed_at[arc] = min(layers.removed_at[arc], state.cells[DEPTH])


@routine
def tighten(model: Model, state: State, relaxation: Relaxation, layers: Layers) -> bool:
    """Raise the bound, offer a tree, rule out arcs and edges, and propose a depth to branch on."""
    for arc in range(len(layers.edges)):
        edge = layers.edges[arc]
        layers.reduced[arc] = 0 if state.states[edge] == IN else price(model, relaxation, edge)
        if state.states[edge] == OUT:
            layers.removed_at[arc] = min(layers.removed_at[arc], state.cells[DEPTH])
    restrict(model, state, layers, layers.centre[0], 0, 0)
    restrict(model, state, layers, layers.centre[1], 0, 0)
    _rule_out(model, state, layers, HUGE - 1)
    bound = -rebate(model, relaxation)
    for edge in range(len(model.tails)):
        bound += price(model, relaxation, edge) * (state.states[edge] == IN)
    bound = _ascend(model, state, layers, bound)
    state.cells[BOUND] = max(state.cells[BOUND], bound)
    if bound > state.cells[CUTOFF]:
        return False
    _rule_out(model, state, layers, state.cells[CUTOFF] - bound)
    if not _label(model, layers):
        return False
    _improve(model, state, relaxation, layers)
    _propose(model, state, layers)
    return _drop_edges(model, state, layers)


@routine
def _ascend(model: Model, state: State, layers: Layers, bound: int) -> int:
    """Raise the dual of the set with the fewest entering arcs first: it uses least slack."""
    n = model.size
    sizes = layers.sizes
    reduced = layers.reduced
    work = 0
    for v in range(n):
        for copy in range(len(layers.distances)):
            layers.inside[v, copy] = False
        sizes[v] = 0
        for copy in range(v + n, len(layers.distances), n):
            sizes[v] = _admit(layers, v, copy, sizes[v])
    sizes[layers.centre[0]] = sizes[layers.centre[1]] = HUGE
    while bound <= state.cells[CUTOFF] and work < _MAX_WORK:
        v = 0
        rival = HUGE
        for u in range(1, n):
            v, rival = (u, sizes[v]) if sizes[u] < sizes[v] else (v, min(rival, sizes[u]))
        if sizes[v] == HUGE:
            break
        cut = layers.cuts[v]
        inside = layers.inside[v]
        count = sizes[v]
        at = 0
        while at < count < HUGE:  # Add every copy that reaches the set at no reduced cost.
            source = layers.sources[cut[at]]
            if reduced[cut[at]] == 0 and not inside[source]:
                count = HUGE if source < n else _admit(layers, v, source, count)
            at += 1
        sizes[v], step, kept, work = count, HUGE, 0, work + n + 3 * at
        if count < HUGE:
            for arc in cut[:count]:
                if not inside[layers.sources[arc]]:
                    cut[kept], kept, step = arc, kept + 1, min(step, reduced[arc])
            if not kept:
                return HUGE
            sizes[v] = kept
            if kept <= rival:
                bound += step
                for arc in cut[:kept]:
                    reduced[arc] -= step
    state.cells[WORK] += work + 8 * len(reduced)
    return bound


@routine
def _admit(layers: Layers, v: int, copy: int, count: int) -> int:
    layers.inside[v, copy] = True
    for arc in range(layers.starts[copy], layers.starts[copy + 1]):
        if layers.removed_at[arc] == HUGE:
            layers.cuts[v, count], count = arc, count + 1
    return count


@routine
def _rule_out(model: Model, state: State, layers: Layers, slack: int) -> None:
    """Remove each arc whose shortest path from the centre has a reduced cost above `slack`."""
    distances = layers.distances
    for copy in range(len(distances)):
        distances[copy] = 0 if copy == layers.centre[0] or copy == layers.centre[1] else HUGE
        for arc in range(layers.starts[copy], layers.starts[copy + 1]):
            if layers.removed_at[arc] == HUGE:
                distance = distances[layers.sources[arc]] + layers.reduced[arc]
                if distance > slack:
                    layers.removed_at[arc] = state.cells[DEPTH]
                else:
                    distances[copy] = min(distances[copy], distance)


@routine
def _label(model: Model, layers: Layers) -> bool:
    """Give each vertex its first depth of least distance. False if one has no depth left."""
    for v in range(model.size):
        best = v
        for copy in range(v, len(layers.distances), model.size):
            best = copy if layers.distances[copy] < layers.distances[best] else best
        layers.labels[v] = best // model.size
        if layers.distances[best] == HUGE:
            return False
    return True


@routine
def _attach(model: Model, relaxation: Relaxation, layers: Layers, v: int, avoided: int) -> int:
    """The cheapest edge from v to a smaller label, not to the vertex `avoided`; or NONE."""
    best, least = NONE, HUGE
    for edge in relaxation.edges[relaxation.starts[v] : relaxation.starts[v + 1]]:
        u = other_end(model, edge, v)
        if layers.labels[u] < layers.labels[v] and model.costs[edge] < least and u != avoided:
            best = edge
            least = model.costs[edge]
    return best


@routine
def _improve(model: Model, state: State, relaxation: Relaxation, layers: Layers) -> None:
    """Local search on the depth labels, which determine a tree. Offers the best tree found."""
    n = model.size
    labels = layers.labels
    parents = layers.parents
    gains = state.counts[0]
    height = len(layers.distances) // n - 1
    stable = 0
    v = 0
    for u in range(n):
        parents[u] = _attach(model, relaxation, layers, u, NONE)
        if labels[u] and parents[u] == NONE:
            return
    for _ in range(8 * n):
        v, stable = (v + 1) % n, stable + 1
        edges = relaxation.edges[relaxation.starts[v] : relaxation.starts[v + 1]]
        if stable > n:
            break
        if not labels[v]:
            continue
        for h in range(height + 2):  # What the neighbours of each label save by hanging from v.
            gains[h] = 0
        for edge in edges:
            u = other_end(model, edge, v)
            if labels[u]:
                spare = parents[u]
                if other_end(model, spare, u) == v:
                    spare = _attach(model, relaxation, layers, u, v)
                if spare == NONE:
                    gains[labels[u]] += HUGE // (8 * n * len(edges))
                else:
                    gains[labels[u]] += max(model.costs[spare] - model.costs[edge], 0)
        old = labels[v]
        best = labels[v]
        most = -HUGE
        saved = 0
        for h in range(height, 0, -1):
            labels[v], saved = h, saved + gains[h + 1]
            own = _attach(model, relaxation, layers, v, NONE)
            if own != NONE and saved - model.costs[own] + (h == old) > most:
                best = h
                most = saved - model.costs[own] + (h == old)
        labels[v] = best
        if best != old:
            parents[v], stable = _attach(model, relaxation, layers, v, NONE), 0
            for edge in edges:
                u = other_end(model, edge, v)
                parents[u] = _attach(model, relaxation, layers, u, NONE)
                if labels[u] and parents[u] == NONE:
                    return
    parents[layers.centre[1]] = layers.centre[2]
    offer(model, state, parents)


@routine
def _propose(model: Model, state: State, layers: Layers) -> None:
    """Branch on the depth of the vertex whose copies are spread most over the dual's sets."""
    n = model.size
    most = -1
    for v in range(n):
        total = busiest = copies = 0
        first = last = split = NONE
        for copy in range(v + n, len(layers.distances), n):
            if layers.distances[copy] < HUGE:
                load = 0
                for u in range(n):
                    load += layers.inside[u, copy] and layers.distances[copy] == 0
                first = copy if first == NONE else first
                last = copy
                copies = copies + 1
                split = copy if load > busiest or split == NONE else split
                total = total + load
                busiest = max(busiest, load)
        if copies > 1 and total - busiest > most:
            most = total - busiest
            state.cells[VARIABLE] = len(model.tails) + (split if split < last else last - n)
            state.cells[VALUE] = IN if split < last else OUT


@routine
def _drop_edges(model: Model, state: State, layers: Layers) -> bool:
    """Put OUT the edges without a remaining arc. False if one of them was chosen."""
    alive = state.work[0]
    for edge in range(len(model.tails)):
        alive[edge] = edge == layers.centre[2]
    for arc in range(len(layers.edges)):
        alive[layers.edges[arc]] |= layers.removed_at[arc] == HUGE
    for edge in range(len(model.tails)):
        if not alive[edge]:
            if state.states[edge] == IN:
                return False
            state.states[edge] = OUT
    return True
