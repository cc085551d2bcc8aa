"""The graph that algorithms see: plain arrays, with numbered vertices and integer weights."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, Integers


@dataclass(frozen=True, eq=False)
class Network:
    """A multigraph on the vertices 0..size-1, with integer weights.

    If `root` is a vertex, edges are arcs from tail to head, and trees lead away from the root.
    """

    size: int
    tails: Indices
    heads: Indices
    weights: Integers
    ids: Indices  # The position of each edge in the user's graph.
    root: int | None = None

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that determine its trees, for a checkpoint's fingerprint."""
        return self.size, self.tails, self.heads, self.weights, self.root

    def keep(self, edges: Any) -> "Network":
        """The same vertices with only these edges, given as indices or as a mask."""
        arrays = self.tails, self.heads, self.weights, self.ids
        tails, heads, weights, ids = (array[edges] for array in arrays)
        return Network(self.size, tails, heads, weights, ids, self.root)

    def weighted(self, weights: Integers) -> "Network":
        return replace(self, weights=weights)

    def relabelled(self, size: int, labels: Indices) -> "Network":
        """With each vertex replaced by its label."""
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
        """Without loops, and without arcs into the root."""
        useless = self.tails == self.heads
        if self.root is not None:
            useless |= self.heads == self.root
        return self.keep(~useless) if np.count_nonzero(useless) else self
