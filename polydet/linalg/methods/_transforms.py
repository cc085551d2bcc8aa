"""The exact determinant of a matrix with long entries, which transforms evaluate at all points."""

from contextlib import suppress
from functools import partial
from typing import Any

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.linalg._planner import Method, choose
from polydet.linalg._request import Request
from polydet.linalg._schedule import estimate_wide, setup_seconds
from polydet.linalg.methods import _modular, _popov
from polydet.rings._primes import (
    MAX_POINTS,
    WIDE_DEPTH,
    next_power_of_two,
    wide_ceiling,
    wide_primes,
)
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._workers import Workers


def _applies(request: Request) -> bool:
    matrix = request.matrix
    degree = int(matrix.exponents.max(initial=0))
    return (
        degree > 1
        and matrix.size * degree < MAX_POINTS
        and matrix.size < WIDE_DEPTH
        and not matrix.is_gaussian
    )


def _cycles(request: Request) -> float:
    matrix = request.matrix
    length = next_power_of_two(int(matrix.exponents.max()) + 1)
    residues = len(matrix.rows) * costs.wide_residue(matrix.height.bit_length())
    return residues + (request.bounds.high + length) * costs.transformed_point(matrix.size, length)


def _plan(request: Request) -> Plan[Terms]:
    matrix, bounds = request.matrix, request.bounds
    primes, seconds = estimate_wide(
        bounds.magnitude - bounds.lowest, wide_ceiling(), _cycles(request)
    )
    seconds += setup_seconds(matrix, 1) + bounds.high * costs.remaindering(2 * primes)
    memory = bounds.high * (24 * primes + 1000) + 512 * matrix.size**2 * int(matrix.exponents.max())
    estimate = Estimate(
        method="transforms", points=bounds.high + 1, primes=primes, seconds=seconds, memory=memory
    )
    return Plan(estimate, partial(_determinant, request))


def _subject(request: Request) -> tuple[Any, ...]:
    return "transformed", request.matrix.identity


def _determinant(request: Request, workers: Workers) -> Terms:
    from polydet.kernels.wide._determinant import integer_determinant
    from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job

    matrix = request.matrix
    bounds = request.bounds
    probe = request.probe(request.matrix)
    if probe.echelon.rank == matrix.size:
        pivoted, sign = probe.in_pivot_order(matrix)
        points = (matrix.size + 1) * (int(matrix.exponents.max()) + 1)  # More than any minor has.
        compute = partial(integer_determinant, pivoted, sign, bounds.high + 1)
        job = wide_job(
            _subject(request),
            compute,
            points,
            bounds.high + 1,
            _cycles(request) / costs.LANE_CYCLES,
        )
        with suppress(Unlucky):
            primes = wide_primes(points, wide_ceiling())
            result = from_lucky_primes(job, primes, bounds.lowest, bounds.magnitude, workers)
            return terms_from(result)
    return run_within_limits(choose((_modular.METHOD, _popov.METHOD), request), workers)


METHOD = Method("transforms", _plan, _applies, compiled=True, subject=_subject)
