"""`det` and `charpoly`."""

from dataclasses import replace
from functools import partial
from math import prod
from typing import Any, Unpack

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._errors import InputError
from polydet.base._options import public
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._determinant import plan_determinant
from polydet.linalg._kronecker import Substitution, compress_exponents
from polydet.linalg._request import MatrixBlock
from polydet.linalg.methods import _fft as fft
from polydet.linalg.methods import _mp as mp
from polydet.matrices._operand import as_operand, as_symbolic
from polydet.matrices._rings import Ring
from polydet.matrices._vocabulary import MatrixLike, Precise, Variables
from polydet.rings._bounds import Bounds, coefficient_bound
from polydet.rings._matrix import Matrix
from polydet.rings._polynomial import Polynomial, polynomial_of
from polydet.rings._scalars import Precision
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute


@public
def det(matrix: MatrixLike, variables: Variables = None, **options: Unpack[Precise]) -> Any:
    """The determinant of a square matrix of polynomials or of rational functions.

    It is a `Polynomial`; with several variables a `MultivariatePolynomial`; and a
    `RationalFunction` if some denominator has several terms.

    Exact coefficients give an exact result. Floats give floats, with a bound on the error of
    each coefficient in `Polynomial.errors()`.

    Args:
        matrix: An array of shape `(n, n, degree + 1)`, a SymPy matrix, text such as
            `"[1+s, 2s^2; 3, s]"`, or a list of rows. An entry is a number, a list of ascending
            coefficients, `{exponent: coefficient}`, text, or a polynomial of polydet, NumPy or
            SymPy. Exponents may be negative, and for several variables they are tuples.
        variables: Their names, in the order for the result; by default, sorted by name.
        method: `auto` chooses by the coefficients and the estimated cost. `modular` and
            `bareiss` are exact, and round only at the end if the input was not. `fft` works in
            doubles. `mp` works in multiple precision, and is exact for exact input.
        modulus: An integer of any size, to work modulo it. It need not be a prime.
        dps: For floats, the decimal digits of the result, which then holds mpmath numbers.
        workers: The number of threads; by default, one for each usable core.
        limits: When to refuse; by default, `Limits()`.
        progress: True shows a bar for long work on a terminal or in a notebook, and False shows
            none. A function is called with a `Progress` ten times a second, on this thread.
        checkpoint: A folder that keeps finished work, from which the same call resumes.
        executor: A `concurrent.futures` executor or a Dask client, to do the work instead.

    Raises:
        InputError: The matrix is malformed or not square.
        LimitError: The work would pass `limits`, or the result the range of doubles.

    Returns:
        The result.

    Examples:
        >>> print(det("[x, 1; 2, 3]"))
        -2 + 3x
    """
    method, modulus, dps = options.get("method", "auto"), options.get("modulus"), options.get("dps")
    operand = as_symbolic(matrix, dps, variables)
    operand.require_square()
    ring = Ring.of(operand, method, modulus, dps)
    settings = Settings.of(options)
    question = "determinant", operand.matrix.identity, ring.modulus
    if operand.is_symbolic:
        from polydet.matrices._symbolic import plan_symbolic_det

        plan, size = plan_symbolic_det(operand, ring, method)
        return execute(plan, settings, question, size)
    return execute(plan_det(operand.matrix, ring, method), settings, question)


@public
def charpoly(matrix: MatrixLike, **options: Unpack[Precise]) -> Polynomial:
    """det(xI - A) for a constant matrix A. The arguments are those of `det`.

    Returns:
        The result.

    Examples:
        >>> print(charpoly([[2, 1], [1, 2]]))
        3 - 4x + x^2
    """
    method, modulus, dps = options.get("method", "auto"), options.get("modulus"), options.get("dps")
    operand = as_operand(matrix, dps)
    operand.require_square()
    constant, diagonal = operand.matrix, np.arange(operand.matrix.size)
    if constant.exponents.any():
        raise InputError("a characteristic polynomial needs a constant matrix")
    ring = Ring.of(operand, method, modulus, dps)
    pencil = replace(constant, coefficients=-constant.coefficients).plus(diagonal, diagonal, 1, 1)
    settings = Settings.of(options)
    question = "determinant", pencil.identity, ring.modulus
    return execute(plan_det(pencil, ring, method), settings, question)


def plan_det(matrix: Matrix, ring: Ring, method: str) -> Plan[Polynomial]:
    if ring.precision is Precision.DOUBLE and method in ("auto", "fft"):
        doubles = _in_doubles(matrix, ring)  # Preferred, since it also trims rounding noise.
        slow = max(tuning.SLOW_FFT_SECONDS, 10 * costs.PRICING_PER_TERM * len(matrix.rows))
        if method == "fft" or doubles.estimate.seconds < slow:
            return doubles
        return min(doubles, _exactly(matrix, ring, method), key=lambda plan: plan.estimate.seconds)
    if ring.dps and method == "mp":
        return _to_digits(matrix, ring, ring.dps)
    return _exactly(matrix, ring, method)


def _exactly(matrix: Matrix, ring: Ring, method: str) -> Plan[Polynomial]:
    lifted, scales = ring.lift(matrix)
    return plan_determinant(lifted, method, ring.modulus).then(
        partial(ring.lower, scale=prod(scales))
    )


def _in_doubles(matrix: Matrix, ring: Ring) -> Plan[Polynomial]:
    sign, blocks = diagonal_blocks(matrix)
    if not blocks:
        return Plan.known(ring.lower({0: 1} if sign else {}, 1))
    compact, substitution = _compact(Matrix.diagonal(blocks))

    def finish(result: tuple[Terms, Terms]) -> Polynomial:
        terms = {k: sign * c for k, c in substitution.restore(result[0]).items()}
        return polynomial_of(terms, ring.variable, errors=substitution.restore(result[1]))

    return fft.plan(compact, substitution.low, substitution.high).then(finish)


def _to_digits(matrix: Matrix, ring: Ring, dps: int) -> Plan[Polynomial]:
    lifted, scales = ring.lift(matrix)
    if not diagonal_blocks(lifted)[1]:
        return _exactly(matrix, ring, "mp")
    compact, substitution = _compact(lifted)

    def finish(result: tuple[Terms, int]) -> Polynomial:
        terms = substitution.restore(result[0])
        return ring.lower(terms, prod(scales), dict.fromkeys(terms, result[1]))

    bounds = Bounds(substitution.low, substitution.high, coefficient_bound(compact))
    return mp.plan_rounded(compact, bounds, bits=int(3.33 * dps) + 8).then(finish)


def _compact(matrix: Matrix) -> tuple[Matrix, Substitution]:
    """The same coefficients with small exponents. None are merged, so each keeps its own error."""
    shift, block = MatrixBlock(matrix).without_common_powers()
    found = compress_exponents(block.exponents, block.order, block.exponent_range, search=False)
    return block.with_exponents(found.exponents).matrix, found.shifted(shift)
