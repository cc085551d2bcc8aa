"""The order in which the star-mesh kernels remove a network's vertices."""

from functools import cached_property

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Indices, inverse_permutation
from polydet.base._limits import Estimate
from polydet.kernels._sparsity import Fill, fill_reducing, symbolic_factor
from polydet.networks._network import Network
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.trees._laplacian import numbering


class EliminationOrder:
    """An order in which to remove all vertices but the ground, and what that costs.

    Attributes:
        positions: The place of each vertex in the order. The ground is last.
        links: A bound on the number of links, including those that the removals add.
        updates: A bound on the number of updates of a link.
    """

    def __init__(self, network: Network) -> None:
        n = network.size - 1
        self.positions = numbering(network)
        tails, heads = self.positions[network.tails], self.positions[network.heads]
        lengths = np.arange(n * 1.0)
        if n > 16 and 8 * len(tails) < n**2:
            inner = np.maximum(tails, heads) < n
            order, lengths, *_ = fill_reducing(n, tails[inner], heads[inner])
            position = np.append(inverse_permutation(order), n)
            tails, heads = position[tails], position[heads]
            self.positions = position[self.positions]
        self._size = n + 1
        self._tails = tails
        self._heads = heads
        self._sides = 1 if network.root is None else 2
        self.links = self._sides * float((lengths + 2).sum())
        self.updates = self._sides * float((lengths * (lengths + 1) / 2).sum())

    @property
    def error(self) -> float:
        """The relative error that elimination in doubles adds: a few roundings for each link."""
        return 4 * UNIT_ROUNDOFF * self.links

    def estimate(self) -> Estimate:
        """Estimate the elimination in doubles, with its reverse pass."""
        seconds = 3e-4 + costs.STAR_MESH_UPDATE * self.updates + costs.STAR_MESH_LINK * self.links
        return Estimate(method="star-mesh", seconds=seconds, memory=150 * self.links)

    @cached_property
    def arrays(self) -> tuple[Fill, int, Indices]:
        """The kernels' input: the fill, `mirror`, and each edge's link from head to tail."""
        fill = symbolic_factor(self._size, self._tails, self._heads, self._size)
        mirror = len(fill.rows) * (self._sides - 1)
        return (
            fill,
            mirror,
            fill.locate(self._tails, self._heads) + mirror * (self._heads > self._tails),
        )
