"""The determinant of a large integer matrix, by the method of Abbott, Bronstein and Mulders.

The denominator of the solution to a random linear system divides the determinant, and is as a rule
nearly all of it. Hadamard's bound over that divisor bounds the rest, which takes few primes.
"""

import random
from dataclasses import replace
from functools import partial
from math import log2
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import permutation_sign
from polydet.linalg._check import Witness
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import Schedule
from polydet.linalg.methods import _modular
from polydet.rings._bounds import Bounds, minor_bound
from polydet.rings._matrix import Matrix
from polydet.rings._primes import ModularPoint, choose_grid, prime_ceiling
from polydet.rings._terms import Terms
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import advance, revise_total
from polydet.runtime._workers import Workers

# The entries of the random vectors are at most this.
_RANDOM_ENTRY = 2**10


def _ceiling(matrix: Matrix) -> int:
    """Bound the prime, whose digits multiply residues, entries and random vectors."""
    longest = matrix.size * max(matrix.height, _RANDOM_ENTRY)
    return min(prime_ceiling(matrix.size + 1), 2**52 // longest)


def _applies(request: Request) -> bool:
    matrix = request.matrix
    return not (matrix.exponents.any() or matrix.is_gaussian) and _ceiling(matrix) > 2**8


def _numerator_bound(request: Request) -> int:
    """Bound b·adj(A)·c, which has n² terms."""
    n = request.matrix.size
    return minor_bound(request.matrix, n - 1) * (n * _RANDOM_ENTRY) ** 2


def _plan(request: Request) -> Plan[Terms]:
    matrix, bounds, n = request.matrix, request.bounds, request.matrix.size
    digits = 2 * bounds.magnitude.bit_length() / log2(_ceiling(matrix))
    lifting = costs.dixon(n, digits)
    # Hadamard's bound exceeds a random determinant by about 0.72 bits for each row.
    rest = Schedule.dense(matrix).estimate(
        replace(bounds, magnitude=min(bounds.magnitude, 2 ** (n * 3 // 4)))
    )
    estimate = replace(rest, method="dixon", seconds=rest.seconds + lifting)
    return Plan(estimate, partial(_determinant, request, lifting, rest.seconds))


def _subject(request: Request) -> tuple[Any, ...]:
    return "after a divisor", request.matrix.identity


def _determinant(request: Request, lifting: float, guessed: float, workers: Workers) -> Terms:
    from polydet.interpolation.modular._integers import from_residues
    from polydet.kernels.modular._dixon import Factorisation
    from polydet.kernels.modular._evaluator import Evaluator
    from polydet.linalg._interpolation import signed_determinants

    matrix, bounds, n = request.matrix, request.bounds, request.matrix.size
    prime = int(
        gmpy2.next_prime(
            random.SystemRandom().randrange(_ceiling(matrix) // 4, _ceiling(matrix) // 2)
        )
    )
    factors = Factorisation(matrix, prime)
    if min(factors.determinant, prime - factors.determinant) < 2:  # Likely 0 or ±1.
        return run_within_limits(_modular.METHOD.plan(request), workers)
    b, c = np.random.default_rng(0).integers(-_RANDOM_ENTRY, _RANDOM_ENTRY, (2, n)).astype(float)
    numerator = _numerator_bound(request)
    digits = int((2 * numerator * bounds.magnitude).bit_length() / log2(prime)) + 2
    divisor = _denominator(factors.expansion(b, c, digits), prime**digits, numerator)
    advance(lifting)

    def finish(workers: Workers) -> Terms:
        in_order = np.all(np.diff(factors.columns) > 0)
        evaluator = Evaluator(
            matrix if in_order else matrix.permuted(np.arange(n), factors.columns)
        )
        compute = partial(signed_determinants, evaluator, permutation_sign(factors.columns))
        grid = choose_grid(1, 2 * rest.magnitude, evaluator.ceiling, coprime_to=divisor)
        values = workers.gather(
            Job(_subject(request), compute, grid, dense.seconds_per_point, residues())
        )
        quotients = [
            [v * pow(divisor, -1, c.prime) % c.prime]
            for v, c in zip(values.tolist(), grid.circles, strict=True)
        ]
        result = (
            divisor * from_residues(np.array(quotients), grid.circles, -rest.magnitude, workers)[0]
        )
        request.witnesses.append(Witness(ModularPoint(prime, 1), factors.determinant))
        return {0: result}

    rest = Bounds(0, 0, bounds.magnitude // divisor)
    dense = Schedule.dense(matrix)
    revise_total(-guessed)
    return run_within_limits(Plan(dense.estimate(rest), finish), workers)


def _denominator(value: int, modulus: int, numerator: int) -> int:
    """Rational reconstruction (Wang). The fraction is unique, since the modulus is large enough."""
    a = gmpy2.mpz(modulus)
    b = value % modulus
    u = 0
    v = 1
    while b > numerator:
        quotient, remainder = divmod(a, b)
        a, b, u, v = b, remainder, v, u - quotient * v
    return abs(int(v))


METHOD = Method("dixon", _plan, _applies, compiled=True, slow_to_plan=True, subject=_subject)
