"""`adjugate`."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod
from operator import neg
from typing import Any, NamedTuple, Unpack

from polydet.base import _costs as costs
from polydet.base._options import public
from polydet.linalg._kronecker import Substitution, compress_exponents
from polydet.linalg._planner import Method, choose
from polydet.linalg._schedule import Schedule
from polydet.matrices._det import plan_det
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring
from polydet.matrices._vocabulary import MatrixLike, Precise
from polydet.rings._bounds import Bounds, minor_bound, minor_range
from polydet.rings._matrix import Matrix
from polydet.rings._numbers import Exact
from polydet.rings._polynomial import Polynomial
from polydet.rings._terms import Terms, add, multiply
from polydet.runtime._plan import Plan, deferred
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers


@public
def adjugate(matrix: MatrixLike, **options: Unpack[Precise]) -> list[list[Polynomial]]:
    """The transposed matrix of cofactors, so that A · adj A = det A · I, as rows of polynomials.

    The arguments are those of `det`, and the matrix may be singular. The modular method gets
    all entries from one inverse at each point. The others take n² determinants.

    Returns:
        The result.

    Examples:
        >>> [[str(entry) for entry in row] for row in adjugate("[x, 1; 2, 3]")]
        [['3', '-1'], ['-2', 'x']]
    """
    method, modulus, dps = options.get("method", "auto"), options.get("modulus"), options.get("dps")
    operand = as_operand(matrix, dps)
    operand.require_square()
    ring = Ring.of(operand, method, modulus, dps)
    plan = plan_adjugate(operand.matrix, ring, method)
    settings = Settings.of(options)
    return execute(plan, settings, ("adjugate", operand.matrix.identity, ring.modulus))


def plan_adjugate(matrix: Matrix, ring: Ring, method: str) -> Plan[list[list[Polynomial]]]:
    name = method if method in ("auto", "modular") else "cofactors"
    return choose(_METHODS, _Question(matrix, ring, method), name)


class _Question(NamedTuple):
    matrix: Matrix
    ring: Ring
    method: str  # For the determinants of cofactors.


def _by_cofactors(question: _Question) -> Plan[list[list[Polynomial]]]:
    matrix, ring, method = question
    n, each = matrix.size, plan_det(matrix, ring, method).estimate

    def entry(at: int) -> Plan[Polynomial]:
        j, i = divmod(at, n)
        plan = plan_det(matrix.minor(i, j), ring, method)
        return plan.then(neg) if (i + j) % 2 else plan

    seconds = n**2 * (each.seconds + costs.PLANNING + 3e-7 * len(matrix.rows))
    plan = deferred(entry, n**2, replace(each, seconds=seconds))
    return plan.then(lambda entries: [entries[n * i : n * (i + 1)] for i in range(n)])


def _compressed(matrix: Matrix) -> tuple[Matrix, Substitution]:
    order = matrix.size - 1
    substitution = compress_exponents(matrix.exponents, order, partial(minor_range, matrix, order))
    return matrix.with_exponents(substitution.exponents), substitution


def _by_inverses(question: _Question) -> Plan[list[list[Polynomial]]]:
    """One inverse at each point gives all cofactors."""
    lifted, scales = question.ring.lift(question.matrix)
    if not len(lifted.rows):
        return _by_cofactors(question)
    (matrix, substitution), n, whole = _compressed(lifted), lifted.size, Fraction(prod(scales))
    bounds = Bounds(substitution.low, substitution.high, minor_bound(matrix, n - 1))

    def lowered(terms: Terms, scale: Exact) -> Polynomial:
        return question.ring.lower(substitution.restore(terms), whole / scale)

    estimate = Schedule.dense(matrix).estimate(bounds, costs.INVERSE_POINTS, n**2)
    plan = Plan(estimate, partial(_interpolated, matrix, bounds))
    return plan.then(lambda rows: [list(map(lowered, row, scales)) for row in rows])


def _interpolated(matrix: Matrix, bounds: Bounds, workers: Workers) -> list[list[Terms]]:
    from polydet.linalg._interpolation import adjugate, has_rank
    from polydet.linalg._probe import Probe

    n, probe = matrix.size, Probe.of(matrix)
    if probe.echelon.rank < n - 1 and has_rank(matrix, probe, bounds, workers):
        return [[{} for _ in range(n)] for _ in range(n)]
    if probe.echelon.rank != n - 1:
        return adjugate(matrix, bounds, workers)

    # Every cofactor is affine in any one entry. Adding t to the entry of the missing pivot makes
    # the matrix invertible, and two values of t extrapolate to t = 0.
    def perturbed(t: int) -> list[list[Terms]]:
        regular = matrix.plus(probe.echelon.rows[-1:], probe.echelon.columns[-1:], 0, t)
        wider = Bounds(*minor_range(regular, n - 1, regular.exponents), minor_bound(regular, n - 1))
        return adjugate(regular, wider, workers)

    return [
        [add(multiply(a, {0: 2}), multiply(b, {0: -1})) for a, b in zip(*rows, strict=True)]
        for rows in zip(perturbed(1), perturbed(2), strict=True)
    ]


def _subject(question: _Question) -> tuple[Any, ...]:
    lifted = question.ring.lift(question.matrix)[0]
    return "adjugate", (_compressed(lifted)[0] if len(lifted.rows) else lifted).identity


_METHODS = (
    Method("cofactors", _by_cofactors),
    Method("modular", _by_inverses, lambda q: q.matrix.size > 2, compiled=True, subject=_subject),
)
