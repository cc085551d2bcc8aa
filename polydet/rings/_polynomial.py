"""Polynomials in one variable, with negative exponents allowed."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet.base._arrays import Array, integers
from polydet.base._display import data_frame
from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.base._notices import notify
from polydet.rings._gaussian import Gaussian
from polydet.rings._growth import require_terms_power_fits
from polydet.rings._multiple import digits_for, mpmath_context, require_dps, to_multiple, to_sympy
from polydet.rings._numbers import quoted
from polydet.rings._printing import number_text, polynomial_latex, polynomial_text
from polydet.rings._scalars import (
    Precision,
    exactly,
    is_complex,
    is_constant,
    precision_of,
    require_modulus,
    residue,
    scalar,
    to_double,
)
from polydet.rings._terms import Terms, add, multiply, sorted_terms
from polydet.rings._variable import same_variable, symbol_of

if TYPE_CHECKING:
    import sympy
    from matplotlib.axes import Axes
    from pandas import DataFrame

# The longest dense list of coefficients that is handed out.
_MAX_DENSE = 10**8


class Polynomial:
    """An immutable polynomial, exact or with a bound on the error of each coefficient.

    It evaluates (`p(2)`), compares, and takes `+`, `-`, `*`, `**` and division by a number.
    `p[k]` is the coefficient of x^k. Arithmetic carries error bounds along.

    Args:
        coefficients: A sequence that ascends from x^0, or `{exponent: coefficient}`. Each is an
            int, `Fraction`, `Gaussian`, float, complex or mpmath number.
        modulus: An integer from 2 up, to work modulo it. Coefficients then lie in 0..modulus-1.
        variable: The name to print.

    >>> p = Polynomial([-2, 3])
    >>> print(p * p + 1)
    5 - 12x + 9x^2
    """

    __slots__ = ("_dps", "_errors", "_modulus", "_terms", "_variable")
    __iter__ = None  # Or else indexing would iterate without end.
    __array_ufunc__ = None  # NumPy's numbers must defer to the operators here.

    def __init__(
        self,
        coefficients: Iterable[Any] | Mapping[int, Any] = (),
        *,
        modulus: int | None = None,
        variable: str = "x",
    ) -> None:
        items = (
            coefficients.items() if isinstance(coefficients, Mapping) else enumerate(coefficients)
        )
        terms = {_exponent(k): scalar(c) for k, c in items}
        if not (isinstance(variable, str) and variable.isidentifier()):
            raise InputError(f"{quoted(variable)} cannot name a variable")
        self._modulus = None if modulus is None else require_modulus(modulus)
        if self._modulus:
            terms = {k: residue(c, self._modulus) for k, c in terms.items()}
        precision = max(map(precision_of, terms.values()), default=Precision.EXACT)
        self._terms = sorted_terms(terms)
        self._variable = variable
        errors: dict[int, Any] = {}
        self._errors = None if precision is Precision.EXACT else errors
        self._dps: int | None = None
        if precision is Precision.MULTIPLE:
            self._dps = dps = digits_for(terms.values())
            for k, c in self._terms.items():
                if is_constant(c):
                    self._terms[k] = to_multiple(c, dps)
                    errors[k] = to_multiple(Fraction(abs(exactly(self[k])), 10**dps), dps)

    def terms(self) -> dict[int, Any]:
        """`{exponent: coefficient}`, ascending and without zeros."""
        return dict(self._terms)

    def coefficients(self) -> list[Any]:
        """The coefficients of x^0, x^1, … x^degree."""
        if (self.valuation or 0) < 0:
            raise InputError("a polynomial with negative exponents has no such list; use terms()")
        if self.degree >= _MAX_DENSE:
            raise LimitError(f"a list of over {_MAX_DENSE:,} coefficients is too long; use terms()")
        return [self[k] for k in range(self.degree + 1)]

    @property
    def degree(self) -> int:
        """The highest exponent, or -1 for the zero polynomial."""
        return next(reversed(self._terms), -1)

    @property
    def valuation(self) -> int | None:
        """The lowest exponent, or None for the zero polynomial."""
        return next(iter(self._terms), None)

    @property
    def modulus(self) -> int | None:
        """The modulus of the coefficients, or None."""
        return self._modulus

    @property
    def variable(self) -> str:
        """The name of the variable."""
        return "".join(self._variable)

    @property
    def exact(self) -> bool:
        """False if the coefficients are floating-point numbers. See `errors`."""
        return self._errors is None

    def errors(self) -> dict[int, Any]:
        """`{exponent: a bound on the absolute error of that coefficient}`, without zeros.

        It also covers coefficients that were trimmed because they could not be told from zero.
        """
        return dict(self._errors or {})

    def __getitem__(self, exponent: int) -> Any:
        return self._terms.get(_exponent(exponent), 0)

    @isolated
    def __call__(self, x: Any) -> Any:
        """The value at a number, an array or a polynomial, by Horner's rule."""
        if isinstance(x, np.ndarray):
            values = [self(item) for item in x.ravel().tolist()]
            whole = set(map(type, values)) == {int}
            return (integers(values) if whole else np.array(values)).reshape(x.shape)
        low = self.valuation or 0
        modulus = self._modulus
        if not isinstance(x, Polynomial):
            x = residue(scalar(x), modulus) if modulus else scalar(x)
        if low < 0 and not x:
            raise InputError("a polynomial with negative exponents has no value at 0")
        if modulus and isinstance(x, int):
            inverse = residue(Fraction(1, x), modulus) if low < 0 else 0
            powers = (
                c * pow(x if k >= 0 else inverse, abs(k), modulus) for k, c in self._terms.items()
            )
            return sum(powers) % modulus
        if isinstance(x, Polynomial):
            return _horner(self._terms, x)
        if self._dps or precision_of(x) is Precision.MULTIPLE:
            dps = max(self._dps or 0, digits_for([x]) if precision_of(x) > Precision.DOUBLE else 0)
            convert = partial(to_multiple, dps=dps + 10, context=mpmath_context(dps + 10))
            return to_multiple(
                _horner({k: convert(c) for k, c in self._terms.items()}, convert(x)), dps
            )
        try:
            return _horner(self._terms, Fraction(x) if isinstance(x, int) and low < 0 else x)
        except OverflowError:
            raise LimitError("the value is beyond the range of doubles; pass a Fraction") from None

    def derivative(self) -> "Polynomial":
        """Differentiate with respect to the variable."""
        terms = {k - 1: k * exactly(c) for k, c in self._terms.items()}
        return self._rounded(self, terms, {k - 1: abs(k) * e for k, e in self._radii().items()})

    @isolated
    def roots(self, *, dps: int | None = None) -> Array:
        """The complex roots, with multiplicity, sorted by real part. They are approximate.

        For exact coefficients, repeated roots are separated exactly, and each root is right to
        about the last digit. For others, a coefficient within its error counts as zero, and a
        notice tells if the errors leave roots undetermined. With `dps`, the array holds mpmath
        numbers with that many digits.
        """
        from polydet.rings._roots import count_undetermined, roots

        terms, radii = _trimmed(self._centres(), self._radii())
        if self._modulus or not terms:
            raise InputError("roots need a polynomial that is not zero and has no modulus")
        found = roots(terms, require_dps(dps) or self._dps)
        if doubtful := count_undetermined(found, terms, radii):
            notify(
                f"the errors of the coefficients could move {doubtful:,} of the {len(found):,} "
                "roots "
                "by over 1%; for a determinant, use eigenvalues(matrix), or det with dps="
            )
        return found

    def to_numpy(self) -> np.polynomial.Polynomial:
        """A `numpy.polynomial.Polynomial`, rounded to doubles."""
        doubles = [to_double(c) for c in self.coefficients()] or [0.0]
        return np.polynomial.Polynomial(doubles, symbol=self._variable)

    def to_sympy(self, symbol: Any = None) -> "sympy.Expr":
        """A SymPy expression in `symbol`, by default the one that the input had, or named alike."""
        import sympy

        x = symbol_of(self._variable) if symbol is None else symbol
        return sympy.Add(*(to_sympy(c, self._dps) * x**k for k, c in self._terms.items()))

    def _sympy_(self) -> Any:
        """SymPy calls this. An expression cannot hold a modulus, but a `Poly` can."""
        import sympy

        if self._modulus:
            return sympy.Poly(self.to_sympy(), symbol_of(self._variable), modulus=self._modulus)
        return self.to_sympy()

    def to_mpmath(self, *, dps: int | None = None) -> list[Any]:
        """List the ascending coefficients as mpmath numbers, with `dps` digits if that is given.

        `mpmath.polyval` wants them reversed.
        """
        digits = require_dps(dps) or self._dps or digits_for()
        return [to_multiple(c, digits) for c in self.coefficients()]

    def to_pandas(self) -> "DataFrame":
        """A data frame by exponent, with the `coefficient`, and its `error` if it has one."""
        columns = {"exponent": list(self._terms), "coefficient": list(self._terms.values())}
        if self._errors is not None:
            columns["error"] = [self._errors.get(k, 0.0) for k in self._terms]
        return data_frame(columns, "exponent")

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the roots with Matplotlib.

        Args:
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
        from polydet.base._plot import plot_roots

        return plot_roots(self.roots().astype(complex), ax)

    def __add__(self, other: Any) -> "Polynomial":
        if (other := self._coerced(other)) is None:
            return NotImplemented
        terms = add(self._centres(), other._centres())
        return self._rounded(other, terms, add(self._radii(), other._radii()))

    def __mul__(self, other: Any) -> "Polynomial":
        if (other := self._coerced(other)) is None:
            return NotImplemented
        a = self._centres()
        b = other._centres()
        radii = {}
        if self._errors or other._errors:
            radii = add(
                multiply(add(_sizes(a), self._radii()), other._radii()),
                multiply(self._radii(), _sizes(b)),
            )
        return self._rounded(other, multiply(a, b), radii)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Polynomial":
        return self * -1

    def __sub__(self, other: Any) -> "Polynomial":
        return NotImplemented if (other := self._coerced(other)) is None else self + -other

    def __rsub__(self, other: Any) -> "Polynomial":
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> "Polynomial":
        return NotImplemented if (other := self._coerced(other)) is None else self * other**-1

    def __pow__(self, exponent: int) -> "Polynomial":
        exponent = _exponent(exponent)
        if exponent < 0:
            if len(self._terms) != 1 or self._errors:
                raise InputError("only a single term, not zero and without error, has an inverse")
            inverse = {-k: Fraction(1) / c for k, c in self._centres().items()}
            return self._rounded(self, inverse, {}) ** -exponent
        if exponent <= 1:
            return self if exponent else self._rounded(self, {0: 1}, {})
        sizes = self._terms if self.exact else dict.fromkeys(self._terms, 1)
        require_terms_power_fits({(k,): c for k, c in sizes.items()}, exponent, self._modulus)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        """Equal coefficients and modulus. Neither the variable's name nor errors count."""
        if isinstance(other, Polynomial):
            return (self._terms, self._modulus) == (other._terms, other._modulus)
        try:
            return self._terms == sorted_terms({0: scalar(other)})
        except InputError:
            return NotImplemented

    def __hash__(self) -> int:
        return hash(self[0] if set(self._terms) <= {0} else tuple(self._terms.items()))

    def __str__(self) -> str:
        return polynomial_text(self._terms, self._variable, dps=self._dps) + self._remark()

    def __repr__(self) -> str:
        text = polynomial_text(self._terms, self._variable, brief=True, dps=self._dps)
        return f"<Polynomial {text}{self._remark()}>"

    def _repr_latex_(self) -> str:
        remark = rf"\text{{{self._remark()}}}" if self._remark() else ""
        return f"${polynomial_latex(self._terms, self._variable)}{remark}$"

    def _remark(self) -> str:
        if self._modulus:
            return f" (mod {number_text(self._modulus)})"
        return "" if self.exact else " (approximate)"

    def _centres(self) -> dict[int, Any]:
        return self._terms if self.exact else {k: exactly(c) for k, c in self._terms.items()}

    def _radii(self) -> dict[int, Any]:
        return {k: exactly(error) for k, error in self.errors().items()}

    def _coerced(self, other: Any) -> "Polynomial | None":
        if not isinstance(other, Polynomial):
            try:
                scalar(other)
            except InputError:
                return None
            return Polynomial([other], modulus=self._modulus, variable=self._variable)
        if self._modulus != other._modulus:
            raise InputError("the polynomials have different moduli")
        if (
            not same_variable(self._variable, other._variable)
            and any(self._terms)
            and any(other._terms)
        ):
            raise InputError(f"the polynomials are in {self._variable} and {other._variable}")
        return other

    def _rounded(
        self, other: "Polynomial", terms: dict[int, Any], radii: dict[int, Any]
    ) -> "Polynomial":
        """A polynomial with these exact terms, rounded if either operand was approximate."""
        variable = self._variable if any(self._terms) else other._variable
        if self.exact and other.exact:
            if self._modulus:
                terms = {k: residue(c, self._modulus) for k, c in terms.items()}
            terms = sorted_terms({k: scalar(c) for k, c in terms.items()})
            return polynomial_of(terms, variable, modulus=self._modulus)
        dps = max(self._dps or 0, other._dps or 0) or None
        return rounded_polynomial(*_trimmed(terms, radii), variable, dps)


