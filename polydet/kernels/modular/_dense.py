"""Left-looking block LU or LDLᵀ factorisation, with one matrix in each SIMD lane.

The matrix is cut into 4×4 tiles, and the pivots are the diagonal tiles D. Column J of tiles is
brought up to date in one sweep, from the finished columns K to its left:

    A[I, J] += Σ A[I, K] · W[K]        where W[K] = -D[K]⁻¹ · A[K, J].

A tile stays in registers for the whole sum and is reduced once, and four pivots share one
inversion. A symmetric matrix needs only this sweep: block LDLᵀ, n³/6 multiplications. Any other
needs the same sweep on its transpose too: block LU, n³/3.

A tile is 16 vectors, column after column. The tiles of a row follow each other in memory, up to
the diagonal, so a sum reads both factors as streams. `_layout.py` decides where they lie.
"""

from typing import NamedTuple, TypeAlias

from polydet.base._arrays import Array, Floats, Indices
from polydet.simd._field import Field, invert, reduce
from polydet.simd._jit import inline, routine
from polydet.simd._target import REGISTERS
from polydet.simd._vector import Vector, fma, load, splat, store

SIDE = 4
TILE = SIDE * SIDE

# A matrix beyond the cache is updated one panel of columns at a time, by this many finished columns
# at a time. That is twice as quick at 1,000 rows.
STRIP = 32

TileColumn: TypeAlias = tuple[Vector, Vector, Vector, Vector]


class Tiles(NamedTuple):
    """Where the tiles lie in the work array."""

    origins: Indices  # Tile (I, K) of the lower triangle starts at origins[I] + TILE·K.
    first: Indices  # Row I and column I of tiles are zero, and absent, before tile first[I].
    mirror: int  # The distance from tile (I, K) to tile (K, I) transposed; 0 if symmetric.
    pivots: int  # The number of diagonal tiles to eliminate.
    panel: int  # The columns of tiles that are updated together.
    scratch: int  # The start of the spare tiles: two inverses for each pivot, and then W.


@routine
def eliminate(work: Floats, tiles: Tiles, field: Field, cancelled: Array) -> tuple[Vector, Vector]:
    """Eliminate the pivot tiles, leaving their Schur complement in the remaining tiles.

    Returns the product of the pivots' determinants, and the product of those that had to be
    inverted. Where the latter is zero, that lane's results are invalid.
    """
    origins, _, _, pivots, panel, scratch = tiles
    inverses = scratch
    transposes = scratch + TILE * pivots
    determinant = inverted = splat(1)
    for j in range(len(origins)):
        if cancelled[0]:
            break
        corner = j - j % panel
        done = min(j, pivots)
        for since in range(0, done if j == corner else 0, STRIP):
            until = min(since + STRIP, done)
            _update(work, tiles, j, min(j + panel, len(origins)), since, until, field)
        _update(work, tiles, j, j + 1, min(corner, done), done, field)
        if j < pivots:
            inverse = inverses + TILE * j
            pivot = _adjugate(work, origins[j] + TILE * j, inverse, field)
            determinant = reduce(determinant * pivot, field)
            if j + 1 < len(origins):
                inverted = determinant
                _scale(work, inverse, transposes + TILE * j, splat(0) - invert(pivot, field), field)
    return determinant, inverted


@routine
def _update(
    work: Floats, tiles: Tiles, left: int, right: int, since: int, until: int, field: Field
) -> None:
    """Update the columns from `left` up to `right` by the finished ones from `since` up to `until`.

    Then do the same on the transpose, unless the matrix is symmetric.
    """
    origins, first, mirror, pivots, _, scratch = tiles
    stride, weights = TILE * (until - since), scratch + TILE * (2 * pivots - since)
    for side in range(2 if mirror else 1):
        own, other, inverses = side * mirror, (1 - side) * mirror, scratch + side * TILE * pivots
        for j in range(left, min(right, len(origins) - side)):
            for k in range(max(first[j], since), until):
                target, source = weights + stride * (j - left), other + origins[j]
                at = TILE * k
                _multiply(work, target + at, source + at, inverses + at, SIDE, False, field)
        for i in range(left + side, len(origins)):
            row = own + origins[i]
            for j in range(max(left, first[i]), min(right, i + 1 - side)):
                k = max(first[i], first[j], since)
                at, factors = TILE * k, weights + stride * (j - left)
                _multiply(
                    work, row + TILE * j, row + at, factors + at, SIDE * (until - k), True, field
                )


