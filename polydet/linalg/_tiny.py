"""Tiny determinants in plain Python. NumPy would take longer to plan them than this takes in all.

The method is that of `methods/_bareiss.py`, with a cruder bound.
"""

from collections.abc import Sequence
from math import prod

import gmpy2

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._limits import Estimate
from polydet.rings._terms import Terms, terms_from, to_digits
from polydet.runtime._plan import Plan

_ESTIMATE = Estimate(method="bareiss", seconds=costs.PLANNING / 4, memory=2**14)


def is_tiny(size: int, terms: int, method: str) -> bool:
    """Whether to try `plan_tiny`."""
    small = 0 < size <= tuning.TINY_ROWS and terms <= 4 * tuning.TINY_ROWS**2
    return small and method == "auto" and not tuning.PREFERRED_METHODS


def plan_tiny(size: int, terms: Sequence[tuple[int, int, int, int]]) -> Plan[Terms] | None:
    """Plan for terms (row, column, exponent, integer), unless they make the numbers too long."""
    sums = [0] * size
    exponents = [term[2] for term in terms] or [0]
    for row, _, _, coefficient in terms:
        sums[row] += abs(coefficient)
    width = prod(sums).bit_length() + 1
    low = min(exponents)
    if size * width * (max(exponents) - low + 1) > tuning.TINY_BITS:
        return None
    return Plan(_ESTIMATE, lambda _: _determinant(size, terms, width, low))


def _determinant(
    size: int, terms: Sequence[tuple[int, int, int, int]], width: int, low: int
) -> Terms:
    rows = [[gmpy2.mpz(0)] * size for _ in range(size)]
    for row, column, exponent, coefficient in terms:
        rows[row][column] += coefficient << width * (exponent - low)
    value = gmpy2.mpz(1)
    sign = 1
    for k in range(size):
        found = k
        while not rows[found][k]:
            if (found := found + 1) == size:
                return {}
        top, rows[found], sign = rows[found], rows[k], sign if found == k else -sign
        for rest in rows[k + 1 :]:
            pivot, first = top[k], rest[k]
            for j in range(k + 1, size):
                rest[j] = gmpy2.divexact(pivot * rest[j] - first * top[j], value)
        value = top[k]
    digits = to_digits(sign * value, width, value.bit_length() // width + 1)
    return terms_from(digits, size * low)
