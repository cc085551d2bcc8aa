"""Quotients of polynomials, in lowest terms."""

import re
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.rings._flint import Element, Ring
from polydet.rings._gaussian import Gaussian
from polydet.rings._gcd import coprime
from polydet.rings._laurent import Laurent, power, product
from polydet.rings._multivariate import MultivariatePolynomial, in_common, polynomial_in
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._scalars import require_prime, scalar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from sympy import Expr


class _Quotient(NamedTuple):
    """A fraction in FLINT's polynomials, which need not be in lowest terms."""

    ring: Ring
    above: Element
    below: Element

    @staticmethod
    def of(above: Laurent, below: Laurent) -> "_Quotient":
        return _Quotient(above.ring, above.body * below.denominator, below.body * above.denominator)

    def plus(self, other: "_Quotient") -> "_Quotient":
        ring = self.ring
        if self.below == other.below:
            return self._replace(above=self.above + other.above)
        above = product(ring, self.above, other.below) + product(ring, other.above, self.below)
        return _Quotient(ring, above, product(ring, self.below, other.below))

    def minus(self, other: "_Quotient") -> "_Quotient":
        return self.plus(other._replace(above=-other.above))

    def times(self, other: "_Quotient") -> "_Quotient":
        ring = self.ring
        return _Quotient(
            ring, product(ring, self.above, other.above), product(ring, self.below, other.below)
        )

    def over(self, other: "_Quotient") -> "_Quotient":
        return self.times(_Quotient(self.ring, other.below, other.above))

    def power(self, exponent: int) -> "_Quotient":
        above, below = (power(self.ring, part, abs(exponent)) for part in (self.above, self.below))
        return (
            _Quotient(self.ring, below, above)
            if exponent < 0
            else _Quotient(self.ring, above, below)
        )

    def in_lowest_terms(self, variables: tuple[str, ...]) -> list[Any]:
        """Return the numerator and the denominator, as users' polynomials."""
        ring = self.ring
        if ring.modulus:
            require_prime(ring.modulus, "a rational function")
        parts = coprime(ring, [self.above, self.below])
        return [
            polynomial_in(Laurent(ring, part, 1, (0,) * ring.count), variables) for part in parts
        ]


