"""Splitting the trees of one weight by an edge, with exact counts of both sides."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from polydet.networks._conditioning import conditioned
from polydet.networks._network import Network
from polydet.questions._selection import Band


class Branching:
    """Edges are named by their position in the network, which must have a tree.

    Attributes:
        total: The number of trees of the weight.
        open: The number of those through each edge that is in some of them but not in all.
    """

    def __init__(
        self, network: Network, weight: int, count: Callable[[Band], tuple[int, dict[int, int]]]
    ) -> None:
        self._network = network
        self._weight = weight
        band = Band.of_weight(replace(network, ids=np.arange(len(network.tails))), weight)
        self.total, counts = count(band) if band.low >= 0 else (0, {})
        self.open = {edge: c for edge, c in sorted(counts.items()) if c < self.total}
        self._certain = [edge for edge, c in counts.items() if c == self.total]
        self._impossible = [edge for edge in range(len(network.tails)) if edge not in counts]

    @property
    def certain_ids(self) -> list[int]:
        return self._network.ids[self._certain].tolist()

    def most_even(self) -> tuple[int, int]:
        """The edge that splits the trees most evenly, and the number that have it."""
        return min(self.open.items(), key=lambda item: abs(2 * item[1] - self.total))

    def after(self, edge: int, required: bool) -> tuple[list[int], Network, int]:
        """The ids of the edges that are then settled, what remains, and the weight left for it."""
        included = self._certain + [edge] * required
        excluded = self._impossible + [edge] * (not required)
        rest = conditioned(self._network, included, excluded)
        settled = self._network.keep(included)
        assert rest is not None
        return settled.ids.tolist(), rest, self._weight - int(settled.weights.sum())
