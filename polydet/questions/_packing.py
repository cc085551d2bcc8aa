"""Several weights as the digits of one (Kronecker substitution)."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from polydet.rings._numbers import Exact, ratio


class Digit(NamedTuple):
    """One weight. A tree's is (offset + step·d) / scale, for a digit d from `low` to `high`."""

    offset: int
    step: int
    scale: int
    low: int
    high: int


def packed(digits: Sequence[Digit], totals: Sequence[Exact]) -> int | None:
    """The one weight of the trees with these totals, or None if there can be none."""
    weight = 0
    for (offset, step, scale, low, high), total in reversed(list(zip(digits, totals, strict=True))):
        digit = Fraction(total * scale - offset, step)
        if digit.denominator > 1 or not low <= digit <= high:
            return None
        weight = weight * (high - low + 1) + int(digit)
    return weight


def unpacked(digits: Sequence[Digit], weight: int) -> tuple[Exact, ...]:
    totals = []
    for offset, step, scale, low, high in digits:
        weight, rest = divmod(weight - low, high - low + 1)
        totals.append(ratio(offset + step * (low + rest), scale))
    return tuple(totals)
