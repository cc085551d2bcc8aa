"""The one form in which every operation takes every kind of entry, and the way back from it.

Each row is multiplied until its entries are polynomials with integer coefficients, which may be
complex. A constant or a function, such as √2 or cos t, is one more variable.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import prod
from typing import Any

import gmpy2
import numpy as np

from polydet.base._arrays import Integers, integers
from polydet.base._errors import InputError, LimitError
from polydet.linalg.several._elimination import Zeros
from polydet.linalg.several._matrix import Several
from polydet.matrices._context import Context
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand
from polydet.rings._bounds import line_maxima
from polydet.rings._flint import DenseRing, Element, Powers, Ring, SparseRing, without_powers
from polydet.rings._gaussian import Gaussian
from polydet.rings._gcd import coprime
from polydet.rings._laurent import Laurent
from polydet.rings._matrix import Matrix
from polydet.rings._monomials import MAX_POWER
from polydet.rings._multiple import to_multiple
from polydet.rings._multivariate import multivariate_of
from polydet.rings._rational import quotient_of
from polydet.rings._scalars import Precision, exactly, require_prime, residue, to_double
from polydet.rings._terms import Terms
from polydet.rings._variable import is_constant_symbol

# A matrix in one variable is held densely if it has at least one in so many of the powers.
_DENSE = 32


class Symbolic:
    """A user's matrix as one of integer polynomials.

    Attributes:
        variables: In the order of the results. Constants come last.
        matrix: The rows, each times its multiplier.
        has_fractions: Whether some denominator had several terms.
    """

    def __init__(self, operand: Operand, domain: Domain) -> None:
        self._context = context = operand.context or Context()
        self.domain = domain
        self.variables = _in_order(context, operand.variable)
        self.has_fractions = bool(context.denominators)
        self.has_constants = any(map(is_constant_symbol, self.variables))
        if domain.modulus and self.has_constants:
            raise InputError("constants such as √5 have no value modulo an integer")
        if domain.modulus and self.has_fractions:
            require_prime(domain.modulus, "a rational function")

        matrix = operand.matrix
        self._cleared: Sequence[Terms] = ()
        if self.has_fractions:
            rows, self._cleared = zip(*map(context.cleared, entries_of(matrix)), strict=True)
            matrix = matrix_of(rows, matrix.size)
        matrix, self._scales = domain.to_integers(matrix)
        exponents, which = matrix.monomials
        monomials = integers(np.array(list(map(self._powers, exponents.tolist())), dtype=object))
        monomials = monomials.reshape(len(exponents), len(self.variables))
        terms, monomials, self._shifts = _without_common_monomials(
            replace(matrix, exponents=which),
            monomials,
            list(map(is_constant_symbol, self.variables)),
        )
        self.ring = self._ring(terms, monomials)
        self.matrix = Several(terms, monomials, operand.shape, self.ring)
        self._require_denominators()

    def _powers(self, exponent: int) -> Powers:
        """Return the powers of the variables in one of the context's exponents."""
        powers = self._context.powers(exponent)
        return tuple(map(powers.__getitem__, self._places))

    @cached_property
    def _places(self) -> list[int]:
        places = {name: at for at, name in enumerate(self._context.variables)}
        return [places.get(name, 0) for name in self.variables]

    def _ring(self, terms: Matrix, monomials: Integers) -> Ring:
        modulus = self.domain.modulus
        prime = modulus if modulus and gmpy2.is_prime(modulus) else None
        others = (*self._cleared, *(radicand for _, radicand in self._context.roots.values()))
        is_gaussian = terms.is_gaussian or any(
            isinstance(c, Gaussian) for own in others for c in own.values()
        )
        if len(self.variables) > 1 or is_gaussian or self.has_constants:
            return SparseRing(len(self.variables), prime, is_gaussian)
        cleared = (abs(self._powers(k)[0]) for own in self._cleared for k in own)
        degree = max(
            int(monomials.max(initial=0)), int(abs(self._shifts).max(initial=0)), *cleared, 0
        )
        return DenseRing(prime) if degree <= _DENSE * (len(monomials) + 1) else SparseRing(1, prime)

    # --- Fractions in the ring

    def _fraction(self, terms: dict[Powers, Any]) -> tuple[Element, Element]:
        """Convert exact terms to a numerator, and a denominator with one term."""
        if self.domain.modulus:
            terms = {k: residue(c, self.domain.modulus) for k, c in terms.items()}
        laurent = Laurent.of(self.ring, terms)
        return laurent.body, laurent.denominator

    def _converted(self, terms: Terms) -> tuple[Element, Element]:
        return self._fraction({self._powers(k): exactly(c) for k, c in terms.items()})

    @cached_property
    def multipliers(self) -> list[tuple[Element, Element]]:
        """The numerator and the denominator of what each row was multiplied by."""
        found = []
        for row in range(self.matrix.shape[0]):
            above, below = self._fraction({tuple((-self._shifts[row]).tolist()): self._scales[row]})
            if self._cleared:
                cleared, under = self._converted(self._cleared[row])
                above, below = above * cleared, below * under
            found.append((above, below))
        return found

    def multiplier(self, rows: Sequence[int]) -> tuple[Element, Element]:
        """Return the product of the multipliers of these rows."""
        one = self.ring.constant(1)
        above = prod((self.multipliers[row][0] for row in rows), start=one)
        below = prod((self.multipliers[row][1] for row in rows), start=one)
        return above, below

    # --- Constants

    @cached_property
    def _roots(self) -> list[tuple[Element, Element]]:
        """The power of each root that is a polynomial, and that polynomial. Outer roots first."""
        found = []
        for at, (degree, radicand) in sorted(self._context.roots.items(), reverse=True):
            if any(
                self._context.powers(k)[own] for k in radicand for own in self._context.denominators
            ):
                continue
            above, below = self._converted(radicand)
            if below.is_one():
                powers = tuple(degree if own == at else 0 for own in self._places)
                found.append((self.ring.element({powers: 1}), above))
        return found

    def simplified(self, element: Element) -> Element:
        """Replace each power of a root by what it equals, such as √2² by 2."""
        for monomial, radicand in self._roots:
            element = without_powers(element, monomial, radicand)
        return self.ring.reduced(element)

    @cached_property
    def zeros(self) -> Zeros:
        if not self.has_constants:
            return Zeros()
        from polydet.matrices._identities import Identities

        return Identities(self.variables, self.ring, self.simplified)

    def _require_denominators(self) -> None:
        if self.has_fractions and self.has_constants:
            for terms in self._context.denominators.values():
                try:
                    is_zero = self.zeros.is_zero(self._converted(terms)[0])
                except InputError:  # The user's own denominator gets the benefit of the doubt.
                    continue
                if is_zero:
                    raise InputError("a denominator is zero")

    # --- Results

    def results(
        self,
        fractions: Sequence[tuple[Element, Element]],
        as_quotients: bool,
        without: int | None = None,
    ) -> list[Any]:
        """Convert numerators and denominators to rational functions, or else to polynomials.

        A polynomial's denominator must have one term. Constants that no result has are left out,
        and so is the variable at the place `without`.
        """
        simplified = _once(self.simplified)
        if not as_quotients:
            laurents = [self._laurent(simplified(above), below) for above, below in fractions]
            return list(map(self._converter([own.body for own in laurents], without), laurents))
        pairs = [
            coprime(self.ring, [simplified(above), simplified(below)]) for above, below in fractions
        ]
        convert = self._converter([part for pair in pairs for part in pair], without)
        zero = (0,) * self.ring.count
        if self.domain.precision is Precision.EXACT:
            polynomial = _once(lambda part: convert(Laurent(self.ring, part, 1, zero)))
            return [quotient_of(*map(polynomial, pair)) for pair in pairs]
        leads = [int(below.leading_coefficient()) for _, below in pairs]
        return [
            quotient_of(*(convert(Laurent(self.ring, part, lead, zero)) for part in pair))
            for pair, lead in zip(pairs, leads, strict=True)
        ]

    def over(
        self, fractions: Sequence[tuple[Element, Element]], without: int | None = None
    ) -> list[Any]:
        """Convert to polynomials, unless the input had fractions."""
        return self.results(fractions, self.has_fractions, without)

    def _laurent(self, above: Element, below: Element) -> Laurent:
        ((shift, scale),) = self.ring.terms(below).items()
        return Laurent(self.ring, above if scale > 0 else -above, abs(scale), shift)

    def _converter(self, elements: Sequence[Element], without: int | None) -> Any:
        kept = [k for k in range(len(self.variables)) if k != without]
        if self.has_constants and elements:
            used = np.max([list(map(int, element.degrees())) for element in elements], axis=0)
            used = used[: self.ring.count] + abs(self._shifts).sum(axis=0)
            kept = [k for k in kept if used[k] > 0 or not is_constant_symbol(self.variables[k])]
        return partial(self._polynomial, kept)

    def _polynomial(self, kept: list[int], laurent: Laurent) -> Any:
        domain = self.domain
        variables = [self.variables[k] for k in kept] or ["x"]
        if self.ring.count == 1:
            terms = self.ring.univariate(laurent.body)
            if laurent.shift[0]:
                terms = {k - laurent.shift[0]: c for k, c in terms.items()}
            return replace(domain, variable=variables[0]).from_integers(terms, laurent.below)
        is_plain = domain.precision is Precision.EXACT and domain.modulus == self.ring.modulus
        if is_plain and len(kept) == self.ring.count:
            return multivariate_of(laurent, variables, domain.modulus)
        found = {tuple(powers[k] for k in kept): c for powers, c in laurent.terms().items()}
        if len(variables) == 1:
            single = {sum(powers): c for powers, c in found.items()}
            return replace(domain, variable=variables[0]).from_integers(single, 1)
        if domain.modulus:
            found = {
                powers: c % domain.modulus for powers, c in found.items() if c % domain.modulus
            }
        elif domain.precision is not Precision.EXACT:
            dps = domain.dps
            found = {k: to_multiple(c, dps) if dps else to_double(c) for k, c in found.items()}
        return multivariate_of(found, variables, domain.modulus)


