"""The determinant of a matrix of integer polynomials in several variables.

Kronecker's substitution makes them one variable, for the methods that `_determinant.py` lists. That
suits few variables, and also few terms, since expansion in minors ignores the degree. A dense
matrix is evaluated only on a lower set of the box of powers, which is up to k! times smaller.
"""

import random
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import comb, factorial, prod
from operator import mul
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Integers, integers, scaled
from polydet.base._errors import SelfCheckError
from polydet.base._limits import Estimate, capped
from polydet.kernels.modular._long_prime import rank_and_determinant
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._determinant import plan_determinant
from polydet.linalg._planner import Method, choose
from polydet.linalg._schedule import price_wide, setup_seconds
from polydet.rings._bounds import coefficient_bound, exponent_range, line_maxima, product
from polydet.rings._lower_set import LowerSet
from polydet.rings._matrix import Matrix
from polydet.rings._monomials import exponent_of
from polydet.rings._numbers import abridged, to_text
from polydet.rings._primes import WIDE_DEPTH, wide_ceiling, wide_primes
from polydet.rings._terms import Terms, sorted_terms
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._workers import Workers

# Interpolation on a lower set is quadratic in each degree.
_MAX_DEGREE = 2000


@dataclass(frozen=True, eq=False)
class Several:
    """`matrix` has the powers as digits of its exponents, with room for those of any minor."""

    matrix: Matrix
    radices: tuple[int, ...]
    modulus: int | None

    @staticmethod
    def of(matrix: Matrix, powers: Integers, modulus: int | None) -> "Several":
        """From a row of powers for each term, none of them negative."""
        radices = tuple(
            1 + int(line_maxima(matrix.size, matrix.rows, own).sum()) for own in powers.T
        )
        exponents = sum(map(scaled, powers.T, accumulate(radices, mul, initial=1)))
        return Several(
            matrix.with_exponents(integers(exponents + 0 * matrix.rows)), radices, modulus
        )

    def powers(self, exponents: Integers) -> Integers:
        """A row for each exponent."""
        strides = [1, *accumulate(self.radices, mul)]
        exponents = exponents.astype(object) if strides[-1] >= 2**62 else exponents
        return integers(
            np.stack(
                [exponents // s % r for s, r in zip(strides, self.radices, strict=False)], axis=1
            )
        )

    def unpacked(self, terms: Terms) -> Terms:
        """With monomials as exponents."""
        if len(self.radices) == 1:
            return terms
        monomials = exponent_of(self.powers(integers(list(terms))).T.astype(object))
        return dict(zip(monomials, terms.values(), strict=True))

    @cached_property
    def lower_set(self) -> LowerSet:
        """It holds all powers in the determinant, of a matrix that has a perfect matching."""
        powers = self.powers(self.matrix.exponents)
        low, total = exponent_range(self.matrix, powers.sum(axis=1))
        degrees = [exponent_range(self.matrix, own)[1] for own in powers.T]
        # If the determinant is homogeneous, the other powers determine the largest.
        return LowerSet(tuple(degrees), total, int(np.argmax(degrees)) if low == total else None)

    def size_text(self) -> str:
        matrix, count = self.matrix, len(self.radices)
        total = int(
            line_maxima(matrix.size, matrix.rows, self.powers(matrix.exponents).sum(axis=1)).sum()
        )
        widths = np.bincount(matrix.rows, minlength=matrix.size)
        entries = np.bincount(matrix.entry_of_term).max(initial=1)
        terms = min(
            prod(self.radices),
            comb(total + count, count),
            product(widths),
            factorial(matrix.size) * int(entries) ** matrix.size,
        )
        return f"the answer may have up to {abridged(to_text(terms))} terms"


def plan_several(several: Several, method: str) -> Plan[Terms]:
    """The terms have monomials as exponents."""

    if method == "auto":
        plan = choose(_METHODS, several)
    else:
        plan = plan_determinant(several.matrix, method, several.modulus)

    def checked(terms: Terms) -> Terms:
        prime, x = fresh_point(several.modulus)
        if not prime or several.matrix.is_gaussian:
            return terms
        if plan.estimate.primes and not several.modulus:  # Then the kernels are loaded anyway.
            from polydet.linalg._probe import Probe

            probe = Probe.of(several.matrix)
            (prime, x, _), expected = probe.point, probe.echelon.determinant
        else:
            expected = rank_and_determinant(several.matrix, prime, x)[1]
        if value_at(terms, x, prime) != expected:
            raise SelfCheckError(
                f"the result is wrong at x = {x} modulo {prime}; please report this"
            )
        return terms

    return plan.then(checked).then(several.unpacked)


def fresh_point(modulus: int | None) -> tuple[int, int]:
    """A prime and a point for a self-check. The prime is 0 if the modulus is composite."""
    source = random.SystemRandom()
    prime = modulus or int(gmpy2.next_prime(source.randrange(2**60, 2**61)))
    return prime * gmpy2.is_prime(prime), source.randrange(1, prime)


def value_at(terms: Terms, x: int, prime: int) -> int:
    """By Horner's rule, for ascending terms."""
    value, above = 0, next(reversed(terms), 0)
    for k, coefficient in reversed(terms.items()):
        value, above = (
            (value * (x if above == k + 1 else pow(x, above - k, prime)) + coefficient) % prime,
            k,
        )
    return value * pow(x, above, prime) % prime


def _by_substitution(several: Several) -> Plan[Terms]:
    return plan_determinant(several.matrix, "auto", several.modulus)


def _has_lower_set(several: Several) -> bool:
    matrix = several.matrix
    small = (
        1 < matrix.size < WIDE_DEPTH
        and len(several.radices) > 1
        and max(several.radices) <= _MAX_DEGREE
    )
    return small and not matrix.is_gaussian and diagonal_blocks(matrix)[0] != 0


def _by_lower_set(several: Several) -> Plan[Terms]:
    matrix, lower_set, bound = several.matrix, several.lower_set, coefficient_bound(several.matrix)
    points, count = capped(lower_set.size), len(several.radices)
    each = costs.lower_set_point(
        matrix.size, len(matrix.rows), count * len(matrix.monomials[0]), sum(lower_set.degrees)
    )
    primes, seconds = price_wide(2 * bound, wide_ceiling(), points * each)
    seconds += setup_seconds(matrix, 1) + points * (costs.remaindering(2 * primes) + 1e-6 * count)
    memory = points * (400 + 24 * primes + 60 * count) + 64 * sum(d**2 for d in lower_set.degrees)

    def run(workers: Workers) -> Terms:
        from polydet.kernels.wide._lower_set import LowerSetEvaluator
        from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job
        from polydet.linalg._probe import Probe

        probe, powers = Probe.of(matrix), lower_set.points()
        if probe.echelon.rank == matrix.size:
            pivoted, sign = probe.in_pivot_order(matrix)
            exponents, which = pivoted.monomials
            evaluator = LowerSetEvaluator(
                pivoted, sign, several.powers(exponents), which, powers, lower_set.dropped
            )
            job = wide_job(
                _subject(several),
                evaluator.coefficients,
                1,
                len(powers),
                points * each / costs.LANE_CYCLES,
            )
            with suppress(Unlucky):
                primes = wide_primes(
                    max(several.radices), wide_ceiling()
                )  # Above any gap in nodes.
                numbers = from_lucky_primes(job, primes, -bound, bound, workers)
                full = lower_set.completed(powers)
                packed = (
                    sum(map(scaled, full.T, accumulate(several.radices, mul, initial=1)))
                    + 0 * full[:, 0]
                )
                return sorted_terms(
                    {k: c for k, c in zip(packed.tolist(), numbers, strict=True) if c}
                )
        return run_within_limits(_by_substitution(several), workers)

    estimate = Estimate(
        method="lower set", points=lower_set.size, primes=primes, seconds=seconds, memory=memory
    )
    return Plan(estimate, run)


def _subject(several: Several) -> tuple[Any, ...]:
    return "lower set", several.matrix.identity, several.radices


_METHODS = (
    Method("substitution", _by_substitution),
    Method("lower set", _by_lower_set, _has_lower_set, compiled=True, subject=_subject),
)
