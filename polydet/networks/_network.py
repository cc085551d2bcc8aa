"""The graph that algorithms see: plain arrays, with numbered vertices and integer weights."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polydet.base._arrays import Floats, Indices, Integers
from polydet.rings._bounds import product


@dataclass(frozen=True, eq=False)
class Network:
    """A multigraph on the vertices 0..size-1, with integer weights.

    If `root` is a vertex, edges are arcs from tail to head, and trees lead away from the root.
    A tree counts as the product of its edges' multiplicities. Those are 1, or the positive integers
    `factors`, or in floating-point work the exponentials of `logs`.
    """

    size: int
    tails: Indices
    heads: Indices
    weights: Integers
    ids: Indices  # The position of each edge in the user's graph.
    root: int | None = None
    factors: Integers | None = None
    logs: Floats | None = None

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that determine its trees, but not their multiplicities, for a fingerprint."""
        return self.size, self.tails, self.heads, self.weights, self.root

    @property
    def multiplicities(self) -> Integers:
        return np.ones_like(self.tails) if self.factors is None else self.factors

    @property
    def multiplicity(self) -> int:
        """That of all edges together."""
        return 1 if self.factors is None else product(self.factors)

    def keep(self, edges: Any) -> "Network":
        """Keep all vertices and only these edges, given as indices or as a mask."""
        arrays = self.tails, self.heads, self.weights, self.ids, self.factors, self.logs
        kept: list[Any] = [None if array is None else array[edges] for array in arrays]
        return Network(self.size, kept[0], kept[1], kept[2], kept[3], self.root, kept[4], kept[5])

    def weighted(self, weights: Integers) -> "Network":
        return replace(self, weights=weights)

    def relabelled(self, size: int, labels: Indices) -> "Network":
        """Replace each vertex by its label."""
        root = None if self.root is None else int(labels[self.root])
        return replace(
            self, size=size, tails=labels[self.tails], heads=labels[self.heads], root=root
        )

    def merged(self, size: int, labels: Indices) -> "Network":
        """Relabelled, and without the edges that no tree can use."""
        return self.relabelled(size, labels).usable()

    def both_ways(self, root: int) -> "Network":
        """Each edge as an arc, and then each as the reverse arc."""
        twice = self.keep(np.tile(np.arange(len(self.tails)), 2))
        ends = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        return replace(twice, tails=ends[0], heads=ends[1], root=root)

    def usable(self) -> "Network":
        """Drop the loops, and the arcs into the root."""
        useless = self.tails == self.heads
        if self.root is not None:
            useless |= self.heads == self.root
        return self.keep(~useless) if np.count_nonzero(useless) else self
