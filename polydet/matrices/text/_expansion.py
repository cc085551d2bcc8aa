"""Multiplying out the products and powers in one text, within a limit on their size."""

from math import comb, prod
from typing import Any

from polydet.base._errors import LimitError
from polydet.base._words import bytes_text
from polydet.matrices._context import Context
from polydet.rings._gaussian import Gaussian
from polydet.rings._terms import Terms, multiply

MAX_DEGREE = 10**12
# The bits that all products and powers in one text may expand to: about (1 + x)^5000.
MAX_EXPANSION = 2**26
MAX_COEFFICIENT_BITS = 2**21
# What a term counts for, beyond the bits of its coefficient, and what each token earns.
_BITS_PER_TERM, _BITS_PER_TOKEN = 256, 512


class Expansion:
    def __init__(self, context: Context, tokens: int) -> None:
        self._context = context
        self._budget = MAX_EXPANSION + _BITS_PER_TOKEN * tokens

    def power(self, base: Terms, exponent: int) -> Terms:
        if abs(exponent) > MAX_DEGREE:
            raise LimitError(f"an exponent is past the limit of {MAX_DEGREE:,}")
        if base == {1: 1}:
            return {exponent: 1}
        if exponent < 0:
            base = self._context.reciprocal(base)
        result = {0: 1}
        for bit in f"{abs(exponent):b}":
            result = self.product(result, result)
            if bit == "1":
                result = self.product(result, base)
        return result

    def product(self, a: Terms, b: Terms) -> Terms:
        if not a or not b:
            return {}
        bits = _bits(a) + _bits(b)
        if bits > MAX_COEFFICIENT_BITS:
            size, most = bytes_text(bits / 8), bytes_text(MAX_COEFFICIENT_BITS / 8)
            raise LimitError(
                f"multiplied out, a number of {size} is larger than the limit of {most}"
            )
        terms = self._most_terms(a, b)
        if terms * (bits + _BITS_PER_TERM) > self._budget:
            raise LimitError(
                f"multiplied out, this reaches {terms:,} terms of {bits:,} bits, which is larger "
                f"than the limit of {bytes_text(MAX_EXPANSION / 8)} for all products in a text"
            )
        result = multiply(a, b)
        self._budget -= len(result) * (bits + _BITS_PER_TERM)
        return result

    def _most_terms(self, a: Terms, b: Terms) -> int:
        """Bound the terms of a product by the monomials that its degrees allow."""
        left, right = ([self._context.powers(k) for k in terms] for terms in (a, b))
        columns = list(zip(zip(*left, strict=True), zip(*right, strict=True), strict=True))
        lows = [min(p) + min(q) for p, q in columns]
        highs = [max(p) + max(q) for p, q in columns]
        if max(*highs, -min(lows)) > MAX_DEGREE:
            raise LimitError(f"the degree is past the limit of {MAX_DEGREE:,}")
        pairs = len(a) * len(b)
        if min(len(a), len(b)) == 1:
            return pairs
        spans = [high - low for low, high in zip(lows, highs, strict=True) if high > low]
        total = max(map(sum, left)) + max(map(sum, right)) - sum(lows)
        return min(pairs, prod(span + 1 for span in spans), comb(total + len(spans), len(spans)))


def _bits(terms: Terms) -> int:
    def length(c: Any) -> int:
        if isinstance(c, Gaussian):
            return length(c.real) + length(c.imag)
        return c.numerator.bit_length() + c.denominator.bit_length() - 1

    return max(map(length, terms.values()))
