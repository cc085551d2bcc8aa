"""Determinants at the points of a grid, one point in each SIMD lane."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.kernels._assembly_tree import assembly_tree
from polydet.kernels.modular._assemble import (
    Assembly,
    assemble,
    assemble_mixed,
    assembly_of,
    raise_point,
)
from polydet.kernels.modular._dense import SIDE, Tiles, eliminate
from polydet.kernels.modular._fronts import Fronts, eliminate_fronts, fronts_of
from polydet.kernels.modular._layout import Layout
from polydet.kernels.modular._residues import Residues
from polydet.kernels.modular._scalar import eliminate_scalar
from polydet.kernels.modular._sparse import Head, eliminate_head
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Circle, Grid, ModularPoint, prime_ceiling
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, reduce
from polydet.simd._jit import kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import empty_vectors, load, splat, store, where_zero


class Points(NamedTuple):
    """A range of a grid, padded to whole vectors with copies of its last point."""

    x: Floats
    primes: Floats
    circles: Indices  # Counted from the first circle in the range.


class Evaluator:
    """A matrix with exponents from 0 up, laid out for the kernel. Threads may share one.

    The first `pivots` rows and columns are eliminated, by default all, and the first `head` of them
    sparsely. Their leading minors should not be zero polynomials, or every point will fall back on
    scalar elimination.
    """

    def __init__(self, matrix: Matrix, pivots: int | None = None, head: int = 0) -> None:
        self.matrix = matrix
        self.pivots = matrix.size if pivots is None else pivots
        self.layout = Layout(matrix, self.pivots, head)
        self._head = head
        self.ceiling = prime_ceiling(self.layout.depth)
        held = self.layout.holds(matrix.rows, matrix.columns)
        ones = self.layout.tail.ones
        self.assembly, parts = assembly_of(
            self.layout.slots,
            np.concatenate((self.layout.locate(matrix.rows[held], matrix.columns[held]), ones)),
            np.concatenate((matrix.exponents[held], np.zeros_like(ones))),
            [
                np.concatenate((part[held], np.full_like(ones, one)))
                for part, one in zip(matrix.parts, (1, 0), strict=False)
            ],
        )
        self.residues = Residues(parts)
        trailing = np.indices([matrix.size - self.pivots] * 2).reshape(2, -1) + self.pivots
        self._trailing = self.layout.locate(*trailing)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles only the matrix, since the layout depends on the CPU."""
        return Evaluator, (self.matrix, self.pivots, self._head)

    def determinants(self, grid: Grid, span: range) -> Array:
        """The determinant at the points of `grid` with these numbers."""
        minors, _, failures = self.bordered_minors(grid, span)
        for lane, place in failures.items():
            minors[lane] = eliminate_scalar(self.matrix, place).determinant
        return minors

    def bordered_minors(
        self, grid: Grid, span: range
    ) -> tuple[Array, Array, dict[int, ModularPoint]]:
        """Evaluate the pivots' minor, and that minor with any one more row and column.

        The third result lists the points at which a zero pivot has made both invalid.
        """
        circles, points, table = self.prepare(grid, span)
        values = np.empty((1 + len(self._trailing), len(points.x)))
        layout = self.layout
        work, powers = empty_vectors(layout.vectors), empty_vectors(len(self.assembly.halves))
        head = layout.head if len(layout.head.lower) else None
        matrix = self.assembly, table, head, layout.tiles, self._trailing
        call_cancellable(_evaluate, points, *matrix, work, powers, values)
        values = values[:, : len(span)]
        failures = failed_lanes(values[0], circles, points)
        residues = values.astype(np.int32)
        side = self.matrix.size - self.pivots
        return residues[0], residues[1:].T.reshape(len(span), side, side), failures

    def prepare(self, grid: Grid, span: range) -> tuple[Sequence[Circle], Points, Floats]:
        """The circles and points in a range of a grid, and the coefficients on those circles."""
        circles, points = _points(grid, span)
        if max(circle.prime for circle in circles) > self.ceiling:
            raise AssertionError("a prime is too large for exact arithmetic in doubles")
        return circles, points, self.residues.table(circles)


def failed_lanes(
    marks: Floats, circles: Sequence[Circle], points: Points
) -> dict[int, ModularPoint]:
    """The points that a kernel has marked with NaN, by lane. The marks become zeros."""
    failures = {}
    for lane in np.flatnonzero(np.isnan(marks)).tolist():
        circle, marks[lane] = circles[points.circles[lane]], 0
        failures[lane] = ModularPoint(circle.prime, int(points.x[lane]), circle.unit)
    return failures