@inline
def _multiply(
    work: Floats, target: int, left: int, right: int, depth: int, add: bool, field: Field
) -> None:
    """Set or increase a tile by left · rightᵀ, for factors of 4 rows and `depth` columns."""
    zero = (splat(0), splat(0), splat(0), splat(0))
    # With 32 registers a whole tile fits beside its operands; with 16, half of one.
    for half in range(0, SIDE, 4 if REGISTERS >= 32 else 2):
        at = target + SIDE * half
        a = _column(work, at) if add else zero
        b = _column(work, at + SIDE) if add else zero
        c = _column(work, at + 2 * SIDE) if add and REGISTERS >= 32 else zero
        d = _column(work, at + 3 * SIDE) if add and REGISTERS >= 32 else zero
        for k in range(depth):
            column = _column(work, left + SIDE * k)
            factors = right + SIDE * k + half
            a = _add_multiple(a, column, load(work, factors))
            b = _add_multiple(b, column, load(work, factors + 1))
            if REGISTERS >= 32:
                c = _add_multiple(c, column, load(work, factors + 2))
                d = _add_multiple(d, column, load(work, factors + 3))
        _store_reduced(work, at, a, field)
        _store_reduced(work, at + SIDE, b, field)
        if REGISTERS >= 32:
            _store_reduced(work, at + 2 * SIDE, c, field)
            _store_reduced(work, at + 3 * SIDE, d, field)


@inline
def _column(work: Floats, at: int) -> TileColumn:
    return load(work, at), load(work, at + 1), load(work, at + 2), load(work, at + 3)


@inline
def _add_multiple(total: TileColumn, column: TileColumn, factor: Vector) -> TileColumn:
    return (
        fma(column[0], factor, total[0]),
        fma(column[1], factor, total[1]),
        fma(column[2], factor, total[2]),
        fma(column[3], factor, total[3]),
    )


@inline
def _store_reduced(work: Floats, at: int, column: TileColumn, field: Field) -> None:
    store(work, at, reduce(column[0], field))
    store(work, at + 1, reduce(column[1], field))
    store(work, at + 2, reduce(column[2], field))
    store(work, at + 3, reduce(column[3], field))


@routine
def _adjugate(work: Floats, tile: int, target: int, field: Field) -> Vector:
    """Write the transposed adjugate of a tile, and return its determinant."""
    a, b = _column(work, tile), _column(work, tile + SIDE)
    c, d = _column(work, tile + 2 * SIDE), _column(work, tile + 3 * SIDE)
    ab, cd = _wedge(a, b, field), _wedge(c, d, field)
    _store_reduced(work, target, _cofactors(b, cd), field)
    _store_reduced(work, target + SIDE, _cofactors(_negated(a), cd), field)
    _store_reduced(work, target + 2 * SIDE, _cofactors(d, ab), field)
    _store_reduced(work, target + 3 * SIDE, _cofactors(_negated(c), ab), field)
    e = _column(work, target)
    return reduce(a[0] * e[0] + a[1] * e[1] + a[2] * e[2] + a[3] * e[3], field)


@inline
def _wedge(a: TileColumn, b: TileColumn, field: Field) -> tuple[Vector, ...]:
    """The 2×2 minors of two columns, from rows 01, 02, 03, 12, 13 and 23."""
    return (
        reduce(a[0] * b[1] - a[1] * b[0], field),
        reduce(a[0] * b[2] - a[2] * b[0], field),
        reduce(a[0] * b[3] - a[3] * b[0], field),
        reduce(a[1] * b[2] - a[2] * b[1], field),
        reduce(a[1] * b[3] - a[3] * b[1], field),
        reduce(a[2] * b[3] - a[3] * b[2], field),
    )


@inline
def _cofactors(b: TileColumn, minors: tuple[Vector, ...]) -> TileColumn:
    """The cofactors of the first column, from the second and the minors of the last two."""
    m01, m02, m03, m12, m13, m23 = minors
    return (
        b[1] * m23 - b[2] * m13 + b[3] * m12,
        b[2] * m03 - b[0] * m23 - b[3] * m02,
        b[0] * m13 - b[1] * m03 + b[3] * m01,
        b[1] * m02 - b[0] * m12 - b[2] * m01,
    )


@inline
def _negated(a: TileColumn) -> TileColumn:
    return splat(0) - a[0], splat(0) - a[1], splat(0) - a[2], splat(0) - a[3]


@inline
def _scale(work: Floats, tile: int, transpose: int, factor: Vector, field: Field) -> None:
    """Replace a tile by its transpose times `factor`, and keep the transpose of that as well."""
    for at in range(TILE):
        store(work, transpose + at, reduce(load(work, tile + at) * factor, field))
    for row in range(SIDE):
        for column in range(SIDE):
            store(work, tile + SIDE * row + column, load(work, transpose + SIDE * column + row))