def polynomial_of(
    terms: dict[int, Any],
    variable: str,
    *,
    modulus: int | None = None,
    errors: dict[int, Any] | None = None,
    dps: int | None = None,
) -> Polynomial:
    """A polynomial from sorted nonzero terms, without any validation."""
    result = object.__new__(Polynomial)
    result._terms, result._variable, result._modulus = terms, variable, modulus
    result._errors, result._dps = errors, dps
    return result


def variable_of(polynomial: Polynomial) -> str:
    """The variable, with any symbol that it came from."""
    return polynomial._variable


def digits_of(polynomial: Polynomial) -> int | None:
    """The polynomial's precision in decimal digits, if it holds mpmath numbers."""
    return polynomial._dps


def rounded_polynomial(
    terms: dict[int, Any], radii: dict[int, Any], variable: str, dps: int | None
) -> Polynomial:
    """Round exact terms to doubles, or to `dps` digits, and add the rounding to their `radii`."""
    convert: Callable[[Any], Any] = partial(to_multiple, dps=dps) if dps else to_double
    as_complex = any(map(is_complex, terms.values()))
    rounded = {k: convert(Gaussian(c.real, c.imag) if as_complex else c) for k, c in terms.items()}
    roundings = _sizes({k: exactly(rounded[k]) - c for k, c in terms.items()})
    # The margins outweigh the rounding of the bound itself, and its underflow.
    floor = 0 if dps else Fraction(5e-324)
    margin = Fraction(9, 8)
    errors = {k: convert(e * margin + floor) for k, e in add(radii, roundings).items()}
    return polynomial_of(sorted_terms(rounded), variable, errors=errors, dps=dps)


def _trimmed(terms: Terms, radii: Terms) -> tuple[Terms, Terms]:
    """Drop the coefficients that cannot be told from zero, and add them to their own errors."""
    noise = {k: size for k, size in _sizes(terms).items() if size <= radii.get(k, 0)}
    return {k: c for k, c in terms.items() if k not in noise}, add(radii, noise)


def _horner(terms: Terms, x: Any) -> Any:
    value = 0
    above = next(reversed(terms), 0)
    for k, coefficient in reversed(terms.items()):
        value = value * x ** (above - k) + coefficient
        above = k
    return value * x**above


def _sizes(terms: dict[int, Any]) -> dict[int, Any]:
    """Exact upper bounds on the absolute values."""
    return {k: abs(c.real) + abs(c.imag) for k, c in terms.items()}


def _exponent(value: Any) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"an exponent must be an integer, not {quoted(value)}")
    return int(value)
