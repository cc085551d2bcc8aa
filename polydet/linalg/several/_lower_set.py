"""A dense determinant in several variables, by evaluation on a lower set of the box of powers.

With k variables that set is up to k! times smaller than the box, which Kronecker's substitution
would cover.
"""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import Estimate, capped
from polydet.linalg._planner import Method
from polydet.linalg._schedule import estimate_wide, setup_seconds
from polydet.linalg.several._matrix import Several
from polydet.rings._bounds import coefficient_bound, exponent_range
from polydet.rings._flint import Element
from polydet.rings._lower_set import LowerSet
from polydet.rings._primes import WIDE_DEPTH, wide_ceiling, wide_primes
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._workers import Workers

# Interpolation on a lower set is quadratic in each degree.
_MAX_DEGREE = 2000


def _applies(several: Several) -> bool:
    is_small = 1 < several.terms.size < WIDE_DEPTH and max(several.radices) <= _MAX_DEGREE
    return is_small and several.ring.count > 1 and not several.terms.is_gaussian


def _lower_set(several: Several) -> LowerSet:
    """Bound the powers in the determinant, of a matrix that has a perfect matching."""
    terms = several.terms
    low, total = exponent_range(terms, several.monomials.sum(axis=1)[terms.exponents])
    degrees = [
        exponent_range(terms, powers[terms.exponents])[1] if radix > 2 else radix - 1
        for powers, radix in zip(several.monomials.T, several.radices, strict=True)
    ]
    # If the determinant is homogeneous, the other powers determine the largest.
    return LowerSet(tuple(degrees), total, int(np.argmax(degrees)) if low == total else None)


def _plan(several: Several) -> Plan[Element]:
    matrix = several.packed
    lower_set = _lower_set(several)
    points = capped(lower_set.size)
    count = several.ring.count
    powers = count * len(matrix.monomials[0])
    cycles = points * costs.lower_set_point(
        matrix.size, len(matrix.rows), powers, sum(lower_set.degrees)
    )
    primes, seconds = estimate_wide(2 * coefficient_bound(matrix), wide_ceiling(), cycles)
    seconds += setup_seconds(matrix, 1) + points * (costs.remaindering(2 * primes) + 1e-6 * count)
    memory = points * (400 + 24 * primes + 60 * count) + 64 * sum(d**2 for d in lower_set.degrees)
    estimate = Estimate(
        method="lower set", points=lower_set.size, primes=primes, seconds=seconds, memory=memory
    )
    return Plan(estimate, partial(_determinant, several, lower_set, cycles / costs.LANE_CYCLES))


def _subject(several: Several) -> tuple[Any, ...]:
    return "lower set", several.packed.identity, several.radices


def _determinant(
    several: Several, lower_set: LowerSet, seconds: float, workers: Workers
) -> Element:
    from polydet.kernels.wide._lower_set import LowerSetEvaluator
    from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job
    from polydet.linalg._probe import Probe

    matrix = several.packed
    probe = Probe.of(matrix)
    if probe.echelon.rank == matrix.size:
        pivoted, sign = probe.in_pivot_order(matrix)
        exponents, which = pivoted.monomials
        points = lower_set.points()
        monomials = several.unpack(exponents)
        evaluator = LowerSetEvaluator(pivoted, sign, monomials, which, points, lower_set.dropped)
        job = wide_job(_subject(several), evaluator.coefficients, 1, len(points), seconds)
        primes = wide_primes(max(several.radices), wide_ceiling())  # Above any gap in the nodes.
        bound = coefficient_bound(matrix)
        with suppress(Unlucky):
            numbers = from_lucky_primes(job, primes, -bound, bound, workers)
            powers = map(tuple, lower_set.completed(points).tolist())
            return several.ring.element(dict(zip(powers, numbers, strict=True)))
    return run_within_limits(several.plan_packed(), workers)


METHOD = Method("lower set", _plan, _applies, compiled=True, subject=_subject)
