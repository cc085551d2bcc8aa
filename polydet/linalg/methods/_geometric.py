"""The determinant modulo a prime of up to 62 bits, from its values at the powers of one ratio.

The prime need only exceed the degree. The cost is nearly linear in that degree, where row
reduction's is quadratic.
"""

from functools import partial
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._primes import (
    MAX_POINTS,
    WORD_PRIMES,
    Circle,
    Grid,
    convolution_primes,
    next_power_of_two,
)
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers

# A longer transform is taken only if all entries' transforms together fit in so many bytes.
_TRANSFORM_BYTES = 2**26


def _applies(request: Request) -> bool:
    prime = request.block.modulus
    points = request.bounds.high + 1
    if prime is None or not 1 < points < min(prime - 1, MAX_POINTS) or prime >= WORD_PRIMES.stop:
        return False
    return bool(request.matrix.exponents.max() < MAX_POINTS and gmpy2.is_prime(prime))


def _plan(request: Request) -> Plan[Terms]:
    matrix = request.matrix
    prime = request.block.modulus or 0
    n = matrix.size
    points = request.bounds.high + 1
    degree = int(matrix.exponents.max())
    length = max(16, next_power_of_two(degree + 1 + min(degree * 3 // 4, points)))
    primes = len(convolution_primes(prime, degree + 1, length))
    if 16 * primes * length * n**2 <= _TRANSFORM_BYTES and 8 * length < points:
        length *= 2
    block = length - degree
    each = costs.geometric_point(n, length, block, primes, prime)
    seconds = (
        (points + block) * each
        + costs.geometric_interpolation(points, primes)
        + 3e-8 * len(matrix.rows)
    )
    memory = 8 * n**2 * (primes * length + 2 * degree + 2 * block) + 1500 * primes * points
    estimate = Estimate(method="geometric", points=points, primes=1, seconds=seconds, memory=memory)
    return Plan(estimate, partial(_determinant, request, length, each))


def _subject(request: Request) -> tuple[Any, ...]:
    return "geometric", request.matrix.identity


def _determinant(request: Request, length: int, seconds: float, workers: Workers) -> Terms:
    from polydet.interpolation.field._geometric import interpolate, ratio_for
    from polydet.interpolation.field._residues import PrimeField
    from polydet.kernels.modular._geometric import GeometricEvaluator

    matrix = request.matrix
    prime = request.block.modulus or 0
    points = request.bounds.high + 1
    ratio = ratio_for(points, prime)
    compute = GeometricEvaluator(matrix, length).scaled_values
    grid = Grid((Circle(prime, points, ratio),))
    block = length - int(matrix.exponents.max())
    scaled = workers.gather(
        Job(_subject(request), compute, grid, seconds, np.dtype("<i8"), multiple=block)
    )
    field = PrimeField(prime)
    values = field.times(scaled, field.chirp(pow(ratio, -matrix.size, prime), points))
    return terms_from(interpolate(values, ratio, prime).tolist())


METHOD = Method("geometric", _plan, _applies, compiled=True, subject=_subject, in_field=True)
