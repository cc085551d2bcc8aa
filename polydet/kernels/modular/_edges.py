"""The polynomial of the trees through every edge, at the points of a grid, from one inverse each.

A term x^w·(e_v)(e_v - e_u)ᵀ of the Laplacian L contributes x^w·(adj L[v, v] - adj L[u, v]) to its
determinant. An undirected edge is two such terms, and gives x^w·det L times its resistance.
"""

from typing import Any

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers
from polydet.kernels.modular._assemble import Assembly, addition_chain
from polydet.kernels.modular._dense import Tiles, eliminate
from polydet.kernels.modular._evaluator import Evaluator, Points, failed_lanes, fill
from polydet.kernels.modular._scalar import adjugate_scalar
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Grid
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import empty_vectors, load, splat, store, where_zero


class EdgeEvaluator:
    """The trees through edges between rows of a Laplacian. The row past the last is the ground."""

    def __init__(
        self, laplacian: Matrix, tails: Indices, heads: Indices, exponents: Integers, directed: bool
    ) -> None:
        n = laplacian.size
        self._laplacian = laplacian
        self._exponents = exponents
        self._arguments = (laplacian, tails, heads, exponents, directed)
        both = np.arange(2 * n)
        self.evaluator = Evaluator(laplacian.plus(both, np.roll(both, n), 0, 1), n)
        back = np.full_like(tails, n) if directed else tails
        # Two entries of the adjugate to add, and two to subtract.
        self._entries = rows, columns = (
            np.stack((heads, back, tails, heads)),
            np.stack((heads, back, heads, back)),
        )
        layout = self.evaluator.layout
        inner = np.maximum(rows, columns) < n
        # The slot past the layout holds zeros.
        self._slots = np.full((5, len(tails)), layout.vectors)
        self._slots[:4][inner] = layout.locate(n + rows[inner], n + columns[inner])
        self._slots[4] = np.searchsorted(
            addition_chain(self.evaluator.matrix.monomials[0])[0], exponents
        )
        self._slots = self._slots.T.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeEvaluator, self._arguments

    def rows(self, grid: Grid, span: range) -> Floats:
        """A row for each point and a column for each edge."""
        return self.values(grid, span).T

    def values(self, grid: Grid, span: range, factors: Array | None = None) -> Floats:
        """A row for each edge and a column for each point, times that point's factor."""
        evaluator = self.evaluator
        circles, points, table = self.evaluator.prepare(grid, span)
        scales = np.ones(len(points.x))
        values = np.empty((len(self._slots), len(points.x)))
        scales[: len(span)] = 1 if factors is None else factors
        work = empty_vectors(evaluator.layout.vectors + 1)
        powers = empty_vectors(len(evaluator.assembly.halves))
        work[-1], marks = 0, scales.copy()
        matrix = evaluator.assembly, table, evaluator.layout.tiles, self._slots
        call_cancellable(_evaluate, points, *matrix, work, powers, marks, values)
        for lane, place in failed_lanes(marks, circles, points).items():
            a, b, c, d = np.pad(adjugate_scalar(self._laplacian, place), (0, 1))[self._entries]
            monomials = [pow(place.x, w, place.prime) for w in self._exponents.tolist()]
            values[:, lane] = (
                (a + b - c - d) * monomials % place.prime * int(scales[lane]) % place.prime
            )
        return values[:, : len(span)]


@kernel
def _evaluate(
    points: Points,
    assembly: Assembly,
    table: Floats,
    tiles: Tiles,
    slots: Indices,
    work: Floats,
    powers: Floats,
    factors: Floats,
    values: Floats,
    cancelled: Array,
) -> None:
    """A factor turns into NaN where a pivot was zero. The Schur complement is -L⁻¹."""
    for at in range(0, len(points.x), LANES):
        field = fill(points, at, assembly, table, work, powers)
        determinant, inverted = eliminate(work, tiles, field, cancelled)
        scale = reduce(determinant * load(factors, at), field)
        store(factors, at, where_zero(inverted, splat(np.nan), scale))
        for k in range(len(powers)):
            store(powers, k, reduce(load(powers, k) * scale, field))
        for edge in range(len(slots)):
            plus = load(work, slots[edge, 2]) + load(work, slots[edge, 3])
            minus = load(work, slots[edge, 0]) + load(work, slots[edge, 1])
            store(values[edge], at, reduce((plus - minus) * load(powers, slots[edge, 4]), field))
