"""The place of each matrix entry in the work array of the kernel."""

from dataclasses import dataclass

import numpy as np

from polydet._arrays import Indices
from polydet.evaluation._dense import SIDE, TILE, Tiles


@dataclass(frozen=True, eq=False)
class DenseLayout:
    """The tiles of a matrix whose first `pivots` rows and columns are to be eliminated.

    Rows of the identity go in front, so that the pivots fill whole tiles.
    """

    tiles: Tiles
    padding: int

    @staticmethod
    def around(
        size: int, pivots: int, rows: Indices, columns: Indices, *, symmetric: bool
    ) -> "DenseLayout":
        """The tiles that elimination can touch, given the entries that are not zero."""
        padding = -pivots % SIDE
        count, pivot_tiles = -(-(padding + size) // SIDE), (padding + pivots) // SIDE
        diagonal = np.arange(count)
        first = np.minimum(diagonal, pivot_tiles)
        i, j = (rows + padding) // SIDE, (columns + padding) // SIDE
        np.minimum.at(first, np.maximum(i, j), np.minimum(i, j))
        ends = TILE * np.cumsum(diagonal + 1 - first)
        triangle = int(ends[-1]) if count else 0
        mirror = 0 if symmetric else triangle
        origins = ends - TILE * (diagonal + 1)
        return DenseLayout(Tiles(origins, first, mirror, pivot_tiles, triangle + mirror), padding)

    @property
    def slots(self) -> int:
        """The packs that hold the matrix."""
        return self.tiles.scratch

    @property
    def packs(self) -> int:
        """The packs that elimination needs."""
        return self.tiles.scratch + 3 * TILE * self.tiles.pivots

    @property
    def depth(self) -> int:
        """The most products in one sum."""
        return SIDE * self.tiles.pivots + 1

    @property
    def ones(self) -> Indices:
        """The slots of the padding's diagonal."""
        padding = np.arange(-self.padding, 0)
        return self.locate(padding, padding)

    def holds(self, rows: Indices, columns: Indices) -> Indices:
        """Which of these entries are stored, rather than implied by symmetry."""
        below = (rows + self.padding) // SIDE >= (columns + self.padding) // SIDE
        return np.flatnonzero(below | bool(self.tiles.mirror))

    def locate(self, rows: Indices, columns: Indices) -> Indices:
        """The slots of these entries."""
        i, j = rows + self.padding, columns + self.padding
        above = i // SIDE < j // SIDE
        i, j = np.where(above, j, i), np.where(above, i, j)
        return self.tiles.origins[i // SIDE] + SIDE * j + i % SIDE + above * self.tiles.mirror
