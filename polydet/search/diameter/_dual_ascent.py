"""First shares for the flows, by Wong's dual ascent."""

import numpy as np

from polydet.base._arrays import Array, Indices, group_starts
from polydet.runtime._progress import call_cancellable
from polydet.search.diameter._flows import FAR, MAX_COST
from polydet.search.diameter._layered import Layered
from polydet.simd._jit import kernel


def first_distances(graph: Layered, costs: Indices, copies: int, opening: Indices) -> Array:
    """Return distances for `price`. Each vertex can be the centre at its cost in `opening`."""
    n = len(opening)
    targets = np.append(graph.targets, np.arange(n))
    order = np.argsort(targets, kind="stable")
    starts = group_starts(targets, copies + 1)
    sources = np.append(graph.sources, [copies] * n)[order]
    reduced = np.append(costs, opening)[order]
    distances = np.full((n, copies + 1), -1, np.int32)
    cuts = np.empty((n, len(sources)), np.int32)
    raised = np.zeros(n, np.int64)
    call_cancellable(
        _ascend, sources, starts, reduced, distances, cuts, np.zeros(n, np.int64), raised
    )
    return np.where(distances < 0, raised[:, None], distances)[:, :-1].T.astype(np.int32, order="C")


@kernel
def _ascend(
    sources: Indices,
    starts: Indices,
    reduced: Indices,
    distances: Array,
    cuts: Array,
    sizes: Indices,
    raised: Indices,
    cancelled: Array,
) -> None:
    """Each vertex has a set of copies, with its entering arcs in `cuts`. The fewest go first."""
    n = len(sizes)
    root = distances.shape[1] - 1
    for v in range(n):
        for copy in range(v, root, n):
            distances[v, copy] = 0
            for arc in range(starts[copy], starts[copy + 1]):
                cuts[v, sizes[v]], sizes[v] = arc, sizes[v] + 1
    while not cancelled[0]:
        v = 0
        rival = FAR
        for u in range(1, n):
            v, rival = (u, sizes[v]) if sizes[u] < sizes[v] else (v, min(rival, sizes[u]))
        if sizes[v] == FAR:
            break
        count = sizes[v]
        at = 0
        kept = 0
        step = MAX_COST - raised[v]
        while at < count:  # Add every copy that reaches the set at no reduced cost.
            source = sources[cuts[v, at]]
            if reduced[cuts[v, at]] == 0 and distances[v, source] < 0:
                distances[v, source] = raised[v]
                for arc in range(starts[source], starts[source + 1]):
                    cuts[v, count], count = arc, count + 1
            at += 1
        for at in range(count):
            arc = cuts[v, at]
            if distances[v, sources[arc]] < 0:
                cuts[v, kept], kept, step = arc, kept + 1, min(step, reduced[arc])
        sizes[v] = kept if kept and raised[v] < MAX_COST and distances[v, root] < 0 else FAR
        if sizes[v] <= rival and sizes[v] < FAR:
            raised[v] += step
            for at in range(kept):
                reduced[cuts[v, at]] -= step
