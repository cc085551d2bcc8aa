"""A Lagrangian bound from one flow for each vertex, on the layered graph.

A tree holds a path from its centre to each vertex k. Let k pay a *share* of the cost of each arc.
Then the tree costs at least the shortest path of each k in its own shares, plus the cheapest way to
give every other vertex one arc at what is left of the costs. The same shares bound every centre.

Limits add *tolls*. An arc pays the toll of the copy that it leaves. The arc that enters a copy gets
that toll back for each child that the vertex may have, so no tree within the degrees pays more.
A budget's toll is paid on each load, and given back on the budget.

That holds for any shares and tolls that are not negative, and all of them are integers.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.search.diameter._layered import Layered
from polydet.simd._jit import kernel, routine

# No cost and no share is larger, so that their sums fit in an int32.
MAX_COST = 2**20
FAR = 2**30

# The cost of an arc that does not exist.
_MISSING = 2**50

# A budget's toll has so many bits after the point, and stays below the second number.
_POINT, _MAX_TOLL = 12, 2**32


class Demands(NamedTuple):
    """The costs and the limits. A last edge, at the index NONE, has no cost and no load."""

    costs: Indices
    degrees: Indices
    loads: Indices
    budgets: Indices
    sizes: Floats  # Of a typical excess over each budget.
    has_tolls: bool


class Choice(NamedTuple):
    """The cheapest way to give every vertex one arc."""

    reduced: Indices  # Of each arc: its cost less all shares.
    tolled: Indices  # What the tolls add to each arc, and then to each centre.
    least: Indices  # For each vertex: the least sum of both for its arcs, …
    arcs: Indices  # … and that arc.
    bounds: Indices  # For each centre.

    @staticmethod
    def of(graph: Layered, n: int) -> "Choice":
        arcs, centres = len(graph.edges), len(graph.centres)
        return Choice(
            *(np.zeros(count, np.int64) for count in (arcs, arcs + centres, n, n, centres))
        )


@routine
def _toll(graph: Layered, demands: Demands, tolls: Indices, tolled: Indices) -> None:
    """`tolls` has one for each copy, and then one for each budget."""
    degrees = demands.degrees
    arcs = len(graph.edges)
    n = np.uint32(len(degrees))
    copies = len(tolls) - len(demands.budgets)
    for arc in range(np.uint64(arcs)):
        source, target = np.uint32(graph.sources[arc]), np.uint32(graph.targets[arc])
        tolled[arc] = tolls[source] - (degrees[target % n] - 1) * tolls[target]
    for centre in range(len(graph.centres)):
        u, v = graph.centres[centre, 0], graph.centres[centre, 1]
        back = (degrees[u] - 1) * tolls[u] + (1 if u == v else degrees[v] - 1) * tolls[v]
        tolled[arcs + centre] = -back
    for k in range(len(demands.budgets)):
        toll, loads = tolls[copies + k], demands.loads[k]
        for arc in range(np.uint64(arcs)):
            tolled[arc] += toll * loads[np.uint64(graph.edges[arc])] >> _POINT
        for centre in range(len(graph.centres)):
            excess = loads[graph.centres[centre, 2]] - demands.budgets[k]
            tolled[arcs + centre] += toll * excess >> _POINT


@routine
def _choose(graph: Layered, demands: Demands, distances: Array, choice: Choice) -> int:
    """Bound each centre, given the distance from each copy to each vertex. Return the best."""
    reduced, tolled, least, arcs, bounds = choice
    n = len(least)
    total = 0
    best = 0
    for k in range(n):
        least[k] = _MISSING
    for arc in range(np.uint64(len(reduced))):
        head = np.uint32(graph.targets[arc]) % np.uint32(n)
        if reduced[arc] + tolled[arc] < least[head]:
            least[head], arcs[head] = reduced[arc] + tolled[arc], arc
    for k in range(n):
        total += least[k]
    for centre in range(len(graph.centres)):
        u, v = np.uint64(graph.centres[centre, 0]), np.uint64(graph.centres[centre, 1])
        paths = np.int32(0)
        for k in range(np.uint64(n)):
            paths = np.int32(paths + min(distances[u, k], distances[v, k]))
        own = demands.costs[graph.centres[centre, 2]] + tolled[len(reduced) + centre]
        bounds[centre] = total + own + paths - least[u] - least[v] * (u != v)
        best = centre if bounds[centre] < bounds[best] else best
    return best


@kernel
def price(
    graph: Layered,
    demands: Demands,
    distances: Array,
    tolls: Indices,
    choice: Choice,
    slacks: Indices,
    nearest: Indices,
) -> int:
    """Return the bound if each share is the fall in distance along the arc.

    Each vertex is at the distance 0 from its own copies. `slacks` gets what a tree costs more at
    least if it has an arc, or then a centre, and `nearest` the same for each copy.
    """
    n = distances.shape[1]
    arcs = len(graph.edges)
    for arc in range(arcs):
        s = np.uint64(graph.sources[arc])
        t = np.uint64(graph.targets[arc])
        paid = np.int32(0)
        for k in range(np.uint64(n)):
            paid = np.int32(paid + max(np.int32(distances[s, k] - distances[t, k]), np.int32(0)))
        choice.reduced[arc] = demands.costs[graph.edges[arc]] - paid
    if demands.has_tolls:
        _toll(graph, demands, tolls, choice.tolled)
    bound = choice.bounds[_choose(graph, demands, distances, choice)]
    for copy in range(len(nearest)):
        nearest[copy] = _MISSING
    for k in range(len(graph.centres)):
        slacks[arcs + k] = choice.bounds[k] - bound
        for side in range(2):
            nearest[graph.centres[k, side]] = min(nearest[graph.centres[k, side]], slacks[arcs + k])
    for arc in range(arcs):
        target = graph.targets[arc]
        own = choice.reduced[arc] + choice.tolled[arc] - choice.least[target % n]
        slacks[arc] = nearest[graph.sources[arc]] + own
        nearest[target] = min(nearest[target], slacks[arc])
    return bound


@kernel
def ascend(
    graph: Layered,
    demands: Demands,
    starts: Indices,
    shares: Array,
    choice: Choice,
    distances: Array,
    tolls: Indices,
    best_distances: Array,
    best_tolls: Indices,
    usage: Floats,
    goal: int,
    strides: Indices,
    cancelled: Array,
) -> None:
    """Take subgradient steps of these lengths, until the bound passes `goal`.

    `starts` has the arcs out of each copy. `usage` gets how often each copy was chosen lately.
    """
    n = shares.shape[1]
    record = -_MISSING
    for stride in strides:
        _find_distances(graph, starts, shares, distances)
        if demands.has_tolls:
            _toll(graph, demands, tolls, choice.tolled)
        centre = _choose(graph, demands, distances, choice)
        first, second = graph.centres[centre, 0], graph.centres[centre, 1]
        if choice.bounds[centre] > record:
            record = choice.bounds[centre]
            for s in range(np.uint64(len(distances))):
                for k in range(np.uint64(n)):
                    best_distances[s, k] = distances[s, k]
            for k in range(len(tolls)):
                best_tolls[k] = tolls[k]
        if record > goal or cancelled[0]:
            break
        for v in range(n):  # Each vertex pays more on its path.
            copy = first if distances[first, v] <= distances[second, v] else second
            while copy % n != v and distances[copy, v] < MAX_COST:
                arc = starts[copy]
                while distances[copy, v] != distances[graph.targets[arc], v] + shares[arc, v]:
                    arc += 1
                rise = min(stride, MAX_COST - shares[arc, v])
                shares[arc, v] += rise
                choice.reduced[arc] -= rise
                copy = graph.targets[arc]
        for copy in range(len(usage)):
            usage[copy] *= 0.99
        for v in range(n):  # All pay less on the chosen arcs.
            if v in (first, second):
                usage[v] += 0.01
                continue
            chosen = np.uint64(choice.arcs[v])
            repaid = np.int32(0)
            usage[graph.targets[chosen]] += 0.01
            for k in range(np.uint64(n)):
                fall = min(shares[chosen, k], np.int32(stride))
                shares[chosen, k] -= fall
                repaid = np.int32(repaid + fall)
            choice.reduced[chosen] += repaid
        if demands.has_tolls:
            _step_tolls(graph, demands, choice, centre, tolls, stride)


@routine
def _step_tolls(
    graph: Layered, demands: Demands, choice: Choice, centre: int, tolls: Indices, stride: int
) -> None:
    degrees = demands.degrees
    copies = len(tolls) - len(demands.budgets)
    n = len(degrees)
    first = graph.centres[centre, 0]
    second = graph.centres[centre, 1]
    for v in range(n):
        if v in (first, second):
            tolls[v] -= stride * (degrees[v] - (first != second)) // max(degrees[v] - 1, 1)
        else:
            source, target = graph.sources[choice.arcs[v]], graph.targets[choice.arcs[v]]
            tolls[source] += stride // max(degrees[source % n] - 1, 1)
            tolls[target] -= stride * (degrees[v] > 1)
    for copy in range(copies):
        tolls[copy] = min(max(tolls[copy], 0), MAX_COST) * (degrees[copy % n] < n - 1)
    for k in range(len(demands.budgets)):
        excess = demands.loads[k, graph.centres[centre, 2]] - demands.budgets[k]
        for v in range(n):
            if v not in (first, second):
                excess += demands.loads[k, graph.edges[choice.arcs[v]]]
        step = stride * 2.0**_POINT * excess / demands.sizes[k] ** 2
        tolls[copies + k] = int(min(max(tolls[copies + k] + step + 0.5, 0), _MAX_TOLL))


@routine
def _find_distances(graph: Layered, starts: Indices, shares: Array, distances: Array) -> None:
    """Find each copy's distance to each vertex in that one's shares, capped at MAX_COST."""
    n = np.uint64(shares.shape[1])
    for copy in range(len(distances) - 1, -1, -1):
        s = np.uint64(copy)
        for k in range(n):
            distances[s, k] = MAX_COST
        distances[copy, copy % shares.shape[1]] = 0
        for arc in range(np.uint64(starts[copy]), np.uint64(starts[copy + 1])):
            t = np.uint64(graph.targets[arc])
            for k in range(n):
                distances[s, k] = min(distances[s, k], np.int32(distances[t, k] + shares[arc, k]))