def require_exact_method(method: str) -> str:
    if method in ("fft", "mp"):
        raise InputError(f"the method {method!r} serves only det and adjugate in one variable")
    return method


def _once(function: Any) -> Any:
    """Make a function remember its result for each object, such as a common denominator."""
    known: dict[int, Any] = {}

    def call(element: Element) -> Any:
        if id(element) not in known:
            known[id(element)] = element, function(element)
        return known[id(element)][1]

    return call


def _without_common_monomials(
    terms: Matrix, monomials: Integers, is_constant: list[bool]
) -> tuple[Matrix, Integers, Integers]:
    """Divide each row by the greatest monomial that divides it. Also return those monomials.

    A constant might be zero, so a row is never divided by one.
    """
    least = [-line_maxima(terms.size, terms.rows, -own[terms.exponents]) for own in monomials.T]
    shifts = np.stack(least, axis=1)
    shifts[np.bincount(terms.rows, minlength=terms.size) == 0] = 0
    shifts[:, is_constant] = np.minimum(shifts[:, is_constant], 0)
    if not shifts.any():
        return terms, monomials, shifts
    numbers: dict[Powers, int] = {}
    shifted = map(tuple, (monomials[terms.exponents] - shifts[terms.rows]).tolist())
    which = np.array([numbers.setdefault(powers, len(numbers)) for powers in shifted])
    return terms.with_exponents(which), integers(np.array(list(numbers), dtype=object)), shifts


