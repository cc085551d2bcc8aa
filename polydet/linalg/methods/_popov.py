"""The exact determinant by row reduction to weak Popov form: n³d² multiplications for each prime.

Evaluation takes n⁴d/3 and needs nd points. So this suits large matrices of low degree, such as
characteristic polynomials. If the result is wanted modulo a prime, that is the only prime.
"""

from functools import partial
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import Estimate, capped
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import count_primes, setup_seconds
from polydet.rings._bounds import along_shorter_lines
from polydet.rings._primes import WORD_PRIMES, choose_grid, prime_ceiling
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers

# Longer rows would not fit in any memory.
_MAX_DEGREE = 2**30


def _applies(request: Request) -> bool:
    matrix = request.matrix
    return not matrix.is_gaussian and int(matrix.exponents.max(initial=0)) < _MAX_DEGREE


def _in_field(request: Request) -> bool:
    modulus = request.block.modulus
    return (
        modulus is not None
        and modulus < WORD_PRIMES.stop
        and gmpy2.is_prime(modulus)
        and _applies(request)
    )


def _price(request: Request, prime: int) -> tuple[float, float]:
    """The seconds and bytes for one prime."""
    n = request.matrix.size
    degrees = along_shorter_lines(request.matrix)[2]
    total, largest = float(degrees.sum()), float(degrees.max())
    seconds = costs.popov_prime(n, total, float((degrees**2.0).sum()), prime)
    return seconds, 16 * n * (n * (largest + 1) + total) + 50 * len(request.matrix.rows)


def _plan(request: Request) -> Plan[Terms]:
    matrix = request.matrix
    points = capped(request.bounds.high + 1)
    primes = count_primes(matrix, request.bounds)
    each, memory = _price(request, 2)
    seconds = (
        setup_seconds(matrix, primes) + (primes + 1) * each + points * costs.remaindering(primes)
    )
    memory += points * (16 * primes + 200)
    estimate = Estimate(method="popov", primes=primes, seconds=seconds, memory=memory)
    return Plan(estimate, partial(_over_integers, request, each))


def _subject(request: Request) -> tuple[Any, ...]:
    return "coefficients", request.matrix.identity


def _over_integers(request: Request, seconds: float, workers: Workers) -> Terms:
    from polydet.interpolation.modular._integers import from_residues
    from polydet.kernels.modular._popov import Reducer

    matrix, bounds, n = request.matrix, request.bounds, request.matrix.size
    # Stored checkpoints depend on these primes, and on the length of a row.
    grid = choose_grid(1, bounds.magnitude - bounds.lowest, prime_ceiling(2 * n + 1))
    length = max(bounds.high, n) + 1
    compute = Reducer(matrix, length).determinants
    job = Job(_subject(request), compute, grid, seconds, residues(length), multiple=1)
    result = from_residues(workers.gather(job), grid.circles, bounds.lowest, workers)
    return terms_from(result)


def _plan_in_field(request: Request) -> Plan[Terms]:
    prime = request.block.modulus
    assert prime is not None
    seconds, memory = _price(request, prime)
    setup = costs.modular_setup(len(request.matrix.rows), 0, 1) / 4
    estimate = Estimate(
        method="popov in the field", primes=1, seconds=setup + seconds, memory=memory
    )
    return Plan(estimate, lambda _: _modulo(request, prime, seconds))


def _modulo(request: Request, prime: int, seconds: float) -> Terms:
    from polydet.kernels.modular._popov import Reducer

    matrix = request.matrix
    reducer = Reducer(matrix, request.bounds.high + 1)
    result = reducer.determinant(matrix.coefficients.astype(np.int64), prime, seconds).tolist()
    return terms_from(result)


METHOD = Method("popov", _plan, _applies, compiled=True, subject=_subject)
IN_FIELD = Method("popov in the field", _plan_in_field, _in_field, compiled=True, in_field=True)
