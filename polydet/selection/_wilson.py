"""Wilson's algorithm: loop-erased walks draw a tree in proportion to its conductances' product.

The cycles that a run erases are independent of the tree that it leaves. So a run may be abandoned
for taking too long, and a caller may change its method for that reason, without any bias.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, group_starts
from polydet.networks._network import Network
from polydet.simd._jit import kernel
from polydet.simd._random import uniform
from polydet.trees._laplacian import ground


class Walk(NamedTuple):
    """The steps from each vertex to a possible parent."""

    starts: Indices
    sums: Floats  # The probability of this step or an earlier one from the same vertex.
    guides: Indices  # The first step to try for a random number in each equal part of 0..1.
    targets: Indices
    edges: Indices
    root: int

    @staticmethod
    def of(network: Network, exponents: Floats) -> "Walk":
        """Set up the walk for the conductances exp(-exponents)."""
        sources = network.heads
        targets = network.tails
        edges = np.arange(len(exponents))
        if network.root is None:
            sources, targets = (
                np.concatenate((sources, targets)),
                np.concatenate((targets, sources)),
            )
            edges = np.tile(edges, 2)
        order = np.argsort(sources, kind="stable")
        starts = group_starts(sources, network.size)
        edges = edges[order]
        walk = Walk(
            starts, exponents[edges], np.empty_like(edges), targets[order], edges, ground(network)
        )
        _tabulate(walk)
        return walk

    def draw(
        self, weights: Indices, wanted: Indices, first: int, steps: int, seed: int
    ) -> tuple[Indices, int, int]:
        """Walk until `wanted[k]` trees of each weight first + k are found, or the steps run out.

        Returns a row of edges for each tree, the number of trees drawn, and the steps taken.
        """
        n = len(self.starts) - 1
        trees = np.empty((min(int(wanted.sum()), steps // (n - 1) + 1), n), dtype=np.int64)
        state = np.array([seed], dtype=np.uint64)
        marks = np.zeros(n, dtype=np.int64)
        kept, drawn, taken = _draw(self, weights, wanted.copy(), first, steps, state, marks, trees)
        return self.edges[np.delete(trees[:kept], self.root, axis=1)], drawn, taken


@kernel
def _tabulate(walk: Walk) -> None:
    starts, sums, guides = walk.starts, walk.sums, walk.guides
    for v in range(len(starts) - 1):
        own = sums[starts[v] : starts[v + 1]]
        least = np.inf
        total = 0.0
        for exponent in own:
            least = min(least, exponent)
        for k in range(len(own)):
            own[k] = total = total + np.exp(least - own[k])
        step = 0
        for k in range(len(own)):
            own[k] /= total
        for k in range(len(own)):
            while own[step] * len(own) < k - 1e-9:
                step += 1
            guides[starts[v] + k] = starts[v] + step


@kernel
def _draw(
    walk: Walk,
    weights: Indices,
    wanted: Indices,
    first: int,
    steps: int,
    state: Array,
    marks: Indices,
    trees: Indices,
) -> tuple[int, int, int]:
    """A row of `trees` holds the last step from each vertex, which is what erases the loops."""
    starts, sums, guides, targets, edges, root = walk
    kept = drawn = taken = 0
    while kept < len(trees):
        last = trees[kept]
        weight = -first
        marks[root] = mark = drawn + 1
        for origin in range(len(marks)):
            v = origin
            while marks[v] != mark:
                if taken == steps:
                    return kept, drawn, taken
                chance = uniform(state)
                start = starts[v]
                step = guides[start + int(chance * (starts[v + 1] - start))]
                while sums[step] <= chance:
                    step += 1
                last[v], v, taken = step, targets[step], taken + 1
            v = origin
            while marks[v] != mark:
                marks[v], weight, v = mark, weight + weights[edges[last[v]]], targets[last[v]]
        drawn += 1
        if 0 <= weight < len(wanted) and wanted[weight]:
            wanted[weight], kept = wanted[weight] - 1, kept + 1
    return kept, drawn, taken
