"""Determinants at the points of a grid, one point in each SIMD lane."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polydet._arrays import Array, Floats, Indices
from polydet._compiled.field import field_of
from polydet._compiled.jit import kernel
from polydet._compiled.lanes import empty_packs, load, splat, store, where_zero
from polydet._compiled.target import LANES
from polydet._matrix import Matrix
from polydet._primes import Circle, Grid, prime_ceiling
from polydet.evaluation._assemble import (
    Recipe,
    assemble,
    assemble_mixed,
    raise_point,
    write_recipe,
)
from polydet.evaluation._dense import Tiles, eliminate
from polydet.evaluation._layout import DenseLayout
from polydet.evaluation._plain import eliminate_plainly
from polydet.evaluation._residues import Residues


class Points(NamedTuple):
    """A range of a grid, padded to whole packs with copies of its last point."""

    x: Floats
    primes: Floats
    circles: Indices  # Counted from the first circle in the range.


class Evaluator:
    """A matrix with exponents from 0 up, arranged for the kernel. Threads may share one."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.layout = DenseLayout.around(
            matrix.size, matrix.size, *matrix.pattern, symmetric=matrix.is_symmetric
        )
        self.ceiling = prime_ceiling(self.layout.depth)
        held = self.layout.holds(matrix.rows, matrix.columns)
        ones = self.layout.ones
        self.recipe, coefficients = write_recipe(
            self.layout.slots,
            np.concatenate((self.layout.locate(matrix.rows[held], matrix.columns[held]), ones)),
            np.concatenate((matrix.exponents[held], np.zeros_like(ones))),
            np.concatenate((matrix.coefficients[held], np.ones_like(ones))),
        )
        self.residues = Residues(coefficients)

    def determinants(self, grid: Grid, span: range) -> Array:
        """The determinant at the points of `grid` with these numbers, as signed residues."""
        circles, points = _points(grid, span)
        primes = np.array([circle.prime for circle in circles])
        if primes.max() > self.ceiling:
            raise AssertionError("a prime is too large for exact arithmetic in doubles")
        values = np.empty(len(points.x))
        work, powers = empty_packs(self.layout.packs), empty_packs(len(self.recipe.halves))
        table = self.residues.table(primes)
        _evaluate(points, self.recipe, table, self.layout.tiles, work, powers, values)
        values = values[: len(span)]
        for lane in np.flatnonzero(np.isnan(values)):
            prime, x = int(points.primes[lane]), int(points.x[lane])
            values[lane] = eliminate_plainly(self.matrix, prime, x).determinant
        return values.astype(np.int32)


def _points(grid: Grid, span: range) -> tuple[Sequence[Circle], Points]:
    first, last = bisect_right(grid.starts, span.start) - 1, bisect_left(grid.starts, span.stop)
    circles = grid.circles[first:last]
    size = -(-len(span) // LANES) * LANES
    points = Points(np.empty(size), np.empty(size), np.empty(size, dtype=np.int64))
    skipped = span.start - grid.starts[first]
    table = np.array([(circle.prime, circle.order, circle.root) for circle in circles])
    _walk(table, skipped, pow(circles[0].root, skipped, circles[0].prime), len(span), points)
    return circles, points


@kernel
def _walk(circles: Indices, step: int, x: int, count: int, points: Points) -> None:
    """List `count` points, from the point `x` that is `step` steps along the first circle."""
    circle = 0
    for lane in range(len(points.x)):
        prime, order, root = circles[circle, 0], circles[circle, 1], circles[circle, 2]
        points.x[lane] = x if 2 * x <= prime else x - prime
        points.primes[lane], points.circles[lane] = prime, circle
        if lane + 1 < count:
            x, step = x * root % prime, step + 1
            if step == order:
                circle, step = circle + 1, 0


@kernel
def _evaluate(
    points: Points,
    recipe: Recipe,
    table: Floats,
    tiles: Tiles,
    work: Floats,
    powers: Floats,
    values: Floats,
) -> None:
    """Write the determinant at each point, or NaN where a pivot was zero."""
    for at in range(0, len(values), LANES):
        field = field_of(load(points.primes, at))
        store(powers, 1, load(points.x, at))
        raise_point(powers, recipe.halves, field)
        rows = points.circles[at : at + LANES]
        if len(table) == 1 or rows[0] == rows[LANES - 1]:
            assemble(work, recipe, powers, table[min(rows[0], len(table) - 1)], field)
        else:
            assemble_mixed(work, recipe, powers, table, rows, field)
        determinant, inverted = eliminate(work, tiles, field)
        store(values, at, where_zero(inverted, splat(np.nan), determinant))
