"""The graph that algorithms see: plain arrays, with numbered vertices and integer weights."""

from dataclasses import dataclass, replace
from typing import Any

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

    def merged(self, size: int, labels: Indices) -> "Network":
        """With each vertex replaced by its label, and without the edges that no tree can use."""
        root = None if self.root is None else int(labels[self.root])
        tails, heads = labels[self.tails], labels[self.heads]
        return Network(size, tails, heads, self.weights, self.ids, root).usable()

    def usable(self) -> "Network":
        """Without loops, and without arcs into the root."""
        usable = (self.tails != self.heads) & (
            self.heads != (-1 if self.root is None else self.root)
        )
        return self if usable.all() else self.keep(usable)
