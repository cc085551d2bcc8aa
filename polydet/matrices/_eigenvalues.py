"""`eigenvalues`: scaling, the companion linearisation, and the QZ algorithm."""

from functools import partial
from typing import Unpack

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError
from polydet.base._limits import Estimate, capped
from polydet.base._options import public
from polydet.matrices._det import plan_det
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_operand
from polydet.matrices._vocabulary import MatrixLike
from polydet.rings._bounds import line_maxima
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import Precision
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import check_cancelled
from polydet.runtime._settings import Settings, Work
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers


@public
def eigenvalues(matrix: MatrixLike, **options: Unpack[Work]) -> Array:
    """The finite x at which a square polynomial matrix is singular, with multiplicity, sorted.

    They are complex doubles, and approximate: exact for a matrix within rounding of the scaled
    one. On floats that is far more accurate than `det(matrix).roots()`. For the eigenvalues of a
    constant matrix A, pass A - x·I. The arguments are those of `det`.

    Raises:
        InputError: The matrix is singular for every x, or within rounding of such a matrix.

    Returns:
        The result.

    Examples:
        >>> eigenvalues("[x^2 - 4, 1; 0, 1]").real.round(12).tolist()
        [-2.0, 2.0]
    """
    operand = as_operand(matrix)
    operand.require_square()
    if operand.is_symbolic or operand.modulus or operand.matrix.exponents.min(initial=0) < 0:
        raise InputError(
            "eigenvalues need polynomials in one variable, without a modulus or negative powers"
        )
    size = capped(operand.matrix.size * max(1, int(operand.matrix.exponents.max(initial=0))))
    estimate = Estimate(method="qz", seconds=costs.qz(size), memory=160 * size**2)
    return execute(Plan(estimate, partial(_eigenvalues, operand)), Settings.of(options))


def _eigenvalues(operand: Operand, workers: Workers) -> Array:
    from scipy.linalg import eigvals

    if not operand.matrix.size:
        return np.empty(0, dtype=complex)
    coefficients, slope = _scaled(operand.matrix)
    a, b = _companion(coefficients)
    finite = _without_infinite(a, b)
    if operand.precision is Precision.EXACT and (finite is None or len(finite[0]) < len(a)):
        # Rounding could mistake large eigenvalues for infinite ones, but the degree tells.
        exactly = run_within_limits(
            plan_det(operand.matrix, Domain.of(operand, "auto", None, None), "auto"), workers
        )
        if exactly and (finite is None or len(finite[0]) != exactly.degree):
            return exactly.roots()
        finite = finite if exactly else None
    if finite is None:
        raise InputError("the matrix is singular for every x, or within rounding of such a matrix")
    return np.sort(
        ldexp(eigvals(*finite).astype(complex), slope)
        if len(finite[0])
        else np.empty(0, dtype=complex)
    )


def _scaled(matrix: Matrix) -> tuple[Array, int]:
    """The coefficients after x → 2^slope·x, with rows and columns scaled to about 1, and the slope.

    The slope evens out the lowest and the highest coefficient (Fan, Lin and Van Dooren).
    """
    n, exponents = matrix.size, matrix.exponents
    if not len(exponents):
        return np.zeros((2, n, n)), 0
    wide, (low, high) = Extended.of(matrix.coefficients), (exponents.min(), exponents.max())

    def balanced(powers: Indices) -> Indices:
        powers = powers - line_maxima(n, matrix.rows, powers)[matrix.rows]
        return powers - line_maxima(n, matrix.columns, powers)[matrix.columns]

    ends = [balanced(wide.powers)[exponents == end].max() for end in (low, high)]
    slope = round((ends[0] - ends[1]) / max(high - low, 1))
    coefficients = np.zeros((max(high, 1) + 1, n, n), wide.mantissas.dtype)
    coefficients[exponents, matrix.rows, matrix.columns] = ldexp(
        wide.mantissas, balanced(wide.powers + slope * exponents)
    )
    return coefficients, slope


def _companion(coefficients: Array) -> tuple[Array, Array]:
    """A and B, such that A - xB has the same determinant up to sign."""
    degree, n = len(coefficients) - 1, coefficients.shape[1]
    a, b = (np.eye(n * degree, k=k, dtype=coefficients.dtype) for k in (n, 0))
    a[-n:], b[-n:, -n:] = -np.hstack(list(coefficients[:-1])), coefficients[-1]
    return a, b


def _without_infinite(a: Array, b: Array) -> tuple[Array, Array] | None:
    """Deflate the infinite eigenvalues by Van Dooren's staircase. None for a singular pencil."""
    tolerance = 16 * len(a) * UNIT_ROUNDOFF * max(float(np.linalg.norm(a, 1)), 1)
    while len(a):
        check_cancelled()
        _, values, right = np.linalg.svd(b)
        if (rank := np.count_nonzero(values > tolerance)) == len(b):
            break
        left, values, _ = np.linalg.svd(a @ right[rank:].conj().T)
        if values[-1] <= tolerance:
            return None
        rows, columns = left[:, len(b) - rank :].conj().T, right[:rank].conj().T
        a, b = rows @ a @ columns, rows @ b @ columns
    return a, b
