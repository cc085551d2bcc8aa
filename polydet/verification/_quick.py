"""Comparing a claimed determinant with a matrix at random points (Schwartz–Zippel).

A wrong claim differs from the truth by a polynomial that is not zero. A trial misses that only if
its prime divides that polynomial's leading coefficient, or its point is a root.
"""

import random
from fractions import Fraction
from math import ceil, log2

import gmpy2

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.linalg._check import value_at, witness_of
from polydet.linalg._schedule import schedule
from polydet.rings._bounds import coefficient_bound
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance

_CERTAINTY_BITS = 64

# From this size on, many trials in the compiled 31-bit elimination beat one with a long prime.
_LARGE = 60

_RANDOM = random.SystemRandom()


def plan_comparison(matrix: Matrix, claimed: Terms) -> Plan[tuple[bool, float]]:
    """Plan whether integer terms pass as the determinant, and the chance that wrong ones would."""
    reach = matrix.size * int(abs(matrix.exponents).max(initial=0))
    degree = max([reach, *claimed]) - min([-reach, *claimed])
    bits = (coefficient_bound(matrix) + max(map(abs, claimed.values()), default=0)).bit_length()
    # Of the primes of b bits, which number over 2^(b-1)/b, fewer than bits/(b-1) divide one number.
    risk = degree + 2 * bits + 1
    compiled = matrix.size >= _LARGE and risk < 2**24
    length = 31 if compiled else risk.bit_length() + _CERTAINTY_BITS + 1
    miss = Fraction(risk, 2 ** (length - 1))
    trials = ceil(_CERTAINTY_BITS / -log2(miss))
    ascending = dict(sorted(claimed.items()))
    chosen = schedule(matrix, 100 * trials)

    def agrees() -> bool:
        prime = 0
        while not gmpy2.is_prime(prime):
            prime = _RANDOM.randrange(2 ** (length - 1), 2**length)
        point, value = witness_of(chosen.matrix, prime)
        return value_at(ascending, point) == value

    each = (
        100 * chosen.seconds_per_point
        if compiled
        else costs.long_prime_elimination(matrix.size, len(matrix.rows))
    )
    estimate = Estimate(
        method="quick",
        seconds=trials * each,
        memory=100 * (chosen.slots if compiled else matrix.size**2),
    )

    def run(_: object) -> tuple[bool, float]:
        for _ in range(trials):
            if not agrees():
                return False, 0
            advance(each)
        return True, float(miss**trials)

    return Plan(estimate, run)