class RationalFunction:
    """An immutable quotient of two polynomials that have no common factor.

    It evaluates, compares, and takes `+`, `-`, `*`, `/` and `**`. Exact coefficients are integers,
    real or complex, and the denominator leads with a positive one; modulo a prime it leads with 1.

    Args:
        numerator: An exact number, a `Polynomial` or a `MultivariatePolynomial`.
        denominator: Another, which is not zero.

    Raises:
        InputError: The denominator is zero, a coefficient is a float, or the modulus is no prime.

    Examples:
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
        common = in_common([numerator, denominator])
        if common is None:
            raise InputError("a rational function is a quotient of numbers or polynomials")
        quotient = _Quotient.of(*common.polynomials)
        self._numerator, self._denominator = quotient.in_lowest_terms(common.variables)

    @property
    def numerator(self) -> Polynomial | MultivariatePolynomial:
        """A `Polynomial`, or a `MultivariatePolynomial` if there are several variables."""
        return self._numerator

    @property
    def denominator(self) -> Polynomial | MultivariatePolynomial:
        """A polynomial of the same kind as the numerator."""
        return self._denominator

    @property
    def exact(self) -> bool:
        """False if the coefficients are an exact result, rounded to floats."""
        return self._numerator.exact and self._denominator.exact

    @property
    def modulus(self) -> int | None:
        """The prime modulo which the coefficients are taken, or None."""
        return self._numerator.modulus

    def __call__(self, *values: Any, **named: Any) -> Any:
        """Evaluate at a number. With several variables, as for `MultivariatePolynomial`."""
        above = self._numerator(*values, **named)
        below = self._denominator(*values, **named)
        if isinstance(above, Polynomial | MultivariatePolynomial):
            return RationalFunction(above, below)
        if not np.all(below != 0):
            raise InputError("the rational function has a pole there")
        if isinstance(below, int) and self.modulus:
            return above * pow(below, -1, self.modulus) % self.modulus
        if isinstance(below, int | Gaussian):
            return scalar(above * (Fraction(1) / below))
        return above / below

    def zeros(self) -> Array:
        """Return the roots of the numerator, for one variable."""
        return _single(self._numerator).roots()

    def poles(self) -> Array:
        """Return the roots of the denominator, for one variable."""
        return _single(self._denominator).roots()

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the poles and the zeros with Matplotlib.

        Args:
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
        from polydet.base._plot import plot_roots

        return plot_roots(self.poles().astype(complex), ax, self.zeros().astype(complex))

    def to_sympy(self) -> "Expr":
        """Return a SymPy expression, in the symbols that the input had."""
        return self._numerator.to_sympy() / self._denominator.to_sympy()

    _sympy_ = to_sympy

    def _in_common(self, other: Any) -> tuple[tuple[str, ...], _Quotient, _Quotient] | None:
        is_quotient = isinstance(other, RationalFunction)
        pair = (other._numerator, other._denominator) if is_quotient else (other, 1)
        common = in_common([self._numerator, self._denominator, *pair])
        if common is None:
            return None
        a, b, c, d = common.polynomials
        return common.variables, _Quotient.of(a, b), _Quotient.of(c, d)

    def _combined(self, other: Any, operation: Callable[[_Quotient, _Quotient], _Quotient]) -> Any:
        found = self._in_common(other)
        if found is None:
            return NotImplemented
        variables, left, right = found
        return quotient_of(*operation(left, right).in_lowest_terms(variables))

    def __add__(self, other: Any) -> "RationalFunction":
        return self._combined(other, _Quotient.plus)

    def __mul__(self, other: Any) -> "RationalFunction":
        return self._combined(other, _Quotient.times)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "RationalFunction":
        return self * -1

    def __sub__(self, other: Any) -> "RationalFunction":
        return self._combined(other, _Quotient.minus)

    def __rsub__(self, other: Any) -> "RationalFunction":
        return self._combined(other, lambda a, b: b.minus(a))

    def __truediv__(self, other: Any) -> "RationalFunction":
        return self._combined(other, _Quotient.over)

    def __rtruediv__(self, other: Any) -> "RationalFunction":
        return self._combined(other, lambda a, b: b.over(a))

    def __pow__(self, exponent: int) -> "RationalFunction":
        if not isinstance(exponent, Integral):
            raise InputError(f"an exponent must be an integer, not {quoted(exponent)}")
        return self._combined(1, lambda a, _: a.power(int(exponent)))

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
        _, left, right = found
        return bool(left.minus(right).above.is_zero())

    def __hash__(self) -> int:
        """Hash what no order of the variables can change."""
        if self._denominator == 1:
            return hash(self._numerator)
        return hash((len(self._numerator.terms()), len(self._denominator.terms())))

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
        latex = above if below == "1" else rf"\frac{{{above}}}{{{below}}}"
        return rf"${latex}\text{{{remark}}}$"


def quotient_of(numerator: Any, denominator: Any) -> RationalFunction:
    """Make a rational function of polynomials that are in lowest terms already."""
    result = object.__new__(RationalFunction)
    result._numerator, result._denominator = numerator, denominator
    return result


def latex_of(entry: Any) -> str:
    """Write any polynomial or rational function, without its remark and its dollar signs."""
    return re.sub(r"\\text\{( \((mod \d+|approximate)\))?\}$", "", entry._repr_latex_()[1:-1])


def _single(polynomial: Any) -> Polynomial:
    if not isinstance(polynomial, Polynomial):
        raise InputError("poles and zeros need one variable; put in numbers for the others")
    return polynomial


def _fraction_text(above: str, below: str, remark: str) -> str:
    if below == "1":
        return above + remark
    above = f"({above})" if " " in above else above
    return f"{above}/{below if below.isdigit() or below.isidentifier() else f'({below})'}{remark}"
