"""The order in which the star-mesh kernels remove a network's vertices."""

from functools import cached_property

import numpy as np

from polydet.base._arrays import Indices, inverse_permutation
from polydet.evaluation._sparsity import Fill, fill_reducing, symbolic_factor
from polydet.graphs._network import Network
from polydet.trees._laplacian import numbering


class EliminationOrder:
    """An order in which to remove all vertices but the ground, and what that costs.

    Attributes:
        links: A bound on the number of links, including those that the removals add.
        updates: A bound on the number of updates of a link.
    """

    def __init__(self, network: Network) -> None:
        n, numbers = network.size - 1, numbering(network)
        tails, heads, lengths = numbers[network.tails], numbers[network.heads], np.arange(n * 1.0)
        if n > 16 and 8 * len(tails) < n**2:
            inner = np.maximum(tails, heads) < n
            order, lengths, _ = fill_reducing(n, tails[inner], heads[inner])
            position = np.append(inverse_permutation(order), n)
            tails, heads = position[tails], position[heads]
        self._size, self._tails, self._heads = n + 1, tails, heads
        self._sides = 1 if network.root is None else 2
        self.links = self._sides * float((lengths + 2).sum())
        self.updates = self._sides * float((lengths * (lengths + 1) / 2).sum())

    @cached_property
    def arrays(self) -> tuple[Fill, int, Indices]:
        """The arguments of the kernels: the fill, `mirror`, and the link of each edge, head to
        tail.
        """
        fill = symbolic_factor(self._size, self._tails, self._heads, self._size)
        mirror = len(fill.rows) * (self._sides - 1)
        return (
            fill,
            mirror,
            fill.locate(self._tails, self._heads) + mirror * (self._heads > self._tails),
        )
