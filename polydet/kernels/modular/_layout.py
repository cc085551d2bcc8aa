"""The place of each matrix entry in the work array of the kernel."""

from dataclasses import dataclass

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Indices
from polydet.kernels._sparsity import Fill, symbolic_factor
from polydet.kernels.modular._dense import SIDE, STRIP, TILE, Tiles
from polydet.kernels.modular._sparse import Head
from polydet.rings._matrix import Matrix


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
        count = -(-(padding + size) // SIDE)
        pivot_tiles = (padding + pivots) // SIDE
        diagonal = np.arange(count)
        first = np.minimum(diagonal, pivot_tiles)
        i, j = (rows + padding) // SIDE, (columns + padding) // SIDE
        np.minimum.at(first, np.maximum(i, j), np.minimum(i, j))
        ends = TILE * np.cumsum(diagonal + 1 - first)
        triangle = int(ends[-1]) if count else 0
        mirror = 0 if symmetric else triangle
        origins = ends - TILE * (diagonal + 1)
        panel = tuning.PANEL_TILES if triangle + mirror > tuning.CACHED_VECTORS else max(count, 1)
        tiles = Tiles(origins, first, mirror, pivot_tiles, panel, triangle + mirror)
        return DenseLayout(tiles, padding)

    @property
    def slots(self) -> int:
        """The vectors that hold the matrix."""
        return self.tiles.scratch

    @property
    def spare(self) -> int:
        """The further vectors that elimination needs."""
        return TILE * (
            3 * self.tiles.pivots
            + tuning.PANEL_TILES * STRIP * (self.slots > tuning.CACHED_VECTORS)
        )

    @property
    def depth(self) -> int:
        """The most products in one sum."""
        return SIDE * self.tiles.pivots + 1

    @property
    def ones(self) -> Indices:
        """The slots of the padding's diagonal."""
        padding = np.arange(-self.padding, 0)
        return self.locate(padding, padding)

    def locate(self, rows: Indices, columns: Indices) -> Indices:
        """The slots of these entries."""
        i, j = rows + self.padding, columns + self.padding
        above = i // SIDE < j // SIDE
        i, j = np.where(above, j, i), np.where(above, i, j)
        return self.tiles.origins[i // SIDE] + SIDE * j + i % SIDE + above * self.tiles.mirror


class Layout:
    """A matrix whose first `head` pivots are sparse, and whose remaining tail is dense."""

    def __init__(self, matrix: Matrix, pivots: int, head: int) -> None:
        self._head_size = head
        self._symmetric = matrix.is_symmetric
        size = matrix.size if head else 0
        rows, columns = matrix.pattern
        if head:  # The head may fill any entry of the tail.
            rows = np.arange(matrix.size - head)
            columns = 0 * rows
        self.tail = tail = DenseLayout.around(
            matrix.size - head, pivots - head, rows, columns, symmetric=self._symmetric
        )
        fill = symbolic_factor(size, *matrix.pattern, head) if head else _NO_FILL
        entries = int(fill.starts[head])
        self._fill, self._mirror = fill, 0 if self._symmetric else entries
        self.slots = tail.slots + entries + self._mirror
        self.tiles = tail.tiles._replace(scratch=self.slots)
        self.vectors = self.slots + max(tail.spare, 2 * size)
        self.depth = max(tail.depth, int(np.diff(fill.row_starts).max(initial=0)) + 1)
        i = fill.rows.astype(np.int64)
        j = np.repeat(np.arange(size), np.diff(fill.starts))
        lower, upper = (self.locate(*at).astype(np.uint32) for at in ((i, j), (j, i)))
        batches = _independent_runs(fill, head)
        self.head = Head(fill, batches, lower, upper, tail.slots, self._mirror, self.slots)

    def holds(self, rows: Indices, columns: Indices) -> Array:
        """Which of these entries are stored, rather than implied by symmetry."""
        if not self._symmetric:
            return np.ones(len(rows), dtype=bool)
        head, padding = self._head_size, self.tail.padding
        same_tile = (rows - head + padding) // SIDE == (columns - head + padding) // SIDE
        return (rows >= columns) | (same_tile & (rows >= head))

    def locate(self, rows: Indices, columns: Indices) -> Indices:
        """The slots of these entries."""
        if not (head := self._head_size):
            return self.tail.locate(rows, columns)
        dense = np.minimum(rows, columns) >= head
        slots = self.tail.slots + self._fill.locate(rows, columns) + (rows < columns) * self._mirror
        slots[dense] = self.tail.locate(rows[dense] - head, columns[dense] - head)
        return slots


_NO_FILL = symbolic_factor(0, np.arange(0), np.arange(0), 0)


def _independent_runs(fill: Fill, pivots: int) -> Indices:
    """Cuts the pivots into runs in which no column depends on another."""
    cuts = [0]
    ends = fill.row_starts.tolist()
    columns = fill.row_columns
    for j in range(pivots):
        if ends[j] < ends[j + 1] and columns[ends[j + 1] - 1] >= cuts[-1]:
            cuts.append(j)
    return np.array([*cuts, pivots] if pivots else cuts)
