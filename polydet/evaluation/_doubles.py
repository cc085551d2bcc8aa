"""Determinants in double precision at roots of unity on a circle, each with an error bound.

The bound assumes only the standard model of rounding, also for SciPy's transforms and LAPACK's
singular values. The computed L and U are exact factors of A + E, where ε ≥ ‖E‖ covers both the
evaluation of the entries and the elimination (Higham, Accuracy and Stability, chapter 9). Then

    |det(A + E) - det A| ≤ |det(A + E)|·(exp(ε·‖U⁻¹‖·‖L⁻¹‖) - 1)     in Frobenius norms, and
    |det(A + E) - det A| ≤ Π(σᵢ + ε) - Πσᵢ                           for singular values σ.

The first is cheap, and the second still says something where A is nearly singular.
"""

from collections.abc import Sequence
from functools import partial
from math import log2

import numpy as np

from polydet._arrays import Array, Floats
from polydet._bounds import potentials
from polydet._matrix import Matrix
from polydet._tasks import Workers
from polydet._wide import UNIT_ROUNDOFF, Wide, ldexp
from polydet.evaluation._batched import factor_in_place

# Up to this many points times n³, NumPy is done before the kernel has been loaded.
_SMALL_WORK = 10**6

# Past this relative error the cheap bound is not valid as computed, and singular values are used.
_WELL_CONDITIONED = 1e-3


def transform_roundings(length: int) -> float:
    """An output of a transform errs by at most this many roundings of the inputs' 1-norm.

    Each halving of the length costs a rounded root of unity, a complex product and a sum.
    """
    return 8 * log2(length) + 8


def seconds_per_point(n: int) -> float:
    return 3e-7 + 1.2e-8 * n**2 + 1.2e-10 * n**3


class Sampler:
    """The determinant of a block-diagonal matrix, on circles of any radius."""

    def __init__(self, blocks: Sequence[Matrix]) -> None:
        self._blocks = [(block, Wide.of(block.coefficients)) for block in blocks]
        self.real = all(wide.mantissas.dtype.kind == "f" for _, wide in self._blocks)
        self.seconds_per_point = sum(seconds_per_point(block.size) for block in blocks)
        self.size = sum(block.size for block in blocks)
        logs = np.concatenate([wide.powers for _, wide in self._blocks])
        self.spread = int(logs.max() - logs.min()) + 1  # The coefficients' range, in bits.

    def sample(self, slope: float, length: int, workers: Workers) -> tuple[Wide, Floats]:
        """Values at 2^slope·exp(-2πik/length), and log2 of their errors.

        For real coefficients k runs only to length/2, since the rest are conjugates.
        """
        samples = (self._block(*block, slope, length, workers) for block in self._blocks)
        values, errors = next(samples)
        for factors, slips in samples:
            sizes, values = values.log2(), values.times(factors)
            errors = np.logaddexp2(errors + np.logaddexp2(factors.log2(), slips), sizes + slips)
            errors = np.logaddexp2(errors, values.log2() + log2(3 * UNIT_ROUNDOFF))
        return values, errors

    def _block(
        self, matrix: Matrix, coefficients: Wide, slope: float, length: int, workers: Workers
    ) -> tuple[Wide, Floats]:
        from scipy import fft

        # Scale rows and columns by powers of two, so that no term exceeds about 1 and the terms
        # of some assignment reach it. That rules out overflow, and keeps the norms meaningful.
        mantissas, powers = coefficients.tilted(slope, matrix.exponents)
        u, v = potentials(matrix, powers)
        terms = ldexp(mantissas, powers - u[matrix.rows] - v[matrix.columns])

        degree = int(matrix.exponents.max())
        width = min(degree + 1, length)
        folded = np.zeros((len(matrix.entry_starts), width), dtype=terms.dtype)
        places = matrix.entry_of_term * width + (
            matrix.exponents % length if degree >= length else matrix.exponents
        )
        np.add.at(folded.ravel(), places, terms)
        entries = (fft.rfft if self.real else fft.fft)(folded, length, workers=workers.count)
        sums = np.add.reduceat(abs(terms), matrix.entry_starts)
        roundings = transform_roundings(length) + degree // length + 4
        slack = roundings * UNIT_ROUNDOFF * float(np.sqrt((sums * sums).sum()))

        count = entries.shape[1]
        compiled = matrix.size > 2 and count * matrix.size**3 > _SMALL_WORK
        spans = workers.split(count, count * seconds_per_point(matrix.size), 8)
        parts = list(workers.map(partial(_determinants, matrix, entries, slack, compiled), spans))
        mantissas, powers, errors = (np.concatenate(column) for column in zip(*parts, strict=True))
        scale = int(u.sum() + v.sum())
        return Wide(mantissas, powers + scale), errors + scale


def _determinants(
    matrix: Matrix, entries: Array, slack: float, compiled: bool, span: range
) -> tuple[Array, Array, Floats]:
    """Mantissas, powers and log2 of the errors, for entries that are within `slack` in norm."""
    n, (rows, columns) = matrix.size, matrix.pattern

    def stack(points: Array) -> Array:
        matrices = np.zeros((len(points), n, n), dtype=complex)
        matrices[:, rows, columns] = entries[:, span.start + points].T
        return matrices

    if compiled:
        from polydet.evaluation._complex_lu import factor

        pivots, growth, inverse = factor(n, n * rows + columns, entries, span)
    else:
        pivots, growth = _factor_plainly(stack(np.arange(len(span))))
        inverse = np.full(len(span), np.inf)
    values = _row_products(pivots)
    perturbation = slack + 1.5 * (n + 8) * UNIT_ROUNDOFF * growth
    with np.errstate(over="ignore", invalid="ignore"):
        relative = perturbation * inverse
        errors = values.log2() + np.log2(1.01 * relative)
    if len(doubtful := np.flatnonzero(~(relative < _WELL_CONDITIONED))):
        errors[doubtful] = _by_singular_values(stack(doubtful), perturbation[doubtful])
    return *values, np.logaddexp2(errors, values.log2() + log2(3 * n * UNIT_ROUNDOFF))


def _factor_plainly(stack: Array) -> tuple[Array, Floats]:
    with np.errstate(all="ignore"):  # A subnormal pivot overflows; the bound is then not finite.
        signs = factor_in_place(stack)
        pivots, squares = stack.diagonal(axis1=1, axis2=2).copy(), abs(stack) ** 2
        pivots[:, 0] *= signs
        columns, rows = 1 + np.tril(squares, -1).sum(axis=1), np.triu(squares).sum(axis=2)
        return pivots, np.sqrt(columns * rows).sum(axis=1)


def _row_products(factors: Array) -> Wide:
    mantissas, powers = Wide.of(factors)
    result = Wide(np.ones(len(factors)), powers.sum(axis=1))
    for start in range(0, factors.shape[1], 512):  # So many mantissas cannot leave the range.
        result = result.times(
            Wide(mantissas[:, start : start + 512].prod(axis=1), 0 * powers[:, 0])
        )
    return result


def _by_singular_values(stack: Array, perturbation: Floats) -> Floats:
    """log2 of ε·Σᵢ Π(σⱼ + ε) over j ≠ i, which is at least Π(σ + ε) - Πσ."""
    singular = np.linalg.svd(stack, compute_uv=False)
    doubt = 4 * stack.shape[1] * UNIT_ROUNDOFF * singular[:, 0] + 2 * perturbation
    upper = singular + doubt[:, None]
    return np.log2(upper).sum(axis=1) + np.log2(perturbation * (1 / upper).sum(axis=1))
