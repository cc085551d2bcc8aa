"""Samples of the local choices that make up a random tree, in the rounds of Borůvka's algorithm.

In a round each cluster of vertices chooses an entering edge, in proportion to the conductances.
Then it merges along its strongest one. For arcs, each is measured against that one, as in Edmonds'
algorithm.
"""

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.kernels._disjoint_sets import find
from polydet.simd._jit import kernel

SAMPLES = 8


def sampled_choices(
    size: int, tails: Indices, heads: Indices, weights: Indices, sizes: Floats, directed: bool
) -> Indices:
    """Return a row for each choice: the weights at evenly spaced quantiles of its edges."""
    samples = np.empty((2 * size + 2, SAMPLES), np.int64)
    clusters = np.empty((3, size), np.int64)
    clusters[0] = np.arange(size)
    edges = tails.copy(), heads.copy(), weights.copy(), sizes.copy()
    return samples[: _choose(*edges, directed, clusters, np.empty((2, size)), samples)]


@kernel
def _choose(
    tails: Indices,
    heads: Indices,
    weights: Indices,
    sizes: Floats,
    directed: bool,
    clusters: Indices,
    sums: Floats,
    samples: Indices,
) -> int:
    parents, strongest, places = clusters[0], clusters[1], clusters[2]
    totals, passed = sums[0], sums[1]
    flat = samples.reshape(-1)
    count = len(tails)
    rows = 0
    while count:
        for v in range(len(parents)):
            totals[v], strongest[v] = 0, -1
        for e in range(count):
            for v in (heads[e], -1 if directed else tails[e]):
                if v >= 0 and sizes[e] > 0:
                    totals[v] += sizes[e]
                    if strongest[v] < 0 or sizes[e] > sizes[strongest[v]]:
                        strongest[v] = e
        first = rows
        for v in range(len(parents)):
            if strongest[v] >= 0 and rows < len(samples):
                places[v], passed[v] = SAMPLES * rows, -0.5 * totals[v]
                rows += 1
        if rows in (first, len(samples)):
            return first
        for e in range(count):
            for v in (heads[e], -1 if directed else tails[e]):
                if v >= 0 and sizes[e] > 0:
                    passed[v] += SAMPLES * sizes[e]
                    while passed[v] > 0:
                        flat[places[v]] = weights[e]
                        places[v] += 1
                        passed[v] -= totals[v]
        for v in range(len(parents)):
            e = strongest[v]
            if e >= 0:
                totals[v], places[v] = sizes[e], weights[e]
                parents[find(parents, heads[e])] = find(parents, tails[e])
        for v in range(len(parents)):
            parents[v] = find(parents, v)
        kept = 0
        for e in range(count):
            v = heads[e]
            if parents[tails[e]] != parents[v] and sizes[e] > 0:
                weights[kept] = weights[e] - places[v] if directed else weights[e]
                sizes[kept] = sizes[e] / totals[v] if directed else sizes[e]
                tails[kept], heads[kept] = parents[tails[e]], parents[v]
                kept += 1
        count = kept
    return rows
