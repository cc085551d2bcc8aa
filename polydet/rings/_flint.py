"""Rings of polynomials with integer coefficients, whose elements FLINT holds and multiplies.

An element is one of python-flint's own objects, so it takes `+`, `-`, `*`, `divmod` and `gcd`. Its
ring converts it from and to Python's terms.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from math import comb, prod
from typing import Any, TypeAlias

from polydet.rings._gaussian import gaussian
from polydet.rings._terms import Terms, terms_from

Element: TypeAlias = Any
Powers: TypeAlias = tuple[int, ...]

# FLINT evaluates over the integers. Above this degree in a variable, that takes too many digits.
_MAX_EVALUATED_DEGREE = 200


class Ring(ABC):
    """Polynomials in `count` variables, over the integers or modulo `modulus`."""

    count: int
    modulus: int | None
    is_gaussian: bool

    @abstractmethod
    def element(self, terms: Mapping[Powers, Any]) -> Element:
        """Make an element from integers or Gaussian integers, by powers that are not negative."""

    @abstractmethod
    def terms(self, element: Element, places: Iterable[int] | None = None) -> dict[Powers, Any]:
        """Return the coefficients by their powers, ascending.

        A sparse ring can give only those at some places, which count from the highest term.
        """

    @abstractmethod
    def value(self, element: Element, values: Sequence[int], unit: int, prime: int) -> int:
        """Evaluate an element modulo a prime, in which `unit` stands for i."""

    @abstractmethod
    def most_terms(self, a: Element, b: Element) -> int:
        """Bound the number of terms in a product."""

    def constant(self, number: Any) -> Element:
        return self.element({(0,) * self.count: number})

    def reduced(self, element: Element) -> Element:
        """Replace each i² by -1."""
        return element

    def from_univariate(self, terms: Terms) -> Element:
        return self.element({(k,): c for k, c in terms.items()})

    def univariate(self, element: Element) -> Terms:
        """Return the coefficients by exponent, for a ring with one variable."""
        return {k: c for (k,), c in self.terms(element).items()}

    def term_bytes(self, bits: float) -> float:
        """Estimate the memory of a term whose coefficient has so many bits."""
        return 16 + self.count + (0 if bits < 62 else 40 + bits / 8)


@dataclass(frozen=True)
class DenseRing(Ring):
    """One variable, with a coefficient for every power."""

    modulus: int | None
    count = 1
    is_gaussian = False

    def from_coefficients(self, coefficients: list[int]) -> Element:
        import flint

        if self.modulus is None:
            return flint.fmpz_poly(coefficients)
        if self.modulus < 2**63:
            return flint.nmod_poly(coefficients, self.modulus)
        return flint.fmpz_mod_poly_ctx(self.modulus)(coefficients)

    def from_univariate(self, terms: Terms) -> Element:
        length = max(terms, default=-1) + 1
        return self.from_coefficients(list(map(terms.get, range(length), repeat(0))))

    def univariate(self, element: Element) -> Terms:
        return terms_from(map(int, element.coeffs()))

    def element(self, terms: Mapping[Powers, Any]) -> Element:
        return self.from_univariate({k: c for (k,), c in terms.items()})

    def terms(self, element: Element, places: Iterable[int] | None = None) -> dict[Powers, Any]:
        return {(k,): c for k, c in self.univariate(element).items()}

    def value(self, element: Element, values: Sequence[int], unit: int, prime: int) -> int:
        import flint

        residues = element if self.modulus else flint.nmod_poly(element, prime)
        return int(residues(values[0]))

    def most_terms(self, a: Element, b: Element) -> int:
        return len(a) + len(b)


@dataclass(frozen=True)
class SparseRing(Ring):
    """Any number of variables. With `is_gaussian`, one more generator stands for i."""

    count: int
    modulus: int | None = None
    is_gaussian: bool = False

    @cached_property
    def context(self) -> Any:
        import flint

        names = "x", self.count + self.is_gaussian
        if self.modulus is None:
            return flint.fmpz_mpoly_ctx.get(names)
        if self.modulus < 2**63:
            return flint.nmod_mpoly_ctx.get(names, modulus=self.modulus)
        return flint.fmpz_mod_mpoly_ctx.get(names, modulus=self.modulus)

    def __reduce__(self) -> tuple[Any, ...]:
        return SparseRing, (self.count, self.modulus, self.is_gaussian)

    @property
    def unit(self) -> Element:
        """The generator that stands for i."""
        return self.context.gen(self.count)

    def element(self, terms: Mapping[Powers, Any]) -> Element:
        if self.modulus:
            return self.context.from_dict({k: c % self.modulus for k, c in terms.items()})
        if not self.is_gaussian:
            return self.context.from_dict(dict(terms))
        real = {(*powers, 0): int(c.real) for powers, c in terms.items()}
        imaginary = {(*powers, 1): int(c.imag) for powers, c in terms.items()}
        return self.context.from_dict(real | imaginary)

    def terms(self, element: Element, places: Iterable[int] | None = None) -> dict[Powers, Any]:
        places = reversed(range(len(element))) if places is None else places
        pairs = self._pairs(element, places)
        if not self.is_gaussian:
            return dict(pairs)
        terms: dict[Powers, Any] = {}
        for powers, c in pairs:
            key = powers[:-1]
            terms[key] = gaussian(terms.get(key, 0), c) if powers[-1] else c
        return terms

    def _pairs(self, element: Element, places: Iterable[int]) -> Iterator[tuple[Powers, int]]:
        for k in places:
            yield tuple(map(int, element.monomial(k))), int(element.coefficient(k))

    def reduced(self, element: Element) -> Element:
        return without_powers(element, self.unit**2, -1) if self.is_gaussian else element

    def value(self, element: Element, values: Sequence[int], unit: int, prime: int) -> int:
        point = [*values, unit] if self.is_gaussian else values
        if self.modulus or max(element.degrees()) <= _MAX_EVALUATED_DEGREE:
            return int(element(*point)) % prime
        pairs = self._pairs(element, range(len(element)))
        return sum(c * prod(map(pow, point, powers, repeat(prime))) for powers, c in pairs) % prime

    def most_terms(self, a: Element, b: Element) -> int:
        pairs = len(a) * len(b)
        if pairs <= len(a) + len(b):
            return pairs
        degrees = [int(p + q) for p, q in zip(a.degrees(), b.degrees(), strict=True) if p + q]
        total = int(a.total_degree() + b.total_degree())
        return min(pairs, monomials_within(degrees, total))

    def slices(self, element: Element, length: int) -> Iterator[Element]:
        """Cut an element into parts with at most so many terms."""
        for start in range(0, len(element), length):
            places = range(start, min(start + length, len(element)))
            yield self.context.from_dict(dict(self._pairs(element, places)))


def monomials_within(degrees: Sequence[int], total: int) -> int:
    """Bound the number of monomials, given the degree in each variable and the total degree."""
    return min(prod(degree + 1 for degree in degrees), comb(total + len(degrees), len(degrees)))


def without_powers(element: Element, monomial: Element, value: Any) -> Element:
    """Replace a power of one generator by a value without that generator, wherever it divides."""
    while True:
        quotient, element = divmod(element, monomial)
        if quotient.is_zero():
            return element
        element += quotient * value
