"""Kronecker substitution: replacing huge exponents by small ones that give the same coefficients.

Suppose each exponent is written as Σ scaleⱼ·digitⱼ. Then x^exponent is a monomial in variables yⱼ =
x^scaleⱼ, and so the determinant is a polynomial in those. If few powers of each yⱼ can occur,
Kronecker substitution turns that into one polynomial of low degree. This is exact for any choice of
digits. The search below only tries to make the degree low.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import Any, TypeAlias

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Integers, ascending, integers, scaled

# Given a number for each term, bounds their sum over any product in the determinant.
Span: TypeAlias = Callable[[Integers], tuple[int, int]]


# Each cluster of exponents at least doubles the points, so more are out of reach anyway.
_MAX_CLUSTERS = 23


@dataclass(frozen=True, eq=False)
class _Axis:
    """One variable yⱼ, whose powers in the determinant lie in `low..high`."""

    scale: int
    digits: Integers
    low: int
    high: int

    @property
    def length(self) -> int:
        return self.high - self.low + 1


@dataclass(frozen=True, eq=False)
class Substitution:
    """New `exponents` from 0 up, with which the determinant's exponents lie in `low..high`."""

    exponents: Integers
    low: int
    high: int
    _offset: int
    _axes: list[_Axis]

    @property
    def span(self) -> int:
        """A bound on the original determinant's highest exponent less its lowest."""
        return sum(axis.scale * (axis.length - 1) for axis in self._axes)

    def shifted(self, shift: int) -> "Substitution":
        """The substitution whose `restore` also multiplies by x^shift."""
        return replace(self, _offset=self._offset + shift)

    def original(self, compressed: int) -> int:
        """The exponent in the original determinant for one from `low` to `high`."""
        rest = compressed - self.low
        exponent = self._offset
        for axis in self._axes:
            rest, digit = divmod(rest, axis.length)
            exponent += axis.scale * (axis.low + digit)
        return exponent

    def restore(self, terms: dict[int, Any]) -> dict[int, Any]:
        """The terms of the original determinant, from those with the new exponents."""
        if len(self._axes) == 1:
            offset, scale = self._offset, self._axes[0].scale
            if (offset, scale) == (0, 1):
                return terms
            return {offset + scale * k: coefficient for k, coefficient in terms.items()}
        sums: dict[int, Any] = {}
        for k, coefficient in terms.items():
            exponent = self.original(k)
            sums[exponent] = sums.get(exponent, 0) + coefficient
        return {exponent: sums[exponent] for exponent in sorted(sums) if sums[exponent]}


def compress_exponents(
    exponents: Integers, factors: int, span: Span, *, search: bool = True
) -> Substitution:
    """A substitution for the exponents of terms, if each product in the determinant has `factors`.

    Without `search` they are only shifted and divided, so no two terms are ever merged.
    """
    offset, axes = _decompose(exponents, 1, span, search)
    compressed = np.zeros(len(exponents), dtype=np.int64)
    low = 0
    stride = 1
    for axis in axes:
        compressed = compressed + scaled(axis.digits, stride)
        low, stride = low + stride * axis.low, stride * axis.length
    return Substitution(integers(compressed), low, low + stride - 1, factors * offset, axes)


def _decompose(
    values: Integers, scale: int, span: Span, search: bool = True
) -> tuple[int, list[_Axis]]:
    """An offset and axes with scale·values = offset + Σ axis.scale·axis.digits."""
    least, axis = _single_axis(values, scale, span)
    best = least, [axis]
    if search and axis.length > tuning.SUBSTITUTION_POINTS:
        distinct = ascending(axis.digits)
        for offset, axes in (*_by_base(axis, distinct, span), *_by_cluster(axis, distinct, span)):
            if _points(axes) < _points(best[1]):
                best = least + offset, axes
    return best


def _points(axes: list[_Axis]) -> int:
    return prod(axis.length for axis in axes)


def _single_axis(values: Integers, scale: int, span: Span) -> tuple[int, _Axis]:
    least = int(values.min())
    divisor = int(np.gcd.reduce(values - least)) or 1
    digits = integers((values - least) // divisor)
    return scale * least, _Axis(scale * divisor, digits, *span(digits))


def _by_base(axis: _Axis, distinct: Integers, span: Span) -> Iterator[tuple[int, list[_Axis]]]:
    """Digits that lie near multiples of one base, as in 10^6·a + b with small a and b."""
    top = int(distinct[-1])
    gaps = np.diff(distinct)
    # Clusters end where the sorted gaps jump. The nearest two suggest a base.
    sizes = [1, *ascending(gaps).tolist()]
    wide = sizes[max(range(1, len(sizes)), key=lambda k: sizes[k] // sizes[k - 1])]
    step = int(np.diff(distinct[np.append(True, gaps >= wide)]).min())
    bases = {step, top // max(1, (top + step // 2) // step), 10 ** _nearest_power_of_ten(step)}
    for base in sorted(bases):
        quotients = (distinct + base // 2) // base
        rests = distinct - base * quotients
        if base > 1 and quotients[-1] and 4 * (rests.max() - rests.min()) < base:
            quotients = (axis.digits + base // 2) // base
            if int(quotients.max()) < top:
                coarse = _decompose(quotients, axis.scale * base, span)
                fine = _single_axis(axis.digits - base * quotients, axis.scale, span)
                yield coarse[0] + fine[0], [fine[1], *coarse[1]]


def _nearest_power_of_ten(number: int) -> int:
    return round(np.log10(2) * (number.bit_length() - 0.5))


def _by_cluster(axis: _Axis, distinct: Integers, span: Span) -> Iterator[tuple[int, list[_Axis]]]:
    """Digits in a few far-apart clusters, each of which but the lowest gets a variable."""
    widest = np.argsort(np.diff(distinct), kind="stable")[::-1] + 1
    for count in range(1, min(_MAX_CLUSTERS, len(distinct))):
        cuts = np.sort(widest[:count])
        floors = distinct[np.append(0, cuts)]
        spread = int((distinct[np.append(cuts, 0) - 1] - floors).max())
        if (spread + 1) << count < int(distinct[-1]):
            cluster = np.searchsorted(floors, axis.digits, side="right") - 1
            parts = [_single_axis(axis.digits - floors[cluster], axis.scale, span)]
            for k, floor in enumerate(floors.tolist()[1:], 1):
                parts.append(_single_axis((cluster == k) * 1, axis.scale * floor, span))
            yield sum(offset for offset, _ in parts), [part for _, part in parts]
