"""Determinants in double precision at roots of unity on a circle, each with an error bound.

The bound assumes only the standard model of rounding, also for SciPy's transforms and LAPACK's
singular values. The computed L and U are exact factors of A + E, where ε ≥ ‖E‖ covers both the
evaluation of the entries and the elimination (Higham, Accuracy and Stability, chapter 9). Then

    |det(A + E) - det A| ≤ |det(A + E)|·(exp(ε·‖U⁻¹‖·‖L⁻¹‖) - 1)     in Frobenius norms, and
    |det(A + E) - det A| ≤ Π(σᵢ + ε) - Πσᵢ                           for singular values σ.

The first is cheap, and the second still says something where A is nearly singular.
"""

from collections.abc import Callable, Sequence
from math import log2

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats
from polydet.kernels.floating._batched import factor_in_place
from polydet.rings._bounds import potentials
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import advance
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers

# Entries with up to this many coefficients are summed directly, which beats a padded transform.
_SHORT_ENTRIES = 64

# In a root of unity: three roundings of an angle up to π, and one each of the cosine and sine.
_ROOT_ROUNDINGS = 14

# Past this relative error the cheap bound is not valid as computed, and singular values are used.
_WELL_CONDITIONED = 1e-3


def transform_roundings(length: int) -> float:
    """An output of a transform errs by at most this many roundings of the inputs' 1-norm.

    Each halving of the length costs a rounded root of unity, a complex product and a sum.
    """
    return 8 * log2(length) + 8


