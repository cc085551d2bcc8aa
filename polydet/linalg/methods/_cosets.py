"""The determinant of a matrix with long entries, modulo a prime with power-of-two roots of unity.

Such primes include 65537 and 998244353. The transforms then run in the field itself.
"""

from functools import partial
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.linalg._planner import Method, choose
from polydet.linalg._request import Request
from polydet.linalg._schedule import setup_seconds
from polydet.linalg.methods import _geometric, _popov
from polydet.rings._primes import WIDE_DEPTH, Grid, cosets_for, next_power_of_two, wide_ceiling
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers


def _shape(request: Request) -> tuple[int, int]:
    """The points of a coset, and the number of cosets."""
    length = max(next_power_of_two(int(request.matrix.exponents.max(initial=0)) + 1), MAX_LANES)
    return length, request.bounds.high // length + 1


def _applies(request: Request) -> bool:
    prime, matrix = request.block.modulus, request.matrix
    if prime is None or prime > wide_ceiling() or matrix.size >= WIDE_DEPTH:
        return False
    length, cosets = _shape(request)
    has_points = (prime - 1) % (2 * length) == 0 and length * cosets < prime
    return has_points and gmpy2.is_prime(prime) and 2 * matrix.height < prime


def _seconds_per_coset(request: Request) -> float:
    n = request.matrix.size
    length = _shape(request)[0]
    prime = request.block.modulus or 1
    cycles = costs.transformed_point(n, length) + costs.redone_point(n, prime)
    return length * cycles / costs.LANE_CYCLES


def _plan(request: Request) -> Plan[Terms]:
    matrix = request.matrix
    length, cosets = _shape(request)
    seconds = setup_seconds(matrix, 1) + costs.WIDE_SETUP
    seconds += max(cosets, MAX_LANES) * _seconds_per_coset(request)
    memory = length * (512 * matrix.size**2 + 200 * cosets)
    estimate = Estimate(
        method="cosets", points=length * cosets, primes=1, seconds=seconds, memory=memory
    )
    return Plan(estimate, partial(_determinant, request))


def _subject(request: Request) -> tuple[Any, ...]:
    return "cosets", request.matrix.identity


def _determinant(request: Request, workers: Workers) -> Terms:
    from polydet.kernels.wide._cosets import joined, remainders
    from polydet.linalg._probe import Probe
    from polydet.simd._target import HAS_FMA, LANES

    matrix = request.matrix
    prime = request.block.modulus
    length, cosets = _shape(request)
    assert prime is not None
    probe = Probe.of(matrix)
    if probe.echelon.rank < matrix.size or not HAS_FMA:
        return run_within_limits(choose((_popov.IN_FIELD, _geometric.METHOD), request), workers)
    circle = cosets_for(cosets, length, prime)
    compute = partial(remainders, *probe.in_pivot_order(matrix), length)
    seconds = _seconds_per_coset(request)
    row = np.dtype(("<i8", (length,)))
    job = Job(_subject(request), compute, Grid((circle,)), seconds, row, multiple=LANES)
    result = joined(workers.gather(job), circle).tolist()
    return terms_from(result)


METHOD = Method("cosets", _plan, _applies, compiled=True, subject=_subject, in_field=True)
