"""A monomial in several variables as one exponent: the powers are its signed digits.

Multiplying monomials then adds exponents, so `_terms.py` serves any number of variables.
"""

from collections.abc import Iterable
from typing import Any

DIGIT_BITS = 72

# With several variables no power may be larger, which leaves room for products of 2^30 factors.
MAX_POWER = 10**12

_HALF, _MASK = 1 << DIGIT_BITS - 1, (1 << DIGIT_BITS) - 1


def exponent_of(powers: Iterable[Any]) -> Any:
    """Each power is an int, or an array of Python's ints for many monomials at once."""
    return sum(power << DIGIT_BITS * k for k, power in enumerate(powers))


def powers_of(exponent: Any, count: int) -> tuple[Any, ...]:
    """The inverse, for so many variables. A single one may have any power."""
    powers = []
    for _ in range(count - 1):
        exponent = exponent + _HALF
        powers.append((exponent & _MASK) - _HALF)
        exponent = exponent >> DIGIT_BITS
    return (*powers, exponent)[:count]
