"""The determinant Q of a recurrence, as the denominator of its series.

Take s random combinations H of the solution for a random right-hand side, and drop their first
terms, so that H = A/Q with deg A < N. Here N bounds the degree of Q. An approximant (d, e) of
(H, 1) of degree δ makes d·A + e·Q zero to the order of H. If that order exceeds N + δ, it is zero
outright. Then s such rows of a basis generate all relations, and the determinant of their parts d
is the least common denominator of H, which divides Q. Generic rows have δ = N/s.

If the denominator has degree N, it is Q up to a constant. Otherwise Q is evaluated at as many
points as the cofactor needs. So chance decides the time, and never the result.
"""

from math import prod
from typing import Any

import flint
import numpy as np

from polydet.base._arrays import Floats, Indices, group_starts
from polydet.interpolation.modular._integers import times_residue
from polydet.interpolation.wide._approximants import ROWS, Unbalanced, approximant_basis
from polydet.interpolation.wide._lanes import Lanes, Scratch
from polydet.kernels._recurrence import Lifting
from polydet.kernels.wide._cosets import determinant_on_cosets
from polydet.kernels.wide._series import Solver
from polydet.kernels.wide._sparse_lu import factorise
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Grid
from polydet.runtime._progress import check_cancelled
from polydet.runtime._threads import cut
from polydet.simd._target import LANES


class Incomplete(Exception):
    """The denominator lacks more degrees than points may supply. The argument is their number."""


class Denominators:
    """Threads may share one.

    Args:
        whole: A matrix in a fill-reducing order, whose determinant is Q times x^shift.
        fewest: The least share of a vector's lanes at which primes are quicker side by side.
    """

    def __init__(self, lifting: Lifting, whole: Matrix, shift: int, fewest: float) -> None:
        self._lifting = lifting
        self._whole = whole
        self._shift = shift
        self._fewest = fewest
        self._solver = Solver(lifting.recurrence)
        self._scratch = Scratch()

    def __reduce__(self) -> tuple[Any, ...]:
        """The layout depends on the CPU."""
        return Denominators, (self._lifting, self._whole, self._shift, self._fewest)

    def determinants(self, grid: Grid, span: range) -> Indices:
        """Return the N + 1 coefficients of Q for each of these primes, or -1s if it is unlucky."""
        rows = np.empty((len(span), self._lifting.degree + 1), np.int64)
        for part in cut(range(len(span)), LANES):
            is_worth_a_vector = len(part) >= self._fewest * LANES
            for group in cut(part, LANES if is_worth_a_vector else 1):
                self._fill(
                    rows[group.start : group.stop], [grid.circles[span[k]].prime for k in group]
                )
        return rows

    def _fill(self, rows: Indices, primes: list[int]) -> None:
        lifting = self._lifting
        lanes = Lanes(primes, 1)
        n, s = lifting.recurrence.size, lifting.outputs
        groups = np.arange(n) % s
        outputs = group_starts(groups, ROWS), np.argsort(groups, kind="stable"), lanes.random(n, 0)
        system = self._solver.modulo(lanes)
        shape = system.primes, lifting.terms, ROWS
        series = self._scratch.vectors("series", prod(shape) // LANES).reshape(shape)
        system.solve(lanes.random(n, 1), *outputs, series)
        for k, prime in enumerate(primes):
            if lanes.unlucky[k]:
                rows[k] = -1
            else:
                denominator = self._denominator(series[k, -lifting.order :], prime)
                rows[k] = self._completed(denominator, int(system.constant[0, k]), prime)

    def _denominator(self, series: Floats, prime: int) -> Indices:
        lifting, s = self._lifting, self._lifting.outputs
        series[0, s] = 1
        try:
            basis, degrees = approximant_basis(series, prime, lifting.longest_basis, self._scratch)
        except Unbalanced:
            raise Incomplete(lifting.degree) from None
        degree, largest = int(degrees[:s].sum()), int(degrees[:s].max())
        if largest + lifting.degree >= lifting.order or degree > lifting.degree:
            raise Incomplete(lifting.degree)
        if lifting.degree - degree > lifting.most_missing:
            raise Incomplete(lifting.degree - degree)
        return determinant_on_cosets(basis[: largest + 1, :s, :s], degree + 1, prime, self._scratch)

    def _completed(self, denominator: Indices, constant: int, prime: int) -> Indices | int:
        """Multiply by the cofactor, given Q(0). Return -1 if the prime is unlucky."""
        missing = self._lifting.degree + 1 - len(denominator)
        if not missing:
            factor = constant * pow(int(denominator[0]), -1, prime) % prime
            return times_residue(denominator, factor, prime)

        from polydet.interpolation.field._geometric import interpolate, ratio_for

        divisor = flint.nmod_poly(denominator.tolist(), prime)
        ratio = ratio_for(missing + 1, prime)
        lanes = Lanes([prime], 1)
        values = []
        for part in cut(range(missing + 1), LANES):
            points = [pow(ratio, part.start + lane, prime) for lane in range(LANES)]
            wholes = factorise(self._whole, lanes.vector(points), lanes).determinant
            for x, whole in zip(points[: len(part)], wholes[0], strict=False):
                check_cancelled()
                if not whole or not (known := divisor(x)):
                    return -1
                values.append(int(int(whole) * pow(x, -self._shift, prime) / known))
        cofactor = flint.nmod_poly(interpolate(np.array(values), ratio, prime).tolist(), prime)
        product = np.zeros(self._lifting.degree + 1, np.int64)
        coefficients = list(map(int, (divisor * cofactor).coeffs()))
        product[: len(coefficients)] = coefficients
        return product
