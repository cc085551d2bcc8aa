"""`det` and `charpoly`."""

from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import numpy as np

from polydet._blocks import diagonal_blocks
from polydet._bounds import Bounds, coefficient_bound, exponent_range
from polydet._determinant import plan_determinant, without_common_powers
from polydet._errors import InputError
from polydet._limits import Limits
from polydet._matrix import Matrix
from polydet._methods import fft, mp
from polydet._methods.plan import Plan, Terms, execute, quickest
from polydet._packing import Packing, pack
from polydet._polynomial import Polynomial, polynomial_of
from polydet._running.watch import Folder, Settings, Watcher
from polydet._scalars import Precision
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring

# Doubles go through the transforms, which also trim noise. Only when those would take longer
# than this, and far longer than the pricing, is the exact determinant of the doubles priced too.
_SLOW_TRANSFORMS, _PRICING_PER_TERM = 0.5, 5e-6


def det(
    matrix: Any,
    *,
    method: str = "auto",
    modulus: int | None = None,
    dps: int | None = None,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Polynomial:
    """The determinant of a square matrix of polynomials in one variable.

    Exact coefficients give an exact result. Floats give floats, with a bound on the error of
    each coefficient in `Polynomial.errors()`.

    Args:
        matrix: An array of shape `(n, n, degree + 1)`, a SymPy matrix, text such as
            `"[1+s, 2s^2; 3, s]"`, or a list of rows. An entry is a number, a list of ascending
            coefficients, `{exponent: coefficient}`, text, or a polynomial of polydet, NumPy or
            SymPy. Exponents may be negative.
        method: `auto` chooses by the coefficients and the estimated cost. `modular` and
            `bareiss` are exact, and round only at the end if the input was not. `fft` works in
            doubles. `mp` works in multiple precision, and is exact for exact input.
        modulus: A prime of any size, to work in its field.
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

    >>> print(det("[x, 1; 2, 3]"))
    -2 + 3x
    """
    operand = as_operand(matrix)
    operand.require_square()
    ring = Ring.of(operand, method, modulus, dps)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    question = "determinant", operand.matrix.identity, ring.modulus
    return execute(plan_det(operand.matrix, ring, method), settings, question)


def charpoly(
    matrix: Any,
    *,
    method: str = "auto",
    modulus: int | None = None,
    dps: int | None = None,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Polynomial:
    """det(xI - A) for a constant matrix A. The arguments are those of `det`.

    >>> print(charpoly([[2, 1], [1, 2]]))
    3 - 4x + x^2
    """
    operand = as_operand(matrix)
    operand.require_square()
    constant, diagonal = operand.matrix, np.arange(operand.matrix.size)
    if constant.exponents.any():
        raise InputError("a characteristic polynomial needs a constant matrix")
    ring = Ring.of(operand, method, modulus, dps)
    pencil = replace(constant, coefficients=-constant.coefficients).plus(diagonal, diagonal, 1, 1)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    question = "determinant", pencil.identity, ring.modulus
    return execute(plan_det(pencil, ring, method), settings, question)


def plan_det(matrix: Matrix, ring: Ring, method: str) -> Plan[Polynomial]:
    if ring.precision is Precision.DOUBLE and method in ("auto", "fft"):
        doubles = _in_doubles(matrix, ring)
        slow = max(_SLOW_TRANSFORMS, 10 * _PRICING_PER_TERM * len(matrix.rows))
        if method == "fft" or doubles.estimate.seconds < slow:
            return doubles
        return quickest([doubles, _exactly(matrix, ring, method)])
    if ring.dps and method == "mp":
        return _to_digits(matrix, ring, ring.dps)
    return _exactly(matrix, ring, method)


def _exactly(matrix: Matrix, ring: Ring, method: str) -> Plan[Polynomial]:
    lifted, scales = ring.lift(matrix)
    return plan_determinant(lifted, method).then(partial(ring.lower, scale=prod(scales)))


def _in_doubles(matrix: Matrix, ring: Ring) -> Plan[Polynomial]:
    sign, blocks = diagonal_blocks(matrix)
    if not blocks:
        return Plan.known(ring.lower({0: 1} if sign else {}, 1))
    packed, packing = _compact(Matrix.diagonal(blocks))

    def finish(result: tuple[Terms, Terms]) -> Polynomial:
        terms = {k: sign * c for k, c in packing.unpack(result[0]).items()}
        return polynomial_of(terms, ring.variable, errors=packing.unpack(result[1]))

    return fft.plan(packed, packing.low, packing.high).then(finish)


def _to_digits(matrix: Matrix, ring: Ring, dps: int) -> Plan[Polynomial]:
    lifted, scales = ring.lift(matrix)
    if not diagonal_blocks(lifted)[1]:
        return _exactly(matrix, ring, "mp")
    packed, packing = _compact(lifted)

    def finish(result: tuple[Terms, int]) -> Polynomial:
        terms = packing.unpack(result[0])
        return ring.lower(terms, prod(scales), dict.fromkeys(terms, result[1]))

    bounds = Bounds(packing.low, packing.high, coefficient_bound(packed))
    return mp.plan_rounded(packed, bounds, bits=int(3.33 * dps) + 8).then(finish)


def _compact(matrix: Matrix) -> tuple[Matrix, Packing]:
    """The same coefficients with small exponents. None are merged, so each keeps its own error."""
    shift, matrix = without_common_powers(matrix)
    packing = pack(matrix.exponents, matrix.size, partial(exponent_range, matrix), search=False)
    return matrix.with_exponents(packing.exponents), packing.shifted(shift)
