"""Quotients of polynomials, in lowest terms."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.rings._gcd import without_common_factor
from polydet.rings._multivariate import MultivariatePolynomial, in_common, polynomial_in
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._scalars import require_prime, residue, scalar
from polydet.rings._terms import Terms, add, multiply, power


class RationalFunction:
    """An immutable quotient of two polynomials that have no common factor.

    It evaluates, compares, and takes `+`, `-`, `*`, `/` and `**`. Exact coefficients are integers,
    and the denominator leads with a positive one; modulo a prime it leads with 1.

    Args:
        numerator, denominator: Exact numbers, `Polynomial`s or `MultivariatePolynomial`s.

    >>> from polydet import Polynomial
    >>> print(RationalFunction(Polynomial([-1, 0, 1]), Polynomial([2, 2])))
    (-1 + x)/2
    """

    __slots__ = ("_denominator", "_numerator")
    __array_ufunc__ = None
    _numerator: Any
    _denominator: Any

    @isolated
    def __init__(self, numerator: Any, denominator: Any = 1) -> None:
        if (found := in_common([numerator, denominator])) is None:
            raise InputError("a rational function is a quotient of numbers or polynomials")
        self._numerator, self._denominator = _lowest(found[2], *found[:2])

    @property
    def numerator(self) -> Any:
        """A `Polynomial`, or a `MultivariatePolynomial` if there are several variables."""
        return self._numerator

    @property
    def denominator(self) -> Any:
        return self._denominator

    @property
    def exact(self) -> bool:
        """False if the coefficients are an exact result, rounded to floats."""
        return self._numerator.exact and self._denominator.exact

    @property
    def modulus(self) -> int | None:
        return self._numerator.modulus

    def __call__(self, *values: Any, **named: Any) -> Any:
        """The value at a number. With several variables, as for `MultivariatePolynomial`."""
        above, below = self._numerator(*values, **named), self._denominator(*values, **named)
        if isinstance(above, Polynomial | MultivariatePolynomial):
            return RationalFunction(above, below)
        if not np.all(below != 0):
            raise InputError("the rational function has a pole there")
        if isinstance(below, int) and self.modulus:
            return above * pow(below, -1, self.modulus) % self.modulus
        return scalar(above * Fraction(1, below)) if isinstance(below, int) else above / below

    def zeros(self) -> Array:
        """The roots of the numerator, for one variable."""
        return _single(self._numerator).roots()

    def poles(self) -> Array:
        """The roots of the denominator, for one variable."""
        return _single(self._denominator).roots()

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the poles and the zeros with Matplotlib, and return the axes."""
        from polydet.base._plot import plot_roots

        return plot_roots(self.poles().astype(complex), ax, self.zeros().astype(complex))

    def to_sympy(self) -> Any:
        """A SymPy expression, in the symbols that the input had."""
        return self._numerator.to_sympy() / self._denominator.to_sympy()

    _sympy_ = to_sympy

    def _in_common(self, other: Any) -> Any:
        """The variables, the modulus, and the numerator and denominator of each of the two."""
        is_quotient = isinstance(other, RationalFunction)
        pair = (other._numerator, other._denominator) if is_quotient else (other, 1)
        return in_common([self._numerator, self._denominator, *pair])

    def _combined(self, other: Any, operation: Callable[..., Sequence[Terms]]) -> Any:
        if (found := self._in_common(other)) is None:
            return NotImplemented
        return quotient_of(*_lowest(operation(*found[2]), *found[:2]))

    def __add__(self, other: Any) -> Any:
        return self._combined(
            other, lambda a, b, c, d: (add(multiply(a, d), multiply(c, b)), multiply(b, d))
        )

    def __mul__(self, other: Any) -> Any:
        return self._combined(other, lambda a, b, c, d: (multiply(a, c), multiply(b, d)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return -(-self + other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self._combined(other, lambda a, b, c, d: (multiply(a, d), multiply(b, c)))

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, Integral):
            raise InputError(f"an exponent must be an integer, not {quoted(exponent)}")
        k = int(exponent)
        return self._combined(
            1, lambda a, b, *_: (power(a, abs(k)), power(b, abs(k)))[:: -1 if k < 0 else 1]
        )

    def __bool__(self) -> bool:
        return bool(self._numerator)

    def __eq__(self, other: object) -> bool:
        pair = self._numerator, self._denominator
        if isinstance(other, RationalFunction) and pair == (other._numerator, other._denominator):
            return True
        try:
            found = self._in_common(other)
        except (InputError, LimitError):
            return False
        if found is None:
            return NotImplemented
        _, modulus, (a, b, c, d) = found
        difference = add(multiply(a, d), multiply(multiply(c, b), {0: -1}))
        return not any(residue(c, modulus) if modulus else c for c in difference.values())

    def __hash__(self) -> int:
        """Up to sign, which depends on the order of the variables."""
        if self._denominator == 1:
            return hash(self._numerator)
        return hash(frozenset(abs(c) for c in self._numerator.terms().values()))

    def _texts(self, text: Callable[[Any], str]) -> tuple[str, str, str]:
        remark = self._numerator._remark() or self._denominator._remark()
        above, below = (text(p).removesuffix(remark) for p in (self._numerator, self._denominator))
        return above, below, remark

    def __str__(self) -> str:
        return _fraction_text(*self._texts(str))

    def __repr__(self) -> str:
        brief = self._texts(lambda polynomial: repr(polynomial)[:-1].partition(" ")[2])
        return f"<RationalFunction {_fraction_text(*brief)}>"

    def _repr_latex_(self) -> str:
        above, below, remark = self._texts(latex_of)
        return (
            "$"
            + (above if below == "1" else rf"\frac{{{above}}}{{{below}}}")
            + rf"\text{{{remark}}}$"
        )


def quotient_of(numerator: Any, denominator: Any) -> RationalFunction:
    """From polynomials that are in lowest terms already."""
    result = object.__new__(RationalFunction)
    result._numerator, result._denominator = numerator, denominator
    return result


def latex_of(entry: Any) -> str:
    """Of any polynomial or rational function, without its remark and its dollar signs."""
    return re.sub(r"\\text\{( \((mod \d+|approximate)\))?\}$", "", entry._repr_latex_()[1:-1])


def _lowest(pair: Sequence[Terms], variables: Sequence[str], modulus: int | None) -> list[Any]:
    if modulus:
        require_prime(modulus, "a rational function")
    return [
        polynomial_in(p, variables, modulus)
        for p in without_common_factor(pair, len(variables), modulus)
    ]


def _single(polynomial: Any) -> Polynomial:
    if not isinstance(polynomial, Polynomial):
        raise InputError("poles and zeros need one variable; put in numbers for the others")
    return polynomial


def _fraction_text(above: str, below: str, remark: str) -> str:
    if below == "1":
        return above + remark
    above = f"({above})" if " " in above else above
    return f"{above}/{below if below.isdigit() or below.isidentifier() else f'({below})'}{remark}"
