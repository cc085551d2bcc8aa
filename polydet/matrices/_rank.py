"""`rank`."""

from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.base._limits import Estimate, capped
from polydet.base._options import public
from polydet.kernels.modular._long_prime import rank_and_determinant
from polydet.linalg._kronecker import compress_exponents
from polydet.linalg._planner import Method, choose
from polydet.linalg._schedule import Schedule
from polydet.linalg.methods import _bareiss as bareiss
from polydet.matrices._det import plan_det
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring
from polydet.matrices._vocabulary import MatrixLike, Ringed
from polydet.rings._bounds import Bounds, line_maxima, minor_bound, minor_range
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import Precision, require_prime
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import advance
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers

# The numerical rank looks at the points exp(2πi·k/_TURN) for these k, on a few circles.
_TURN, _STEPS = 2**31 - 1, (414_213_562, 732_050_807)


@public
def rank(matrix: MatrixLike, **options: Unpack[Ringed]) -> int:
    """The normal rank: the order of the largest minor that is not the zero polynomial.

    The matrix may be rectangular. For exact coefficients the rank is proved. For floats it is
    numerical, and so approximate: it counts the singular values, at a few points, that rounding
    to doubles cannot explain. With `method="modular"` or `"bareiss"`, floats count as exact.

    Returns:
        The result.

    Examples:
        >>> rank("[1, x, 0; x, x^2, 0]")
        1
    """
    method, modulus = options.get("method", "auto"), options.get("modulus")
    operand = as_operand(matrix)
    ring, settings = Ring.of(operand, method, modulus, None), Settings.of(options)
    if ring.modulus:
        require_prime(ring.modulus, "a rank")
    if method == "mp" or (method == "fft" and ring.modulus):
        raise InputError(f"the method {method!r} gives no such rank; use 'modular' or 'bareiss'")
    if ring.precision is not Precision.EXACT and method in ("auto", "fft"):
        return execute(_numerical(operand.matrix), settings)
    lifted, full = ring.lift(operand.matrix)[0], min(operand.shape)
    if not len(lifted.rows):
        return 0
    lifted = lifted.with_exponents(
        compress_exponents(lifted.exponents, 1, lambda _: (0, 0), search=False).exponents
    )
    question = _Question(lifted, ring, full, _minors(lifted, range(1, full + 1)))
    return execute(choose(_METHODS, question, method), settings)


class _Question(NamedTuple):
    matrix: Matrix  # Of integers, with exponents from 0 up.
    ring: Ring
    full: int  # The largest rank that the shape allows.
    bounds: Bounds  # On all minors.


def _by_bareiss(question: _Question) -> Plan[int]:
    matrix, ring, _, bounds = question
    return Plan(
        bareiss.estimate(matrix, bounds), lambda _: bareiss.rank(matrix, bounds, ring.modulus)
    )


def _by_evaluation(question: _Question) -> Plan[int]:
    """Priced as the one point that proves a full rank. A lower rank is priced when it shows."""
    matrix = question.matrix
    estimate = Schedule.dense(matrix).estimate(Bounds(0, 0, 1))
    return Plan(estimate, partial(_in_field if question.ring.modulus else _over_integers, question))


_METHODS = (Method("bareiss", _by_bareiss), Method("modular", _by_evaluation, compiled=True))


def _minors(matrix: Matrix, orders: range) -> Bounds:
    """For the minors of all these orders: with exponents from 0 up, the last bounds the rest."""
    low, _ = minor_range(matrix, orders[0], matrix.exponents)
    _, high = minor_range(matrix, orders[-1], matrix.exponents)
    return Bounds(low, high, minor_bound(matrix, orders[-1]))


def _over_integers(question: _Question, workers: Workers) -> int:
    """The rank at a random point is a lower bound. A whole grid proves it exact."""
    from polydet.linalg._interpolation import has_rank
    from polydet.linalg._probe import Probe

    matrix = question.matrix
    while (found := (probe := Probe.of(matrix)).echelon.rank) < question.full:
        bounds = _minors(matrix, range(found + 1, found + 2))
        proof = Plan(
            Schedule.dense(matrix).estimate(bounds), partial(has_rank, matrix, probe, bounds)
        )
        if run_within_limits(proof, workers):
            break
    return found


def _in_field(question: _Question, workers: Workers) -> int:
    """A minor of degree d that vanishes at d + 1 points is zero, if the field has so many."""
    matrix, ring, full, bounds = question
    prime, each = ring.modulus or 0, costs.long_prime_elimination(matrix.size, len(matrix.rows))
    if bounds.high >= prime:
        if full == matrix.size and run_within_limits(plan_det(matrix, ring, "auto"), workers):
            return full
        return run_within_limits(_by_bareiss(question), workers)

    def largest_rank(points: int) -> int:
        best = 0
        for x in range(points):
            advance(each)
            if (best := max(best, rank_and_determinant(matrix, prime, x)[0])) == full:
                break
        return best

    def planned(points: int) -> int:
        estimate = Estimate(
            method="modular", points=points, primes=1, seconds=capped(points) * each
        )
        return run_within_limits(Plan(estimate, lambda _: largest_rank(points)), workers)

    return full if planned(min(bounds.high + 1, 4)) == full else planned(bounds.high + 1)


def _numerical(matrix: Matrix) -> Plan[int]:
    if not len(matrix.rows):
        return Plan.known(0)
    n, wide = matrix.size, Extended.of(matrix.coefficients)
    spread = int(np.ptp(wide.powers)) + 1
    slopes = (0, -4, 4, -spread, spread) if matrix.exponents.dtype != object else (0,)

    def rank_on(slope: int, step: int) -> int:
        powers = wide.powers + (slope * matrix.exponents).astype(np.int64)
        powers -= line_maxima(n, matrix.rows, powers)[matrix.rows]
        powers -= line_maxima(n, matrix.columns, powers)[matrix.columns]
        angles = (matrix.exponents % _TURN).astype(np.int64) * step % _TURN / _TURN
        terms = ldexp(wide.mantissas, powers) * np.exp(2j * np.pi * angles)
        a: Array = np.zeros((n, n), dtype=complex)
        a[matrix.pattern] = np.add.reduceat(terms, matrix.entry_starts)
        scale = np.linalg.norm(np.add.reduceat(abs(terms), matrix.entry_starts))
        return int(np.linalg.matrix_rank(a, tol=8 * (n + 4) * UNIT_ROUNDOFF * scale))

    estimate = Estimate(method="fft", seconds=10 * costs.singular_values(n), memory=64 * n**2)
    return Plan(
        estimate, lambda _: max(rank_on(slope, step) for slope in slopes for step in _STEPS)
    )
