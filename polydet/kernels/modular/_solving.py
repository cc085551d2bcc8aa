"""The solution of a linear system at the points of a grid, by back substitution."""

from typing import Any

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.kernels.modular._assemble import Assembly
from polydet.kernels.modular._dense import SIDE, TILE, Tiles, eliminate
from polydet.kernels.modular._evaluator import Evaluator, Points, failed_lanes, fill
from polydet.kernels.modular._scalar import adjugate_scalar, eliminate_scalar, entries_at
from polydet.rings._primes import Grid, ModularPoint
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, reduce
from polydet.simd._jit import kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, empty_vectors, fma, load, splat, store, where_zero


class Solver(Evaluator):
    """The matrix [A B] above rows of zeros, where A has `pivots` rows. Threads may share one."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self.matrix, self.pivots)

    def solutions(self, grid: Grid, span: range) -> Array:
        """Return for each point a row with det A, and then adj(A)·B column after column."""
        circles, points, table = self.prepare(grid, span)
        layout = self.layout
        sides = self.matrix.size - self.pivots
        values = np.empty((1 + self.pivots * sides, len(points.x)))
        work = empty_vectors(layout.vectors)
        powers = empty_vectors(len(self.assembly.halves))
        sums = empty_vectors(SIDE * layout.tiles.pivots)
        matrix = self.assembly, table, layout.tiles, layout.tail.padding
        call_cancellable(_solve, points, *matrix, work, powers, sums, values)
        values = values[:, : len(span)]
        for lane, point in failed_lanes(values[0], circles, points).items():
            values[:, lane] = self._with_pivoting(point)
        return values.T.astype(np.int32)

    def _with_pivoting(self, point: ModularPoint) -> Array:
        n = self.pivots
        square = self.matrix.submatrix(range(n), range(n))
        entries = np.zeros((n, self.matrix.size), dtype=np.int64)
        entries[self.matrix.pattern] = entries_at(self.matrix, point)
        numerators = adjugate_scalar(square, point) @ entries[:, n:] % point.prime
        return np.append(eliminate_scalar(square, point).determinant, numerators.T)


@kernel
def _solve(
    points: Points,
    assembly: Assembly,
    table: Floats,
    tiles: Tiles,
    padding: int,
    work: Floats,
    powers: Floats,
    sums: Floats,
    values: Floats,
    cancelled: Array,
) -> None:
    """Write the determinant, or NaN after a zero pivot, and below it the numerators."""
    n = len(sums) - padding
    for at in range(0, len(points.x), LANES):
        field = fill(points, at, assembly, table, work, powers)
        determinant, inverted = eliminate(work, tiles, field, cancelled)
        store(values[0], at, where_zero(inverted, splat(np.nan), determinant))
        for side in range((len(values) - 1) // n):
            _substitute(work, tiles, len(sums) + side, sums, field)
            for row in range(n):
                numerator = (splat(0) - determinant) * load(sums, padding + row)
                store(values[1 + side * n + row], at, reduce(numerator, field))


@routine
def _substitute(work: Floats, tiles: Tiles, column: int, sums: Floats, field: Field) -> None:
    """Leave in `sums` the negated solution for the right-hand side in this column."""
    origins, first, mirror, pivots, _, inverses = tiles
    origin = mirror + origins[column // SIDE] + column % SIDE
    for row in range(len(sums)):
        is_stored = row >= SIDE * first[column // SIDE]
        store(sums, row, load(work, origin + SIDE * row) if is_stored else splat(0))
    for k in range(pivots - 1, -1, -1):
        a = reduce(load(sums, SIDE * k), field)
        b = reduce(load(sums, SIDE * k + 1), field)
        c = reduce(load(sums, SIDE * k + 2), field)
        d = reduce(load(sums, SIDE * k + 3), field)
        for row in range(SIDE):
            total = _dot(work, inverses + TILE * k + row, SIDE, (a, b, c, d), splat(0))
            store(sums, SIDE * k + row, reduce(total, field))
        at = SIDE * k
        solved = load(sums, at), load(sums, at + 1), load(sums, at + 2), load(sums, at + 3)
        for row in range(SIDE * first[k], SIDE * k):
            store(
                sums, row, _dot(work, mirror + origins[k] + SIDE * row, 1, solved, load(sums, row))
            )


@routine
def _dot(work: Floats, at: int, step: int, factors: tuple[Vector, ...], total: Vector) -> Vector:
    for k in range(SIDE):
        total = fma(load(work, at + step * k), factors[k], total)
    return total
