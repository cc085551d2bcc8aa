"""`rank`."""

from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.base._limits import Estimate, Limits
from polydet.base._options import public
from polydet.linalg._kronecker import compress_exponents
from polydet.linalg._planner import Method, choose
from polydet.linalg._schedule import Schedule
from polydet.linalg.methods import _bareiss as bareiss
from polydet.linalg.several._elimination import Elimination, rank_of
from polydet.linalg.several._pivots import find_pivots
from polydet.linalg.several._trial import Latitude
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_symbolic
from polydet.matrices._symbolic import Symbolic
from polydet.matrices._vocabulary import MatrixLike, Ringed, Variables
from polydet.rings._bounds import Bounds, line_maxima, minor_bound, minor_range
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import Precision, require_prime
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers

# The numerical rank looks at the points exp(2πi·k/_TURN) for these k, on a few circles.
_TURN, _STEPS = 2**31 - 1, (414_213_562, 732_050_807)


@public
def rank(matrix: MatrixLike, variables: Variables = None, **options: Unpack[Ringed]) -> int:
    """Find the normal rank: the order of the largest minor that is not zero everywhere.

    The matrix may be rectangular. For exact coefficients the rank is proved. For floats it is
    numerical, and so approximate: it counts the singular values, at a few points, that rounding
    to doubles cannot explain. With `method="modular"` or `"bareiss"`, floats count as exact.

    Returns:
        The rank.

    Raises:
        InputError: The matrix is malformed, the modulus is not a prime, or the answer depends on an
            identity that cannot be decided.
        LimitError: The work would pass `limits`.

    Examples:
        >>> rank("[1, x, 0; x, x^2, 0]")
        1
    """
    method = options.get("method", "auto")
    operand = as_symbolic(matrix, None, variables)
    domain = Domain.of(operand, method, options.get("modulus"), None)
    settings = Settings.of(options)
    if domain.modulus:
        require_prime(domain.modulus, "a rank")
    if method == "mp" or (method == "fft" and domain.modulus):
        raise InputError(f"the method {method!r} gives no such rank; use 'modular' or 'bareiss'")
    plan = plan_rank(operand, domain, method, settings.limits)
    return execute(plan, settings, ("rank", operand.matrix.identity, domain.modulus))


def plan_rank(operand: Operand, domain: Domain, method: str, limits: Limits) -> Plan[int]:
    if domain.precision is not Precision.EXACT and method in ("auto", "fft"):
        return _plan_numerical(operand, domain)
    if operand.is_symbolic or (domain.modulus and method != "bareiss"):
        return _plan_elimination(Symbolic(operand, domain), method, limits)
    matrix, _ = domain.to_integers(operand.matrix)
    if not len(matrix.rows):
        return Plan.known(0)
    exponents = compress_exponents(matrix.exponents, 1, lambda _: (0, 0), search=False).exponents
    question = _Question(matrix.with_exponents(exponents), domain.modulus, min(operand.shape))
    return choose(_METHODS, question, method)


def _plan_elimination(symbolic: Symbolic, method: str, limits: Limits) -> Plan[int]:
    matrix = symbolic.matrix
    if matrix.ring.modulus and not matrix.monomials.any():  # A constant matrix is its own value.
        return Plan.known(len(find_pivots(matrix, 0).columns))
    if matrix.shape[0] < matrix.shape[1]:  # Then fewer columns depend on the others.
        matrix = matrix.transposed()
    elimination = Elimination(matrix, matrix.shape[1], symbolic.zeros, method, Latitude.of(limits))
    return elimination.plan(only_rank=True).then(rank_of)


# --- Integers in one variable


class _Question(NamedTuple):
    matrix: Matrix  # With exponents from 0 up.
    modulus: int | None
    full: int  # The largest rank that the shape allows.


def _by_bareiss(question: _Question) -> Plan[int]:
    matrix, modulus, full = question
    bounds = _minors(matrix, range(1, full + 1))
    return Plan(bareiss.estimate(matrix, bounds), lambda _: bareiss.rank(matrix, bounds, modulus))


