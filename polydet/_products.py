"""Sums and products of polynomials with exact coefficients, held as `{exponent: coefficient}`."""

from fractions import Fraction
from math import gcd, lcm
from typing import Any

import gmpy2

from polydet._errors import LimitError
from polydet._gaussian import Gaussian, gaussian
from polydet._numbers import ratio

# One product of two terms in Python takes as long as packing about this many coefficients.
_PACKING_PAYS = 4

# The work in a product that cannot be packed. This much takes about ten seconds.
MAX_TERM_PRODUCTS = 5 * 10**7


def add(a: dict[int, Any], b: dict[int, Any]) -> dict[int, Any]:
    total = dict(a)
    for exponent, coefficient in b.items():
        total[exponent] = total.get(exponent, 0) + coefficient
    return tidy(total)


def tidy(terms: dict[int, Any]) -> dict[int, Any]:
    """Ascending and without zeros."""
    return {exponent: terms[exponent] for exponent in sorted(terms) if terms[exponent]}


def multiply(a: dict[int, Any], b: dict[int, Any], top: int | None = None) -> dict[int, Any]:
    """The product, up to the exponent `top` if one is given. Quasi-linear if both are dense."""
    if not a or not b:
        return {}
    if top is not None:
        low_a, low_b = min(a), min(b)
        a = {e: c for e, c in a.items() if e + low_b <= top}
        b = {e: c for e, c in b.items() if e + low_a <= top}
        return {e: c for e, c in multiply(a, b).items() if e <= top}
    if min(len(a), len(b)) > 2 * _PACKING_PAYS:
        low_a, low_b = min(a), min(b)
        step = gcd(*(e - low_a for e in a), *(e - low_b for e in b))
        length = (max(a) - low_a + max(b) - low_b) // step + 1
        if length * _PACKING_PAYS < len(a) * len(b):
            return _multiply_dense(a, b, step, length)
    if len(a) * len(b) > MAX_TERM_PRODUCTS:
        raise LimitError(f"a product of {len(a):,} by {len(b):,} scattered terms is too large")
    total: dict[int, Any] = {}
    for shift, factor in a.items():
        for exponent, coefficient in b.items():
            total[exponent + shift] = total.get(exponent + shift, 0) + factor * coefficient
    return tidy(total)


def _multiply_dense(a: dict[int, Any], b: dict[int, Any], step: int, length: int) -> dict[int, Any]:
    """Kronecker's substitution: one product of integers whose digits are the coefficients."""
    kinds = {*map(type, a.values()), *map(type, b.values())}
    if Gaussian in kinds:
        p, q, r, s = (
            tidy({e: getattr(c, part) for e, c in terms.items()})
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
        pack_digits([terms.get(e, 0) for e in range(min(terms), max(terms) + 1, step)], width)
        for terms in (a, b)
    )
    low = min(a) + min(b)
    return {
        low + step * k: c for k, c in enumerate(unpack_digits(left * right, width, length)) if c
    }


def pack_digits(digits: list[int], width: int) -> Any:
    """The number with these signed digits in base 2^width, each below half the base in size."""
    half = gmpy2.mpz(1) << width - 1
    return gmpy2.pack([half + d for d in digits], width) - gmpy2.pack([half] * len(digits), width)


def unpack_digits(number: Any, width: int, length: int) -> list[int]:
    """The inverse of `pack_digits`."""
    half = gmpy2.mpz(1) << width - 1
    biased = number + gmpy2.pack([half] * length, width)
    return [int(digit - half) for digit in gmpy2.unpack(biased, width)]
