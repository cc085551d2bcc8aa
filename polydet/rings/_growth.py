"""Refusing a product or a power of polynomials that would not fit in memory."""

from collections.abc import Mapping, Sequence
from math import comb, gcd, lcm, log2
from typing import Any

from polydet.base import _tuning as tuning
from polydet.base._errors import LimitError
from polydet.base._limits import capped
from polydet.base._words import bytes_text, count_text
from polydet.rings._flint import Element, Powers, Ring, monomials_within

# What a term takes in Python, beyond the digits of its coefficient.
_TERM_BYTES = 100
# No product of so few pairs of terms is too large.
_FEW_PAIRS = 10**5


def require_power_fits(
    coefficients: Sequence[int],
    degrees: Sequence[int],
    total: int,
    exponent: int,
    modulus: int | None,
) -> None:
    """Refuse a power, given the base's integer coefficients, its degrees and its total degree."""
    if not coefficients or exponent < 2:
        return
    terms = monomials_within([exponent * degree for degree in degrees], exponent * total)
    if min(len(coefficients), exponent) < 1000:  # Each term comes from one choice of the base's.
        terms = min(terms, comb(exponent + len(coefficients) - 1, exponent))
    bits = log2(modulus) if modulus else capped(exponent) * log2(sum(map(abs, coefficients)))
    _require_fits("this power", terms, bits, _TERM_BYTES + bits / 8)


def require_terms_power_fits(
    terms: Mapping[Powers, Any], exponent: int, modulus: int | None
) -> None:
    """Refuse a power of a polynomial with exact coefficients, whose powers may be negative."""
    sizes = [abs(c.real) + abs(c.imag) for c in terms.values()]
    below = lcm(*(size.denominator for size in sizes))
    numbers = [max(int(size * below), below) for size in sizes]
    columns = list(map(_compressed, zip(*terms, strict=True)))
    total = max(map(sum, zip(*columns, strict=True)), default=0)
    require_power_fits(numbers, [max(own) for own in columns if any(own)], total, exponent, modulus)


def _compressed(powers: Sequence[int]) -> list[int]:
    least = min(powers)
    step = gcd(*(power - least for power in powers)) or 1
    return [(power - least) // step for power in powers]


def require_product_fits(ring: Ring, a: Element, b: Element) -> None:
    if len(a) * len(b) > _FEW_PAIRS:
        bits = sum(max(int(c).bit_length() for c in factor.coeffs()) for factor in (a, b))
        _require_fits("this product", ring.most_terms(a, b), bits, ring.term_bytes(bits))


def _require_fits(what: str, terms: int, bits: float, term_bytes: float) -> None:
    size = capped(terms) * term_bytes
    if size > tuning.ARITHMETIC_BYTES:
        raise LimitError(
            f"{what} may have {count_text(terms)} terms of {count_text(int(bits) + 1)} bits, and "
            f"one result of arithmetic is limited to {bytes_text(tuning.ARITHMETIC_BYTES)}"
        )
