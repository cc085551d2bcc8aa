"""Exact polynomials with fractions and negative powers, on top of FLINT's integer ones."""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from operator import add, sub
from typing import Any, NamedTuple

from polydet.rings._flint import Element, Powers, Ring
from polydet.rings._growth import require_power_fits, require_product_fits
from polydet.rings._scalars import scalar


class Laurent(NamedTuple):
    """The polynomial `body`, divided by the integer `below` and by the monomial `shift`."""

    ring: Ring
    body: Element
    below: int
    shift: Powers

    @staticmethod
    def of(ring: Ring, terms: Mapping[Powers, Any]) -> "Laurent":
        """Convert exact coefficients. With a modulus they must be integers."""
        below = 1
        if set(map(type, terms.values())) != {int}:
            below = lcm(*(part.denominator for c in terms.values() for part in (c.real, c.imag)))
            terms = {powers: scalar(c * below) for powers, c in terms.items()}
        least = map(min, zip((0,) * ring.count, *terms, strict=True))
        shift = tuple(-power for power in least)
        if any(shift):
            terms = {tuple(map(add, powers, shift)): c for powers, c in terms.items()}
        return Laurent(ring, ring.element(terms), below, shift)

    def terms(self, places: list[int] | None = None) -> dict[Powers, Any]:
        """Return the coefficients by their powers, ascending: all, or those at these places."""
        terms = self.ring.terms(self.body, places)
        if any(self.shift):
            terms = {tuple(map(sub, powers, self.shift)): c for powers, c in terms.items()}
        if self.below != 1 or self.ring.is_gaussian:
            factor = Fraction(1, self.below)
            terms = {powers: scalar(c * factor) for powers, c in terms.items()}
        return terms

    @property
    def denominator(self) -> Element:
        return self.ring.element({self.shift: self.below})

    def plus(self, other: "Laurent") -> "Laurent":
        below = lcm(self.below, other.below)
        shift = tuple(map(max, self.shift, other.shift))
        return Laurent(
            self.ring, self._over(below, shift) + other._over(below, shift), below, shift
        )

    def _over(self, below: int, shift: Powers) -> Element:
        """Return the body that this polynomial has over a multiple of its denominator."""
        if (below, shift) == (self.below, self.shift):
            return self.body
        return self.body * self.ring.element(
            {tuple(map(sub, shift, self.shift)): below // self.below}
        )

    def negated(self) -> "Laurent":
        return self._replace(body=-self.body)

    def times(self, other: "Laurent") -> "Laurent":
        body = product(self.ring, self.body, other.body)
        return Laurent(
            self.ring, body, self.below * other.below, tuple(map(add, self.shift, other.shift))
        )

    def power(self, exponent: int) -> "Laurent":
        require_power_fits([self.below], [], 0, exponent, None)
        shift = tuple(exponent * k for k in self.shift)
        return Laurent(
            self.ring, power(self.ring, self.body, exponent), self.below**exponent, shift
        )


def product(ring: Ring, a: Element, b: Element) -> Element:
    """Multiply two elements, unless the result would be too large."""
    require_product_fits(ring, a, b)
    return ring.reduced(a * b)


def power(ring: Ring, element: Element, exponent: int) -> Element:
    """Raise an element to a whole power, unless the result would be too large."""
    degrees = [int(degree) for degree in element.degrees()[: ring.count] if degree > 0]
    coefficients = list(map(int, element.coeffs()))
    require_power_fits(coefficients, degrees, int(element.total_degree()), exponent, ring.modulus)
    if not ring.is_gaussian or exponent < 2:
        return element**exponent
    half = power(ring, element, exponent // 2)
    square = ring.reduced(half * half)
    return ring.reduced(square * element) if exponent % 2 else square
