"""What the entries of one matrix have in common: their variable, modulus and precision."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import gmpy2

from polydet.base._errors import InputError
from polydet.rings._multiple import approximant, digits_for
from polydet.rings._scalars import Precision, require_modulus
from polydet.rings._terms import Terms
from polydet.rings._variable import Variable, same_variable


class Context:
    def __init__(self, dps: int | None = None) -> None:
        self._wanted = dps
        self.dps: int | None = None  # That of the longest mpmath number so far.
        self.noise = Fraction(0)  # The largest relative error of an entry.
        self.variables: list[str] = []
        self.modulus: int | None = None
        self.precision = Precision.EXACT

    def exponent_of(self, variable: str) -> int:
        """The exponent that stands for the first power of this variable."""
        if not self.variables:
            self.variables.append(variable)
        if not same_variable(variable, first := self.variables[0]):
            twin = " of the same name" * (variable == first)
            raise InputError(f"{variable!r} is a second variable{twin}, after {first!r}")
        self.variables[0] = variable if isinstance(variable, Variable) else first
        return 1

    def note_modulus(self, modulus: Any) -> None:
        if self.modulus not in (None, modulus := require_modulus(int(modulus))):
            raise InputError(f"the entries have different moduli, {self.modulus} and {modulus}")
        self.modulus = modulus

    def note_field(self, order: Any) -> None:
        """Of a finite field. Only one of prime order is the integers modulo that."""
        if not gmpy2.is_prime(int(order)):
            raise InputError(
                f"the field of order {order} is not supported, only those of prime order"
            )
        self.note_modulus(order)

    def note_precision(self, precision: Precision) -> None:
        self.precision = max(self.precision, precision)

    def exact(self, number: Any) -> Any:
        """An mpmath number as an exact one, since mpmath's own arithmetic would round it."""
        self.dps = max(self.dps or 0, digits_for([number]))
        value, noise = approximant(number, self._wanted or self.dps)
        self.noise = max(self.noise, noise)
        return Fraction(value) if isinstance(value, int) else value  # As checkpoints know it.

    def terms(self, variables: Sequence[str], pairs: Iterable[tuple[Sequence[int], Any]]) -> Terms:
        """From the exponents of these variables in each term, and its coefficient."""
        return {
            sum(
                int(k) * self.exponent_of(x) for k, x in zip(powers, variables, strict=True) if k
            ): c
            for powers, c in pairs
        }
