"""Sums and products of polynomials with exact coefficients, held as `{exponent: coefficient}`."""

import functools
from collections.abc import Iterable
from fractions import Fraction
from itertools import repeat, starmap
from math import gcd, lcm
from typing import Any, TypeAlias

import gmpy2

from polydet.base._errors import LimitError
from polydet.rings._gaussian import Gaussian, gaussian
from polydet.rings._numbers import ratio

# Exponent to coefficient, ascending and without zeros.
Terms: TypeAlias = dict[int, Any]

# One product of two terms in Python costs as much as this many coefficients in a Kronecker
# substitution.
_KRONECKER_GAIN = 4

# The most pairs of terms to multiply one by one. This many take about ten seconds.
MAX_TERM_PRODUCTS = 5 * 10**7


def add(a: Terms, b: Terms) -> Terms:
    total = dict(a)
    for exponent, coefficient in b.items():
        total[exponent] = total.get(exponent, 0) + coefficient
    return sorted_terms(total)


def sorted_terms(terms: Terms) -> Terms:
    """The terms in ascending order of exponent, without zeros."""
    return {exponent: terms[exponent] for exponent in sorted(terms) if terms[exponent]}


def multiply(a: Terms, b: Terms, top: int | None = None) -> Terms:
    """The product, up to the exponent `top` if one is given. Quasi-linear if both are dense."""
    if not a or not b:
        return {}
    if top is not None:
        low_a, low_b = min(a), min(b)
        a = {e: c for e, c in a.items() if e + low_b <= top}
        b = {e: c for e, c in b.items() if e + low_a <= top}
        return {e: c for e, c in multiply(a, b).items() if e <= top}
    if min(len(a), len(b)) > 2 * _KRONECKER_GAIN:
        low_a, low_b = min(a), min(b)
        step = gcd(*(e - low_a for e in a), *(e - low_b for e in b))
        length = (max(a) - low_a + max(b) - low_b) // step + 1
        if length * _KRONECKER_GAIN < len(a) * len(b):
            return _multiply_dense(a, b, step, length)
    if len(a) * len(b) > MAX_TERM_PRODUCTS:
        raise LimitError(
            f"a product of {len(a):,} by {len(b):,} terms with unrelated exponents is too large"
        )
    total: Terms = {}
    for shift, factor in a.items():
        for exponent, coefficient in b.items():
            total[exponent + shift] = total.get(exponent + shift, 0) + factor * coefficient
    return sorted_terms(total)


def dot(a: Iterable[Terms], b: Iterable[Terms]) -> Terms:
    """The sum of the products of integer polynomials. If they are dense, it is one of integers."""
    pairs = [(p, q) for p, q in zip(a, b, strict=True) if p and q]
    length = 1 + max((max(p) + max(q) for p, q in pairs), default=0)
    dense = all(length < len(p) * len(q) and min(p) >= 0 <= min(q) for p, q in pairs)
    if not dense or len(pairs) < 2:
        return functools.reduce(add, starmap(multiply, pairs), {})
    bound = sum(max(map(abs, p.values())) * sum(map(abs, q.values())) for p, q in pairs)
    width = bound.bit_length() + 1

    def packed(terms: Terms) -> Any:
        return from_digits(list(map(terms.get, range(max(terms) + 1), repeat(0))), width)

    return terms_from(to_digits(sum(packed(p) * packed(q) for p, q in pairs), width, length))


def power(terms: Terms, exponent: int) -> Terms:
    """Raise terms to a power, by repeated squaring."""
    result = {0: 1}
    for bit in f"{exponent:b}":
        result = multiply(result, result)
        result = multiply(result, terms) if bit == "1" else result
    return result


def _multiply_dense(a: Terms, b: Terms, step: int, length: int) -> Terms:
    """Kronecker substitution: one product of integers whose digits are the coefficients."""
    kinds = {*map(type, a.values()), *map(type, b.values())}
    if Gaussian in kinds:
        p, q, r, s = (
            sorted_terms({e: getattr(c, part) for e, c in terms.items()})
            for terms in (a, b)
            for part in ("real", "imag")
        )
        real = add(multiply(p, r), multiply(q, {e: -c for e, c in s.items()}))
        imaginary = add(multiply(p, s), multiply(q, r))
        return add(real, {e: gaussian(0, c) for e, c in imaginary.items()})
    if Fraction in kinds:
        scale = lcm(*(c.denominator for terms in (a, b) for c in terms.values()))
        a, b = ({e: int(c * scale) for e, c in terms.items()} for terms in (a, b))
        return {e: ratio(c, scale**2) for e, c in _multiply_dense(a, b, step, length).items()}
    bound = max(map(abs, a.values())) * sum(map(abs, b.values()))
    width = bound.bit_length() + 1
    left, right = (
        from_digits([terms.get(e, 0) for e in range(min(terms), max(terms) + 1, step)], width)
        for terms in (a, b)
    )
    low = min(a) + min(b)
    return {low + step * k: c for k, c in enumerate(to_digits(left * right, width, length)) if c}


def from_digits(digits: list[int], width: int) -> Any:
    """The number with these signed digits in base 2^width, each below half the base in size."""
    half = gmpy2.mpz(1) << width - 1
    return gmpy2.pack([half + d for d in digits], width) - gmpy2.pack([half] * len(digits), width)


def to_digits(number: Any, width: int, length: int) -> list[int]:
    """The inverse of `from_digits`."""
    half = gmpy2.mpz(1) << width - 1
    biased = number + gmpy2.pack([half] * length, width)
    return list(map(int, map((-half).__add__, gmpy2.unpack(biased, width))))


def shifted(terms: Terms, shift: int) -> Terms:
    """The polynomial times x^shift."""
    return {k + shift: c for k, c in terms.items()} if shift else terms


def times_monomial(exponent: int, coefficient: int, terms: Terms) -> Terms:
    return (
        shifted(terms, exponent) if coefficient == 1 else multiply({exponent: coefficient}, terms)
    )


def truncated(terms: Terms, within: int | None) -> Terms:
    """The terms at most `within` above the lowest, or all for None, in ascending order."""
    exponents = sorted(terms)
    return {k: terms[k] for k in exponents if within is None or k - exponents[0] <= within}


def terms_from(coefficients: Iterable[Any], low: int = 0) -> Terms:
    """The polynomial with these coefficients, from x^low up."""
    return {k: c for k, c in enumerate(coefficients, low) if c}
