"""A Lagrangian bound from one flow for each vertex, on the graph layered by depth.

The layered graph is that of Gouveia, Simonetti and Uchoa. A tree holds a path from its centre, at
depth 0, to each vertex k. Let k pay a *share* of the cost of each arc. Then the tree costs at least
the shortest path of each k in its own shares, plus the cheapest way to give every other vertex one
arc at what is left of the costs. The same shares bound every centre.

That holds for any shares that are not negative, and all of them are integers.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.simd._jit import kernel, routine

# No cost and no share is larger, so that their sums fit in an int32.
MAX_COST = 2**20
FAR = 2**30

# The cost of an arc that does not exist.
MISSING = 2**44


class Layered(NamedTuple):
    """Copy h·n + v is vertex v at depth h. Arcs ascend by source."""

    sources: Indices
    targets: Indices
    costs: Indices
    centres: Indices  # Rows of two vertices, perhaps the same, and a cost.


class Choice(NamedTuple):
    """The cheapest way to give every vertex one arc."""

    reduced: Indices  # Of each arc: its cost less all shares.
    least: Indices  # For each vertex: the least of those for its arcs, …
    arcs: Indices  # … and that arc.
    bounds: Indices  # For each centre.

    @staticmethod
    def of(graph: Layered, n: int) -> "Choice":
        counts = len(graph.costs), n, n, len(graph.centres)
        return Choice(*(np.empty(count, np.int64) for count in counts))


@routine
def _choose(graph: Layered, distances: Array, choice: Choice) -> int:
    """Bound each centre, given the distance from each copy to each vertex. Returns the best."""
    (reduced, least, arcs, bounds), n, total, best = choice, len(choice.least), 0, 0
    for k in range(n):
        least[k] = MISSING
    for arc in range(np.uint64(len(graph.costs))):
        head = np.uint32(graph.targets[arc]) % np.uint32(n)
        if reduced[arc] < least[head]:
            least[head], arcs[head] = reduced[arc], arc
    for k in range(n):
        total += least[k]
    for centre in range(len(graph.centres)):
        u, v, paths = (
            np.uint64(graph.centres[centre, 0]),
            np.uint64(graph.centres[centre, 1]),
            np.int32(0),
        )
        for k in range(np.uint64(n)):
            paths = np.int32(paths + min(distances[u, k], distances[v, k]))
        bounds[centre] = total + graph.centres[centre, 2] + paths - least[u] - least[v] * (u != v)
        best = centre if bounds[centre] < bounds[best] else best
    return best


@kernel
def price(
    graph: Layered, distances: Array, choice: Choice, slacks: Indices, nearest: Indices
) -> int:
    """The bound if each share is the fall in distance along the arc. Each vertex is at 0 itself.

    `slacks` gets what a tree costs more at least if it has an arc, or then a centre, and `nearest`
    the same for each copy.
    """
    n, arcs = distances.shape[1], len(graph.costs)
    for arc in range(arcs):
        s, t, paid = np.uint64(graph.sources[arc]), np.uint64(graph.targets[arc]), np.int32(0)
        for k in range(np.uint64(n)):
            paid = np.int32(paid + max(np.int32(distances[s, k] - distances[t, k]), np.int32(0)))
        choice.reduced[arc] = graph.costs[arc] - paid
    bound = choice.bounds[_choose(graph, distances, choice)]
    for copy in range(len(nearest)):
        nearest[copy] = MISSING
    for k in range(len(graph.centres)):
        slacks[arcs + k] = choice.bounds[k] - bound
        for side in range(2):
            nearest[graph.centres[k, side]] = min(nearest[graph.centres[k, side]], slacks[arcs + k])
    for arc in range(arcs):
        target = graph.targets[arc]
        slacks[arc] = nearest[graph.sources[arc]] + choice.reduced[arc] - choice.least[target % n]
        nearest[target] = min(nearest[target], slacks[arc])
    return bound


@kernel
def ascend(
    graph: Layered,
    starts: Indices,
    shares: Array,
    distances: Array,
    best: Array,
    usage: Floats,
    choice: Choice,
    goal: int,
    strides: Indices,
    cancelled: Array,
) -> None:
    """Subgradient steps of these lengths, until the bound passes `goal`.

    `starts` has the arcs out of each copy. `best` gets the distances for the best bound, and
    `usage` how often each copy was chosen lately.
    """
    n, record = shares.shape[1], -MISSING
    for stride in strides:
        _find_distances(graph, starts, shares, distances)
        centre = _choose(graph, distances, choice)
        first, second = graph.centres[centre, 0], graph.centres[centre, 1]
        if choice.bounds[centre] > record:
            record = choice.bounds[centre]
            for s in range(np.uint64(len(distances))):
                for k in range(np.uint64(n)):
                    best[s, k] = distances[s, k]
        if record > goal or cancelled[0]:
            break
        for v in range(n):  # Each vertex pays more on its path.
            copy = first if distances[first, v] <= distances[second, v] else second
            while copy % n != v and distances[copy, v] < MAX_COST:
                arc = starts[copy]
                while distances[copy, v] != distances[graph.targets[arc], v] + shares[arc, v]:
                    arc += 1
                rise = min(stride, MAX_COST - shares[arc, v])
                shares[arc, v], copy = shares[arc, v] + rise, graph.targets[arc]
                choice.reduced[arc] -= rise
        for copy in range(len(usage)):
            usage[copy] *= 0.99
        for v in range(n):  # All pay less on the chosen arcs.
            central, chosen, repaid = v in (first, second), np.uint64(choice.arcs[v]), np.int32(0)
            usage[v if central else graph.targets[chosen]] += 0.01
            if not central:
                for k in range(np.uint64(n)):
                    fall = min(shares[chosen, k], np.int32(stride))
                    shares[chosen, k], repaid = shares[chosen, k] - fall, np.int32(repaid + fall)
                choice.reduced[chosen] += repaid


@routine
def _find_distances(graph: Layered, starts: Indices, shares: Array, distances: Array) -> None:
    """They are capped at MAX_COST."""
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
