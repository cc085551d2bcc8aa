"""The adjugate of an integer matrix in one variable, from one inverse at each point."""

from functools import partial
from typing import Any, TypeAlias

from polydet.base import _costs as costs
from polydet.linalg._kronecker import Substitution, compress_exponents
from polydet.linalg._schedule import Schedule
from polydet.rings._bounds import Bounds, minor_bound, minor_range
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms, add, multiply
from polydet.runtime._plan import Plan, run_within_limits, together
from polydet.runtime._workers import Workers

Rows: TypeAlias = list[list[Terms]]


def compressed(matrix: Matrix, order: int) -> tuple[Matrix, Substitution]:
    """Give a matrix small exponents, from which those of its minors of this order follow."""
    substitution = compress_exponents(matrix.exponents, order, partial(minor_range, matrix, order))
    return matrix.with_exponents(substitution.exponents), substitution


def subject_of_inverses(matrix: Matrix) -> tuple[Any, ...]:
    return "adjugate", compressed(matrix, matrix.size - 1)[0].identity


def plan_inverses(matrix: Matrix) -> Plan[Rows]:
    """Plan the adjugate of a matrix that is not zero. It may be singular."""
    small, substitution = compressed(matrix, matrix.size - 1)
    bounds = Bounds(substitution.low, substitution.high, minor_bound(small, matrix.size - 1))
    plan = Plan(_estimate(small, bounds), partial(_of_any_rank, small, bounds))
    return plan.then(lambda rows: [list(map(substitution.restore, row)) for row in rows])


def _estimate(matrix: Matrix, bounds: Bounds) -> Any:
    return Schedule.dense(matrix).estimate(bounds, costs.INVERSE_POINTS, matrix.size**2)


def _of_any_rank(matrix: Matrix, bounds: Bounds, workers: Workers) -> Rows:
    from polydet.linalg._interpolation import adjugate, has_rank
    from polydet.linalg._probe import Probe

    n = matrix.size
    probe = Probe.of(matrix)
    if probe.echelon.rank < n - 1 and has_rank(matrix, probe, bounds, workers):
        return [[{} for _ in range(n)] for _ in range(n)]
    if probe.echelon.rank != n - 1:
        return adjugate(matrix, bounds, workers)

    # Every cofactor is affine in any one entry. Adding t to the entry of the missing pivot makes
    # the matrix invertible, and two values of t extrapolate to t = 0.
    def plan_perturbed(t: int) -> Plan[Rows]:
        exponent = int(matrix.exponents.min())
        regular = matrix.plus(probe.echelon.rows[-1:], probe.echelon.columns[-1:], exponent, t)
        return plan_inverses(regular)

    once, twice = run_within_limits(together([plan_perturbed(1), plan_perturbed(2)]), workers)
    return [
        [add(multiply(a, {0: 2}), multiply(b, {0: -1})) for a, b in zip(*rows, strict=True)]
        for rows in zip(once, twice, strict=True)
    ]
