"""The determinant Q of a recurrence, as the denominator of its series.

Take s random combinations H of the solution for a random right-hand side, and drop their first
terms, so that H = A/Q with deg A < N. Here N bounds the degree of Q. An approximant (d, e) of
(H, 1) of degree δ makes d·A + e·Q zero to the order of H. If that order exceeds N + δ, it is zero
outright. Then s such rows of a basis generate all relations, and the determinant of their parts d
is the least common denominator of H, which divides Q. Generic rows have δ = N/s.

If the denominator has degree N, it is Q up to a constant. Otherwise Q is evaluated at as many
points as the cofactor needs. So chance decides the time, and never the result.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polydet.base._arrays import Floats, group_starts
from polydet.interpolation.wide._approximants import Unbalanced, approximant_basis
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.interpolation.wide._newton import interpolate_at
from polydet.interpolation.wide._products import polynomial_product
from polydet.kernels._recurrence import Lifting
from polydet.kernels.wide._determinant import determinant_by_transforms
from polydet.kernels.wide._series import Solver
from polydet.kernels.wide._sparse_lu import Rows, factorise
from polydet.rings._matrix import Matrix


class Incomplete(Exception):
    """The denominator lacks more degrees than points may supply. The argument is their number."""


class Denominators:
    """`whole` is L in a fill-reducing order. Threads may share one."""

    def __init__(self, lifting: Lifting, whole: Matrix) -> None:
        self._lifting, self._whole, self._solver = lifting, whole, Solver(lifting.recurrence)

    def __reduce__(self) -> tuple[Any, ...]:
        """The layout depends on the CPU."""
        return Denominators, (self._lifting, self._whole)

    def determinant(self, lanes: Lanes) -> Floats:
        """The N + 1 coefficients of Q."""
        lifting = self._lifting
        constant, solve = self._solver.factorised(lanes)
        denominator = self._denominator(solve, lanes)
        missing = lifting.degree + 1 - len(denominator)
        if missing > lifting.most_missing:
            raise Incomplete(missing)
        points, values = lanes.random(missing + 1, seed=2), vectors(missing + 1)
        points[0], values[0] = 0, constant
        for x, value in zip(points[1:], values[1:], strict=True):
            shift = lanes.raised(x, -int(lifting.recurrence.levels.sum()))
            value[:] = lanes.times(factorise(self._whole, x, lanes).determinant, shift)
        for x, value in zip(points, values, strict=True):
            value[:] = lanes.times(value, lanes.raised(lanes.value(denominator, x), -1))
        if not missing:
            return lanes.times(denominator, values)
        return polynomial_product(denominator, interpolate_at(points, values, lanes), lanes)

    def _denominator(self, solve: Callable[[Floats, Rows, int], Floats], lanes: Lanes) -> Floats:
        lifting = self._lifting
        n, s, order = lifting.recurrence.size, lifting.outputs, lifting.order
        groups = np.arange(n) % s
        starts, columns = group_starts(groups, s + 1), np.argsort(groups, kind="stable")
        outputs = Rows.of(starts, columns, lanes.random(n, seed=0), np.arange(s + 1))
        series = solve(lanes.random(n, seed=1), outputs, lifting.terms)[-order:]
        series[0, s] = 1
        try:
            basis, degrees = approximant_basis(series, lanes, lifting.longest_basis)
        except Unbalanced:
            raise Incomplete(lifting.degree) from None
        degree, largest = int(degrees[:s].sum()), int(degrees[:s].max())
        if largest + lifting.degree >= order or degree > lifting.degree:
            raise Incomplete(lifting.degree)
        return determinant_by_transforms(basis[: largest + 1, :s, :s], degree + 1, lanes)