class CircleEvaluator:
    """The determinant of a block-diagonal matrix, on circles of any radius."""

    def __init__(self, blocks: Sequence[Matrix], points: int) -> None:
        self._points = points
        self._blocks = [(block, Extended.of(block.coefficients)) for block in blocks]
        self.real = all(wide.mantissas.dtype.kind == "f" for _, wide in self._blocks)
        self.seconds_per_point = sum(costs.complex_lu(block.size) for block in blocks)
        self.size = sum(block.size for block in blocks)
        logs = np.concatenate([wide.powers for _, wide in self._blocks])
        self.spread = int(logs.max() - logs.min()) + 1  # The coefficients' range, in bits.

    def sample(self, slope: float, length: int, workers: Workers) -> tuple[Extended, Floats]:
        """Values at 2^slope·exp(-2πik/length), and log2 of their errors.

        For real coefficients k runs only to length/2, since the rest are conjugates.
        """
        samples = (self._block(*block, slope, length, workers) for block in self._blocks)
        values, errors = next(samples)
        for factors, factor_errors in samples:
            sizes = values.log2()
            values = values.times(factors)
            errors = np.logaddexp2(
                errors + np.logaddexp2(factors.log2(), factor_errors), sizes + factor_errors
            )
            errors = np.logaddexp2(errors, values.log2() + log2(3 * UNIT_ROUNDOFF))
        return values, errors

    def _block(
        self, matrix: Matrix, coefficients: Extended, slope: float, length: int, workers: Workers
    ) -> tuple[Extended, Floats]:
        # Scale rows and columns by powers of two, so that no term exceeds about 1 and the terms
        # of some assignment reach it. That rules out overflow, and keeps the norms meaningful.
        (exponents, which), (rows, columns) = matrix.monomials, matrix.pattern
        radii = Extended(np.ones(len(exponents)), 0 * exponents).at_radius(slope, exponents)
        powers = coefficients.powers + radii.powers[which]
        u, v = potentials(matrix, powers)
        powers -= (u[rows] + v[columns])[matrix.entry_of_term]
        terms = ldexp(coefficients.mantissas * radii.mantissas[which], powers)

        degree = int(exponents[-1])
        width = min(degree + 1, length)
        folded = np.zeros((len(rows), width), dtype=terms.dtype)
        np.add.at(folded.ravel(), matrix.entry_of_term * width + (exponents % length)[which], terms)
        count = length // 2 + 1 if self.real else length
        compiled = matrix.size > 2 and self._points * matrix.size**3 > tuning.NUMPY_LU_WORK
        evaluate, roundings = _evaluation(folded, length, self.real, compiled, workers)
        sums = np.add.reduceat(abs(terms), matrix.entry_starts)
        slack = (roundings + degree // length + 4) * UNIT_ROUNDOFF * np.sqrt((sums * sums).sum())

        def run(span: range) -> tuple[Array, Array, Floats]:
            return _determinants(matrix, *evaluate(span), slack, compiled)

        each = costs.complex_lu(matrix.size)
        parts = []
        for part in workers.map(run, workers.split(count, count * each, MAX_LANES)):
            parts.append(part)
            advance(len(part[0]) * (each + costs.FFT_ENTRY * len(rows)))
        mantissas, powers, errors = (np.concatenate(column) for column in zip(*parts, strict=True))
        scale = int(u.sum() + v.sum())
        return Extended(mantissas, powers + scale), errors + scale


def _evaluation(
    coefficients: Array, length: int, real: bool, compiled: bool, workers: Workers
) -> tuple[Callable[[range], tuple[Array, Array]], float]:
    """A function that evaluates the entries at a range of points, and its error in roundings.

    The function returns either the values and an empty basis, or real coefficients and the powers
    of x by which the kernel is to multiply them. The error is relative to each entry's 1-norm.
    """
    from scipy import fft

    if not compiled or coefficients.shape[1] > _SHORT_ENTRIES:
        values = (fft.rfft if real else fft.fft)(coefficients, length, workers=workers.count)
        return (
            lambda span: (values[:, span.start : span.stop], np.empty((0, len(span)))),
            transform_roundings(length),
        )
    roots = np.exp(-2j * np.pi * fft.fftfreq(length))
    weights = coefficients.view(float)
    units = [[1], [1j]][: 1 + np.iscomplexobj(coefficients)]

    def powers(span: range) -> tuple[Array, Array]:
        turns = np.arange(coefficients.shape[1])[:, None, None] * np.arange(span.start, span.stop)
        return weights, (roots[turns % length] * units).reshape(-1, len(span))

    return powers, 1.5 * weights.shape[1] + _ROOT_ROUNDINGS


def _determinants(
    matrix: Matrix, entries: Array, basis: Array, slack: float, compiled: bool
) -> tuple[Array, Array, Floats]:
    """Mantissas, powers and log2 of the errors, for entries that are within `slack` in norm."""
    n = matrix.size
    count = basis.shape[1]
    rows, columns = matrix.pattern

    def stack(points: Array) -> Array:
        matrices = np.zeros((len(points), n, n), dtype=complex)
        matrices[:, rows, columns] = (
            entries @ basis[:, points] if len(basis) else entries[:, points]
        ).T
        return matrices

    if compiled:
        from polydet.kernels.floating._complex_lu import factor

        pivots, growth, inverse = factor(n, n * rows + columns, entries, basis)
    else:
        pivots, growth = _factor_with_numpy(stack(np.arange(count)))
        inverse = np.full(count, np.inf)
    values = _row_products(pivots)
    perturbation = slack + 1.5 * (n + 8) * UNIT_ROUNDOFF * growth
    with np.errstate(over="ignore", invalid="ignore"):
        relative = perturbation * inverse
        errors = values.log2() + np.log2(1.01 * relative)
    if len(ill_conditioned := np.flatnonzero(~(relative < _WELL_CONDITIONED))):
        errors[ill_conditioned] = _by_singular_values(
            stack(ill_conditioned), perturbation[ill_conditioned]
        )
    with np.errstate(invalid="ignore"):  # A circle with an error of NaN is not used.
        return *values, np.logaddexp2(errors, values.log2() + log2(3 * n * UNIT_ROUNDOFF))


def _factor_with_numpy(stack: Array) -> tuple[Array, Floats]:
    with np.errstate(all="ignore"):  # A subnormal pivot overflows; the bound is then not finite.
        signs = factor_in_place(stack)
        pivots = stack.diagonal(axis1=1, axis2=2).copy()
        squares = abs(stack) ** 2
        pivots[:, 0] *= signs
        columns = 1 + np.tril(squares, -1).sum(axis=1)
        rows = np.triu(squares).sum(axis=2)
        return pivots, np.sqrt(columns * rows).sum(axis=1)


def _row_products(factors: Array) -> Extended:
    mantissas, powers = Extended.of(factors)
    result = Extended(np.ones(len(factors)), powers.sum(axis=1))
    for start in range(0, factors.shape[1], 512):  # So many mantissas cannot leave the range.
        result = result.times(
            Extended(mantissas[:, start : start + 512].prod(axis=1), 0 * powers[:, 0])
        )
    return result


def _by_singular_values(stack: Array, perturbation: Floats) -> Floats:
    """log2 of ε·Σᵢ Π(σⱼ + ε) over j ≠ i, which is at least Π(σ + ε) - Πσ."""
    singular = np.linalg.svd(stack, compute_uv=False)
    slack = 4 * stack.shape[1] * UNIT_ROUNDOFF * singular[:, 0] + 2 * perturbation
    upper = singular + slack[:, None]
    return np.log2(upper).sum(axis=1) + np.log2(perturbation * (1 / upper).sum(axis=1))
