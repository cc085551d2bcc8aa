"""`det` and `charpoly`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, count
from math import prod
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._errors import InputError
from polydet.base._limits import Limits
from polydet.base._options import public
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._determinant import plan_determinant
from polydet.linalg._field import plan_in_field
from polydet.linalg._kronecker import Substitution, compress_exponents
from polydet.linalg._request import MatrixBlock
from polydet.linalg.methods import _fft as fft
from polydet.linalg.methods import _mp as mp
from polydet.matrices._context import Context
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_symbolic, machine_integers
from polydet.matrices._vocabulary import MatrixLike, Precise, Variables
from polydet.rings._bounds import Bounds, coefficient_bound
from polydet.rings._matrix import Matrix
from polydet.rings._multivariate import require_names
from polydet.rings._polynomial import Polynomial, polynomial_of
from polydet.rings._scalars import Precision, require_modulus
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute

if TYPE_CHECKING:
    from polydet.rings._multivariate import MultivariatePolynomial
    from polydet.rings._rational import RationalFunction

Expression: TypeAlias = "Polynomial | MultivariatePolynomial | RationalFunction"


@public
def det(matrix: MatrixLike, variables: Variables = None, **options: Unpack[Precise]) -> Expression:
    """Take the determinant of a square matrix of polynomials or of rational functions.

    Exact coefficients give an exact result. Floats give floats, and in one variable a bound on the
    error of each coefficient, in `Polynomial.errors()`. Exponents may be negative.

    Returns:
        A `Polynomial`; with several variables, or constants such as √2, a
        `MultivariatePolynomial`; and a `RationalFunction` if some denominator has several terms.

    Raises:
        InputError: The matrix is malformed or not square.
        LimitError: The work would pass `limits`, or the result the range of doubles.

    Examples:
        >>> print(det("[x, 1; 2, 3]"))
        -2 + 3x
        >>> print(det("[sqrt(2), a; 1, sqrt(2)*cos(t)]"))
        -a + 2*cos(t)
    """
    if variables is None and (plan := _plan_dense_in_field(matrix, options)):
        return execute(plan, Settings.of(options))
    operand = as_symbolic(matrix, options.get("dps"), variables)
    operand.require_square()
    return determinant_of(operand, options)


@public
def charpoly(matrix: MatrixLike, variable: Any = None, **options: Unpack[Precise]) -> Expression:
    """Find the characteristic polynomial det(x·I - A). The matrix may have parameters.

    Args:
        variable: The name or the SymPy symbol for x. By default it is `x`, or if the matrix has
            that, the first of `t`, `s`, `z`, `x0`, `x1`, … that it lacks.

    Returns:
        What `det` returns: a `Polynomial`, unless there are parameters.

    Raises:
        InputError: The matrix is malformed or not square, or it has the variable already.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(charpoly([[2, 1], [1, 2]]))
        3 - 4x + x^2
        >>> print(charpoly("[-a, b; a, -b-c]"))
        a*c + a*x + b*x + c*x + x^2
    """
    operand = as_symbolic(matrix, options.get("dps"))
    operand.require_square()
    constant = operand.matrix
    context = operand.context or Context(None, True)
    if not context.variables and constant.exponents.any():
        context.exponent_of(operand.variable)
    if len(context.variables) == 1:
        context.has_unnamed = False
    name = _new_variable(context, variable)
    diagonal = np.arange(constant.size)
    negated = replace(constant, coefficients=-constant.coefficients)
    pencil = negated.plus(diagonal, diagonal, context.exponent_of(name), 1)
    return determinant_of(replace(operand, matrix=pencil, variable=name, context=context), options)


def _plan_dense_in_field(matrix: Any, options: Mapping[str, Any]) -> Plan[Polynomial] | None:
    """Take the short way for machine integers modulo a prime, if the method is left to us."""
    is_free = options.get("method", "auto") == "auto" and options.get("checkpoint") is None
    if options.get("modulus") is None or not is_free or tuning.PREFERRED_METHODS:
        return None
    prime = require_modulus(options["modulus"])
    coefficients = machine_integers(matrix)
    plan = None if coefficients is None else plan_in_field(coefficients, prime)
    return None if plan is None else plan.then(partial(polynomial_of, variable="x", modulus=prime))


def _new_variable(context: Context, given: Any) -> str:
    taken = context.names_in_use()
    if given is None:
        return next(x for x in chain("xtsz", (f"x{k}" for k in count())) if x not in taken)
    (name,) = require_names([given])
    if name in taken:
        raise InputError(f"the matrix has the variable {name!r} already; name another")
    return name


def determinant_of(operand: Operand, options: Mapping[str, Any]) -> Any:
    method = options.get("method", "auto")
    domain = Domain.of(operand, method, options.get("modulus"), options.get("dps"))
    settings = Settings.of(options)
    if operand.is_symbolic:
        plan = _plan_symbolic(operand, domain, method, settings.limits)
    else:
        plan = plan_det(operand.matrix, domain, method)
    return execute(plan, settings, ("determinant", operand.matrix.identity, domain.modulus))


def _plan_symbolic(operand: Operand, domain: Domain, method: str, limits: Limits) -> Plan[Any]:
    from polydet.linalg.several._determinant import plan_several
    from polydet.linalg.several._trial import Latitude
    from polydet.matrices._symbolic import Symbolic, require_exact_method

    require_exact_method(method)
    symbolic = Symbolic(operand, domain)

    def finish(determinant: Any) -> Any:
        above, below = symbolic.multiplier(range(operand.shape[0]))
        return symbolic.over([(determinant if below.is_one() else determinant * below, above)])[0]

    return plan_several(symbolic.matrix, method, Latitude.of(limits)).then(finish)


def plan_det(matrix: Matrix, domain: Domain, method: str) -> Plan[Polynomial]:
    if domain.precision is Precision.DOUBLE and method in ("auto", "fft"):
        doubles = _in_doubles(matrix, domain)  # Preferred, since it also trims rounding noise.
        slow = max(tuning.SLOW_FFT_SECONDS, 10 * costs.PLANNING_PER_TERM * len(matrix.rows))
        if method == "fft" or doubles.estimate.seconds < slow:
            return doubles
        return min(
            doubles, _exactly(matrix, domain, method), key=lambda plan: plan.estimate.seconds
        )
    if domain.dps and method == "mp":
        return _to_digits(matrix, domain, domain.dps)
    return _exactly(matrix, domain, method)


def _exactly(matrix: Matrix, domain: Domain, method: str) -> Plan[Polynomial]:
    lifted, scales = domain.to_integers(matrix)
    return plan_determinant(lifted, method, domain.modulus).then(
        partial(domain.from_integers, scale=prod(scales))
    )


def _in_doubles(matrix: Matrix, domain: Domain) -> Plan[Polynomial]:
    sign, blocks = diagonal_blocks(matrix)
    if not blocks:
        return Plan.known(domain.from_integers({0: 1} if sign else {}, 1))
    compact, substitution = _compact(Matrix.diagonal(blocks))

    def finish(result: tuple[Terms, Terms]) -> Polynomial:
        terms = {k: sign * c for k, c in substitution.restore(result[0]).items()}
        return polynomial_of(terms, domain.variable, errors=substitution.restore(result[1]))

    return fft.plan(compact, substitution.low, substitution.high).then(finish)


def _to_digits(matrix: Matrix, domain: Domain, dps: int) -> Plan[Polynomial]:
    lifted, scales = domain.to_integers(matrix)
    if not diagonal_blocks(lifted)[1]:
        return _exactly(matrix, domain, "mp")
    compact, substitution = _compact(lifted)

    def finish(result: tuple[Terms, int]) -> Polynomial:
        terms = substitution.restore(result[0])
        return domain.from_integers(terms, prod(scales), dict.fromkeys(terms, result[1]))

    bounds = Bounds(substitution.low, substitution.high, coefficient_bound(compact))
    return mp.plan_rounded(compact, bounds, bits=int(3.33 * dps) + 8).then(finish)


def _compact(matrix: Matrix) -> tuple[Matrix, Substitution]:
    """Shrink the exponents. No coefficients are merged, so each keeps its own error."""
    shift, block = MatrixBlock(matrix).without_common_powers()
    found = compress_exponents(block.exponents, block.order, block.exponent_range, search=False)
    return block.with_exponents(found.exponents).matrix, found.shifted(shift)
