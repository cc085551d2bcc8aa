"""Multifrontal elimination of a large sparse matrix, with one matrix in each SIMD lane.

A *front* is a dense matrix: some pivots, and the later rows that they touch. It gathers its own
entries and its children's Schur complements, and the tiled kernel eliminates its pivots. Fronts
lie on a stack and no factor is kept, so nearly all work stays in the cache.
"""

from typing import Any, NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, group_starts, inverse_permutation
from polydet.kernels._assembly_tree import AssemblyTree
from polydet.kernels.modular._dense import SIDE, STRIP, TILE, Tiles, eliminate
from polydet.rings._matrix import Matrix
from polydet.simd._field import Field, reduce
from polydet.simd._jit import inline, routine
from polydet.simd._vector import Vector, load, splat, store


class Fronts(NamedTuple):
    """The fronts in postorder. The work array starts with their entries of the matrix."""

    table: Indices  # A row for each front, with the columns that `eliminate_fronts` names.
    places: Array  # Of each entry, in its front.
    rows: Array  # For each row of a Schur complement, its row in the parent's front.
    origins: Indices  # As in `Tiles`, for a front of any size, …
    first: Indices  # … and zeros.
    sides: int  # 1 if the matrix is symmetric, and otherwise 2.
    front: int  # The start of the front that is being eliminated.


def fronts_of(matrix: Matrix, tree: AssemblyTree) -> tuple[Fronts, Array, Indices, int]:
    """Return the fronts, the stored terms, the slot of each, and the work array's vectors."""
    cuts, borders, parents = tree
    count = len(parents)
    sides = 1 if matrix.is_symmetric else 2
    pivots = np.diff(cuts)
    lengths = np.array(list(map(len, borders)))
    padding = -pivots % SIDE
    tiles = -(-(padding + pivots + lengths) // SIDE)
    triangles = TILE * tiles * (tiles + 1) // 2
    starts = np.append(0, np.cumsum(lengths))
    owners = np.repeat(np.arange(count), lengths)
    outer = np.concatenate(borders)
    keys = owners * matrix.size + outer

    def row_in(fronts: Indices, rows: Indices) -> Indices:
        beyond = (
            pivots[fronts] + np.searchsorted(keys, fronts * matrix.size + rows) - starts[fronts]
        )
        return padding[fronts] + np.where(rows < cuts[fronts + 1], rows - cuts[fronts], beyond)

    held = matrix.rows >= matrix.columns if sides == 1 else np.ones(len(matrix.rows), dtype=bool)
    stored = matrix.select(held)
    rows, columns = stored.pattern
    homes = np.searchsorted(cuts, np.minimum(rows, columns), "right") - 1
    i, j = row_in(homes, rows), row_in(homes, columns)
    above = i // SIDE < j // SIDE
    places = _place(np.where(above, j, i), np.where(above, i, j)) + above * triangles[homes]
    order = np.argsort(homes, kind="stable")

    # A complement waits on the stack, as a square or its lower triangle, until its parent takes it.
    sizes = lengths**2 if sides == 2 else lengths * (lengths + 1) // 2
    children = np.full(count, -1)
    siblings = np.full(count, -1)
    bottoms = np.zeros(count, dtype=np.int64)
    top = len(rows)
    lowest: dict[int, int] = {}
    for k, parent in enumerate(parents.tolist()):
        bottoms[k] = top = lowest.pop(k, top)
        lowest.setdefault(parent, top)
        top += int(sizes[k])
        if parent >= 0:
            siblings[k], children[parent] = children[parent], k
    front, largest = int((bottoms + sizes).max()), int(tiles.max())
    panels = np.where(sides * triangles > tuning.CACHED_VECTORS, tuning.PANEL_TILES, tiles)
    ends = group_starts(homes, count)
    table = np.stack(
        (
            tiles,
            padding,
            pivots,
            panels,
            ends[:-1],
            ends[1:],
            starts[:-1],
            lengths,
            bottoms,
            children,
            siblings,
        ),
        axis=1,
    )
    origins = _place(SIDE * np.arange(largest), 0)
    rows = row_in(parents[owners], outer).astype(np.uint32)
    fronts = Fronts(
        table, places[order].astype(np.uint32), rows, origins, 0 * origins, sides, front
    )
    spare = TILE * (3 * largest + tuning.PANEL_TILES * STRIP)
    slots = inverse_permutation(order)[stored.entry_of_term]
    return fronts, held, slots, front + sides * int(triangles.max()) + spare


@inline
def _place(i: Any, j: Any) -> Any:
    """Locate an entry whose tile is not above the diagonal."""
    return TILE * (i // SIDE * (i // SIDE + 1) // 2) + SIDE * j + i % SIDE


@routine
def eliminate_fronts(
    work: Floats, fronts: Fronts, field: Field, cancelled: Array
) -> tuple[Vector, Vector]:
    """The determinant, and a number that is zero in the lanes where that is invalid."""
    table, places, rows, origins, first, sides, corner = fronts
    front = work[corner:]
    determinant = splat(1)
    inverted = splat(1)
    for k in range(len(table)):
        count, padding, pivots = table[k, 0], table[k, 1], table[k, 2]
        triangle = TILE * count * (count + 1) // 2
        mirror = (sides - 1) * triangle
        for at in range(triangle + mirror):
            store(front, at, splat(0))
        for i in range(padding):
            store(front, _place(i, i), splat(1))
        for at in range(table[k, 4], table[k, 5]):
            store(front, places[at], load(work, at))
        child = table[k, 9]
        while child >= 0:
            own, at = rows[table[child, 6] :], table[child, 8]
            for a in range(table[child, 7]):
                row = _place(own[a], 0)
                for b in range(a + 1):
                    place = row + SIDE * own[np.uint64(b)]
                    store(front, place, load(front, place) + load(work, at + b))
                at += a + 1
                for b in range(a if mirror else 0):
                    place = _opposite(own[a], own[b], mirror)
                    store(front, place, load(front, place) + load(work, at + b))
                at += a if mirror else 0
            child = table[child, 10]
        for i in range(0 if mirror else SIDE * count):  # A diagonal tile holds both images.
            for j in range(i - i % SIDE, i):
                store(front, _place(j, i), load(front, _place(i, j)))
        done = padding + pivots
        tiles = Tiles(origins[:count], first, mirror, done // SIDE, table[k, 3], triangle + mirror)
        minor, divisor = eliminate(front, tiles, field, cancelled)
        determinant = reduce(determinant * minor, field)
        inverted = reduce(inverted * divisor, field)
        at = table[k, 8]
        for i in range(done, done + table[k, 7]):
            row = _place(i, 0)
            for j in range(done, i + 1):
                store(work, at + j - done, load(front, row + SIDE * j))
            at += i + 1 - done
            for j in range(done, i if mirror else 0):
                store(work, at + j - done, load(front, _opposite(i, j, mirror)))
            at += i - done if mirror else 0
    return determinant, inverted


@inline
def _opposite(i: int, j: int, mirror: int) -> int:
    """The place of entry (j, i), for j < i."""
    return _place(j, i) if i // SIDE == j // SIDE else mirror + _place(i, j)
