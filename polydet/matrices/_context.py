"""What the entries of one matrix have in common: their variables, modulus and precision."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial
from operator import mul
from typing import Any

import gmpy2

from polydet.base._errors import InputError, LimitError
from polydet.base._notices import notify
from polydet.rings._monomials import DIGIT_BITS, exponent_of, powers_of
from polydet.rings._multiple import approximant, digits_for
from polydet.rings._multivariate import require_names
from polydet.rings._scalars import Precision, exactly, require_modulus, scalar
from polydet.rings._terms import Terms, add, multiply, power
from polydet.rings._variable import Variable, names_in, same_variable

_MAX_VARIABLES = 1000

# The most terms times degree that a power of a denominator may have.
_MAX_CLEARED = 10**6


class Context:
    """What the entries may contain: only if `symbolic` several variables, constants and fractions.

    Exponents are then monomials, as in `rings/_monomials.py`. A denominator with several terms
    becomes one more variable, with negative powers.
    """

    def __init__(self, dps: int | None = None, symbolic: bool = False, names: Any = None) -> None:
        self._wanted = dps
        self.symbolic = symbolic
        self.dps: int | None = None  # That of the longest mpmath number so far.
        self.noise = Fraction(0)  # The largest relative error of an entry.
        self.names = () if names is None else require_names(names)  # The user's, if any.
        self.variables: list[str] = list(self.names)
        self.denominators: dict[int, Terms] = {}  # By their place among the variables.
        self.roots: dict[int, tuple[int, Terms]] = {}  # The degree and radicand, by place too.
        self.expressions: dict[Any, Terms] = {}  # Those of SymPy that have been converted.
        self.largest_power = 0
        self.monomials: dict[Any, list[int]] = {}  # For the keys of dictionaries, which repeat.
        self.has_unnamed = False  # Whether an entry has powers but no name for its variable.
        self.declared: set[str] = set()  # The names that a text declares as variables.
        self.imaginary_names: set[str] = set()  # Those of i, j and I that a text used as the unit.
        self.modulus: int | None = None
        self.precision = Precision.EXACT

    def for_argument(self) -> "Context":
        """Return a context for the argument of a function, whose variables stay inside it."""
        inner = Context(self._wanted, True)
        inner.declared = {*self.declared, *self.names}
        inner.imaginary_names = self.imaginary_names
        return inner

    def exponent_of(self, variable: str) -> int:
        """The exponent that stands for the first power of this variable."""
        if variable not in self.variables:
            if self.variables and not self.symbolic:
                raise InputError(f"{variable!r} is a second variable, after {self.variables[0]!r}")
            if len(self.variables) == _MAX_VARIABLES:
                raise LimitError(
                    f"a matrix is limited to {_MAX_VARIABLES:,} variables and denominators"
                )
            self.variables.append(variable)
        if not same_variable(variable, self.variables[at := self.variables.index(variable)]):
            raise InputError(f"{variable!r} is a second variable of the same name")
        self.variables[at] = variable if isinstance(variable, Variable) else self.variables[at]
        return 1 << DIGIT_BITS * at

    def powers(self, exponent: int) -> tuple[int, ...]:
        return powers_of(exponent, max(1, len(self.variables)))

    def highest_place(self, exponent: int) -> int:
        """Return the place of the last variable in a monomial, or -1."""
        return max((at for at, power in enumerate(self.powers(exponent)) if power), default=-1)

    def names_in_use(self) -> set[str]:
        """Return the names of the variables, and of those inside functions."""
        own = (x for at, x in enumerate(self.variables) if at not in self.denominators)
        return set().union(*map(names_in, own))

    def by_power(self, terms: Terms, at: int) -> dict[int, Terms]:
        """Return the coefficient of each power of one variable, as it is after `remove(at)`."""
        coefficients: dict[int, Terms] = {}
        for exponent, c in terms.items():
            powers = list(self.powers(exponent))
            coefficients.setdefault(powers.pop(at), {})[exponent_of(powers)] = c
        return coefficients

    def remove(self, at: int) -> None:
        """Forget a variable that no denominator and no root has."""

        def moved(place: int) -> int:
            return place - 1 if place > at else place

        self.denominators = {
            moved(k): self.by_power(terms, at)[0] for k, terms in self.denominators.items()
        }
        self.roots = {
            moved(k): (degree, self.by_power(terms, at)[0])
            for k, (degree, terms) in self.roots.items()
            if k != at
        }
        del self.variables[at]
        self.names = ()
        self.expressions.clear()

    def reciprocal(self, terms: Terms) -> Terms:
        """Divide 1 by some terms. A root goes above the line: 1/√2 is √2/2."""
        (numerator,), denominator = self.cleared([terms])
        if not numerator:
            raise InputError("division by zero")
        for at, (degree, radicand) in self.roots.items() if len(numerator) == 1 else ():
            ((exponent, coefficient),) = numerator.items()
            if count := self.powers(exponent)[at]:
                whole, rest = divmod(-count, degree)
                unit = 1 << DIGIT_BITS * at
                below = multiply(
                    {exponent - count * unit: coefficient}, power(radicand, max(-whole, 0))
                )
                above = multiply({rest * unit: 1}, power(radicand, max(whole, 0)))
                return multiply(multiply(denominator, above), self.reciprocal(below))
        if len(numerator) == 1:
            return multiply(
                denominator, {-k: scalar(Fraction(1) / c) for k, c in numerator.items()}
            )
        if not self.symbolic:
            raise InputError("division by a sum is not a polynomial")
        numerator = {k: exactly(c) for k, c in numerator.items()}
        at = next(
            (k for k, known in self.denominators.items() if known == numerator), len(self.variables)
        )
        self.denominators[at] = numerator
        return multiply(denominator, {-self.exponent_of(f"/{at}"): 1})

    def cleared(self, entries: Sequence[Terms]) -> tuple[list[Terms], Terms]:
        """The entries times their common denominator, and that. Negative powers may remain."""
        common = {0: 1}
        cleared = list(entries)
        for at, factor in self.denominators.items():
            powers = [{k: self.powers(k)[at] for k in terms} for terms in cleared]
            if not (least := min((k for own in powers for k in own.values()), default=0)):
                continue
            if (1 - least * max(map(abs, self.powers(max(factor))))) * len(factor) > _MAX_CLEARED:
                raise LimitError("multiplied out, a denominator is too large")
            raised = cache(partial(power, factor))
            common = multiply(common, power(factor, -least))
            for position, (terms, own) in enumerate(zip(cleared, powers, strict=True)):
                cleared[position] = {}
                for k in set(own.values()):
                    part = {
                        e - (k << DIGIT_BITS * at): exactly(terms[e]) for e in terms if own[e] == k
                    }
                    cleared[position] = add(cleared[position], multiply(part, raised(k - least)))
        return cleared, common

    def notify_of_imaginary_names(self) -> None:
        """Say if i, j or I stands among several symbols, and so may be meant as one more."""
        names = sorted(self.imaginary_names)
        if len(names) > 1 or (names and len(self.variables) - len(self.denominators) > 1):
            self.imaginary_names.clear()
            notify(
                "took i, j or I as the imaginary unit; to make it a variable, list it in "
                "variables= or --variables"
            )

    def note_modulus(self, modulus: Any) -> None:
        if self.modulus not in (None, modulus := require_modulus(int(modulus))):
            raise InputError(f"the entries have different moduli, {self.modulus} and {modulus}")
        self.modulus = modulus

    def note_field(self, order: Any) -> None:
        """Take note of a finite field. Only one of prime order is the integers modulo that."""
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
        """Make terms from the exponents of these variables in each, and its coefficient."""
        listed = list(pairs)
        columns = [
            max(map(abs, column)) for column in zip(*(powers for powers, _ in listed), strict=True)
        ]
        units = [
            self.exponent_of(x) if top else 0 for x, top in zip(variables, columns, strict=False)
        ]
        self.largest_power = max([self.largest_power, *columns])
        return {sum(map(mul, map(int, powers), units)): c for powers, c in listed}