def _by_evaluation(question: _Question) -> Plan[int]:
    """Plan the one point that proves a full rank. A lower rank is estimated when it shows."""
    estimate = Schedule.dense(question.matrix).estimate(Bounds(0, 0, 1))
    return Plan(estimate, partial(_on_a_grid, question))


_METHODS = (Method("bareiss", _by_bareiss), Method("modular", _by_evaluation, compiled=True))


def _minors(matrix: Matrix, orders: range) -> Bounds:
    """Bound the minors of all these orders. With exponents from 0 up, the last bounds the rest."""
    low, _ = minor_range(matrix, orders[0], matrix.exponents)
    _, high = minor_range(matrix, orders[-1], matrix.exponents)
    return Bounds(low, high, minor_bound(matrix, orders[-1]))


def _on_a_grid(question: _Question, workers: Workers) -> int:
    """Take the rank at a random point, which is a lower bound, and prove it on a whole grid."""
    from polydet.linalg._interpolation import has_rank
    from polydet.linalg._probe import Probe

    matrix = question.matrix
    while True:
        probe = Probe.of(matrix)
        found = probe.echelon.rank
        if found == question.full:
            return found
        bounds = _minors(matrix, range(found + 1, found + 2))
        proof = Plan(
            Schedule.dense(matrix).estimate(bounds), partial(has_rank, matrix, probe, bounds)
        )
        if run_within_limits(proof, workers):
            return found


# --- Floats


def _plan_numerical(operand: Operand, domain: Domain) -> Plan[int]:
    if not len(operand.matrix.rows):
        return Plan.known(0)
    n = operand.matrix.size
    estimate = Estimate(method="fft", seconds=10 * costs.singular_values(n), memory=64 * n**2)
    if operand.is_symbolic:
        return Plan(estimate, lambda _: _in_several_variables(Symbolic(operand, domain)))
    return Plan(estimate, lambda _: _in_one_variable(operand.matrix))


def _in_one_variable(matrix: Matrix) -> int:
    numbers = Extended.of(matrix.coefficients)
    spread = int(np.ptp(numbers.powers)) + 1
    slopes = (0, -4, 4, -spread, spread) if matrix.exponents.dtype != object else (0,)
    ranks = []
    for step in _STEPS:
        angles = (matrix.exponents % _TURN).astype(np.int64) * step % _TURN / _TURN
        mantissas = numbers.mantissas * np.exp(2j * np.pi * angles)
        for slope in slopes:
            powers = numbers.powers + (slope * matrix.exponents).astype(np.int64)
            ranks.append(_count_singular_values(matrix, Extended(mantissas, powers)))
    return max(ranks)


def _in_several_variables(symbolic: Symbolic) -> int:
    terms = symbolic.matrix.terms
    if not len(terms.rows):
        return 0
    numbers = Extended.of(terms.coefficients)
    ranks = []
    for seed in range(len(_STEPS)):
        values = np.array(symbolic.zeros.values(symbolic.ring.count, seed))
        monomials = np.prod(values ** symbolic.matrix.monomials.astype(float), axis=1)
        mantissas = numbers.mantissas * monomials[terms.exponents]
        ranks.append(_count_singular_values(terms, Extended(mantissas, numbers.powers)))
    return max(ranks)


def _count_singular_values(matrix: Matrix, terms: Extended) -> int:
    """Return the numerical rank, given the value of each term. It scales the lines first."""
    n = matrix.size
    powers = terms.powers - line_maxima(n, matrix.rows, terms.powers)[matrix.rows]
    powers -= line_maxima(n, matrix.columns, powers)[matrix.columns]
    values = ldexp(terms.mantissas, powers)
    entries: Array = np.zeros((n, n), dtype=complex)
    entries[matrix.pattern] = np.add.reduceat(values, matrix.entry_starts)
    scale = np.linalg.norm(np.add.reduceat(abs(values), matrix.entry_starts))
    return int(np.linalg.matrix_rank(entries, tol=8 * (n + 4) * UNIT_ROUNDOFF * scale))