def _in_order(context: Context, default: str) -> list[str]:
    """Return the user's variables, or else all by name. Constants come last."""
    found = [name for k, name in enumerate(context.variables) if k not in context.denominators]
    others = sorted(found[len(context.names) :], key=lambda name: (is_constant_symbol(name), name))
    if context.names and others and not is_constant_symbol(others[0]):
        raise InputError(f"the matrix has the variable {others[0]!r}, which variables= leaves out")
    if len(context.variables) > 1 and context.largest_power > MAX_POWER:
        raise LimitError(f"with several variables, a power is limited to {MAX_POWER:,}")
    is_plain = len(found) < 2 and not any(map(is_constant_symbol, found))
    if context.has_unnamed and not context.names and not is_plain:
        raise InputError(
            "a list of coefficients names no variable; put that one first in variables="
        )
    return found[: len(context.names)] + others or [default]


def entries_of(matrix: Matrix) -> list[list[Terms]]:
    entries: list[list[Terms]] = [[{} for _ in range(matrix.size)] for _ in range(matrix.size)]
    for i, j, k, c in zip(*(array.tolist() for array in matrix.identity[1:]), strict=True):
        entries[i][j][k] = c
    return entries


def matrix_of(rows: Sequence[Sequence[Terms]], size: int) -> Matrix:
    terms = [
        (i, j, k, c)
        for i, row in enumerate(rows)
        for j, entry in enumerate(row)
        for k, c in entry.items()
    ]
    i, j, exponents, coefficients = np.array(terms, dtype=object).reshape(-1, 4).T
    return Matrix.from_terms(
        size, i.astype(np.int64), j.astype(np.int64), integers(exponents), coefficients
    )