def _points(grid: Grid, span: range) -> tuple[Sequence[Circle], Points]:
    touched = grid.touched(span)
    circles = grid.circles[touched.start : touched.stop]
    size = -(-len(span) // LANES) * LANES
    points = Points(np.empty(size), np.empty(size), np.empty(size, dtype=np.int64))
    skipped = span.start - grid.starts[touched.start]
    table = np.array([(circle.prime, circle.order, circle.root) for circle in circles])
    _list_points(table, skipped, pow(circles[0].root, skipped, circles[0].prime), len(span), points)
    return circles, points


@kernel
def _list_points(circles: Indices, step: int, x: int, count: int, points: Points) -> None:
    """List `count` points, from the point `x` that is `step` steps along the first circle."""
    circle = 0
    for lane in range(len(points.x)):
        prime, order, root = circles[circle, 0], circles[circle, 1], circles[circle, 2]
        points.x[lane] = x if 2 * x <= prime else x - prime
        points.primes[lane], points.circles[lane] = prime, circle
        if lane + 1 < count:
            x, step = x * root % prime, step + 1
            if step == order:
                circle = circle + 1
                step = 0


@routine
def fill(
    points: Points, at: int, assembly: Assembly, table: Floats, work: Floats, powers: Floats
) -> Field:
    """Evaluate the matrix at the vector of points that starts at `at`."""
    field = field_of(load(points.primes, at))
    store(powers, 1, load(points.x, at))
    raise_point(powers, assembly.halves, field)
    rows = points.circles[at : at + LANES]
    if len(table) == 1 or rows[0] == rows[LANES - 1]:
        assemble(work, assembly, powers, table[min(rows[0], len(table) - 1)], field)
    else:
        assemble_mixed(work, assembly, powers, table, rows, field)
    return field


@kernel
def _evaluate(
    points: Points,
    assembly: Assembly,
    table: Floats,
    head: Head | None,
    tiles: Tiles,
    trailing: Indices,
    work: Floats,
    powers: Floats,
    values: Floats,
    cancelled: Array,
) -> None:
    """Write the pivots' minor, or NaN, and below it that times the Schur complement."""
    for at in range(0, len(points.x), LANES):
        field = fill(points, at, assembly, table, work, powers)
        lead = splat(1)
        if head is not None:  # Numba compiles this branch only when it is needed.
            lead = eliminate_head(work, head, field, cancelled)
        determinant, inverted = eliminate(work, tiles, field, cancelled)
        determinant = reduce(determinant * lead, field)
        inverted = inverted * lead
        store(values[0], at, where_zero(inverted, splat(np.nan), determinant))
        for k in range(len(trailing)):
            store(values[k + 1], at, reduce(load(work, trailing[k]) * determinant, field))


class FrontalEvaluator:
    """`Evaluator.determinants` by multifrontal elimination. `cuts` are those of `AssemblyTree`."""

    def __init__(self, matrix: Matrix, cuts: Indices) -> None:
        self.matrix = matrix
        self._cuts = cuts
        self._fronts, held, slots, self._vectors = fronts_of(
            matrix, assembly_tree(*matrix.pattern, cuts)
        )
        self.ceiling = prime_ceiling(int(np.diff(cuts).max()) + 2 * SIDE)
        parts = [part[held] for part in matrix.parts]
        self.assembly, parts = assembly_of(
            len(self._fronts.places), slots, matrix.exponents[held], parts
        )
        self.residues = Residues(parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return FrontalEvaluator, (self.matrix, self._cuts)

    def determinants(self, grid: Grid, span: range) -> Array:
        circles, points = _points(grid, span)
        work, powers = empty_vectors(self._vectors), empty_vectors(len(self.assembly.halves))
        values = np.empty(len(points.x))
        table = self.residues.table(circles)
        call_cancellable(
            _evaluate_fronts, points, self.assembly, table, self._fronts, work, powers, values
        )
        for lane, place in failed_lanes(values[: len(span)], circles, points).items():
            values[lane] = eliminate_scalar(self.matrix, place).determinant
        return values[: len(span)].astype(np.int32)


@kernel
def _evaluate_fronts(
    points: Points,
    assembly: Assembly,
    table: Floats,
    fronts: Fronts,
    work: Floats,
    powers: Floats,
    values: Floats,
    cancelled: Array,
) -> None:
    for at in range(0, len(points.x), LANES):
        field = fill(points, at, assembly, table, work, powers)
        determinant, inverted = eliminate_fronts(work, fronts, field, cancelled)
        store(values, at, where_zero(inverted, splat(np.nan), determinant))
