"""Polynomials in several variables, with negative exponents allowed."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import prod
from numbers import Integral, Number
from operator import itemgetter, lshift
from typing import Any

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._display import data_frame
from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.rings._gaussian import Gaussian
from polydet.rings._monomials import DIGIT_BITS, MAX_POWER, powers_of
from polydet.rings._multiple import to_sympy
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial, polynomial_of, variable_of
from polydet.rings._printing import multivariate_latex, multivariate_text, number_text
from polydet.rings._scalars import Precision, precision_of, require_modulus, residue, scalar
from polydet.rings._terms import Terms, add, multiply, power, sorted_terms
from polydet.rings._variable import Variable, symbol_of


class MultivariatePolynomial:
    """An immutable polynomial in several variables.

    It evaluates (`p(1, 2)` or `p(y=2)`), compares, and takes `+`, `-`, `*` and `**`. `p[2, 0]` is a
    coefficient. If the coefficients are floats, each is an exact result rounded once, and there is
    no arithmetic.

    Args:
        terms: `{(power of each variable): coefficient}`.
        variables: Their names.
        modulus: An integer from 2 up, to work modulo it.

    >>> p = MultivariatePolynomial({(1, 0): 1, (0, 1): -2}, ["x", "y"])
    >>> print(p * p, "|", p(y=1))
    x^2 - 4*x*y + 4*y^2 | -2 + x
    """

    __slots__ = ("_modulus", "_terms", "_variables")
    __iter__ = None
    __array_ufunc__ = None

    def __init__(
        self, terms: Mapping[Any, Any], variables: Sequence[str], *, modulus: int | None = None
    ) -> None:
        self._variables = names = require_names(variables)
        self._modulus = None if modulus is None else require_modulus(modulus)
        for powers in terms:
            if (
                not is_list(powers)
                or len(powers) != len(names)
                or not all(isinstance(k, Integral) for k in powers)
            ):
                raise InputError(f"{quoted(powers)} is not an integer power for each variable")
            if max(map(abs, powers), default=0) > MAX_POWER:
                raise LimitError(f"with several variables, a power is limited to {MAX_POWER:,}")
        numbers = (
            residue(scalar(c), self._modulus) if self._modulus else scalar(c)
            for c in terms.values()
        )
        pairs = zip((tuple(map(int, powers)) for powers in terms), numbers, strict=True)
        self._terms = {powers: c for powers, c in sorted(pairs) if c}

    @property
    def variables(self) -> tuple[str, ...]:
        """Their names. A constant such as SymPy's `sqrt(5)` counts as one."""
        return tuple("".join(name) for name in self._variables)

    @property
    def modulus(self) -> int | None:
        return self._modulus

    @property
    def exact(self) -> bool:
        return all(precision_of(c) is Precision.EXACT for c in self._terms.values())

    @property
    def degree(self) -> int:
        """The highest total degree, or -1 for the zero polynomial."""
        return max(map(sum, self._terms), default=-1)

    def terms(self) -> dict[tuple[int, ...], Any]:
        """`{powers: coefficient}`, ascending and without zeros."""
        return dict(self._terms)

    def __getitem__(self, powers: Sequence[int]) -> Any:
        if not is_list(powers) or len(powers) != len(self._variables):
            raise InputError(f"{quoted(powers)} is not a power for each variable")
        return self._terms.get(tuple(powers), 0)

    @isolated
    def __call__(self, *values: Any, **named: Any) -> Any:
        """Put in numbers for the first variables, or by name. The result is in the others."""
        names, modulus = self.variables, self._modulus
        if len(values) > len(names) or not named.keys() <= set(names[len(values) :]):
            raise InputError(f"the variables are {', '.join(names)}, and each takes one value")
        given = dict(enumerate(values)) | {names.index(name): x for name, x in named.items()}
        given = {
            k: Fraction(x) if isinstance(x := scalar(value), int) else x
            for k, value in given.items()
        }
        rest, sums = [k for k in range(len(names)) if k not in given], dict[tuple[int, ...], Any]()
        for powers, c in self._terms.items():
            if any(powers[k] < 0 and not x for k, x in given.items()):
                raise InputError("a polynomial with negative exponents has no value at 0")
            key = tuple(powers[k] for k in rest)
            sums[key] = sums.get(key, 0) + c * prod(x ** powers[k] for k, x in given.items())
        result = MultivariatePolynomial(sums, [self._variables[k] for k in rest], modulus=modulus)
        if len(rest) != 1:
            return result if rest else result[()]
        return Polynomial(
            {k: c for (k,), c in result._terms.items()},
            modulus=modulus,
            variable=result._variables[0],
        )

    def to_sympy(self) -> Any:
        """A SymPy expression, in the symbols and constants that the input had."""
        import sympy

        symbols = list(map(symbol_of, self._variables))
        return sympy.Add(
            *(
                sympy.Mul(to_sympy(c, None), *map(pow, symbols, powers))
                for powers, c in self._terms.items()
            )
        )

    def _sympy_(self) -> Any:
        """SymPy calls this. An expression cannot hold a modulus, but a `Poly` can."""
        import sympy

        if self._modulus:
            return sympy.Poly(
                self.to_sympy(), *map(symbol_of, self._variables), modulus=self._modulus
            )
        return self.to_sympy()

    def to_pandas(self) -> Any:
        """A data frame with each variable's power and the `coefficient`."""
        columns = {
            str(k): [powers[k] for powers in self._terms] for k in range(len(self._variables))
        }
        frame = data_frame(
            {"": range(len(self._terms)), **columns, "c": list(self._terms.values())}, ""
        )
        return frame.set_axis([*self.variables, "coefficient"], axis=1)

    def _combined(self, operation: Callable[[Terms, Terms], Terms], other: Any) -> Any:
        if (found := in_common([self, other])) is None:
            return NotImplemented
        variables, modulus, (a, b) = found
        terms = {powers_of(k, len(variables)): c for k, c in operation(a, b).items()}
        return MultivariatePolynomial(terms, variables, modulus=modulus)

    def __add__(self, other: Any) -> Any:
        return self._combined(add, other)

    def __mul__(self, other: Any) -> Any:
        return self._combined(multiply, other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self._combined(lambda a, b: add(a, multiply(b, {0: -1})), other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, Integral) or exponent < 0:
            raise InputError(f"an exponent must be a whole number, not {quoted(exponent)}")
        return self._combined(lambda a, _: power(a, int(exponent)), 1)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def _named(self) -> frozenset[Any]:
        """The terms in a form that does not depend on the order of the variables."""
        return frozenset(
            (frozenset((name, k) for name, k in zip(self.variables, powers, strict=True) if k), c)
            for powers, c in self._terms.items()
        )

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            other = MultivariatePolynomial(
                {(k,): c for k, c in other.terms().items()}, [other.variable], modulus=other.modulus
            )
        elif isinstance(other, Number):
            return self._named() == ({(frozenset(), other)} if other else set())
        if not isinstance(other, MultivariatePolynomial):
            return NotImplemented
        return (self._named(), self._modulus) == (other._named(), other._modulus)

    def __hash__(self) -> int:
        """That of an equal `Polynomial` or number, if there is one."""
        used = [k for k in range(len(self._variables)) if any(powers[k] for powers in self._terms)]
        if len(used) > 1:
            return hash(self._named())
        return hash(polynomial_of({sum(powers): c for powers, c in self._terms.items()}, "x"))

    def _remark(self) -> str:
        return (
            f" (mod {number_text(self._modulus)})"
            if self._modulus
            else " (approximate)" * (not self.exact)
        )

    def __str__(self) -> str:
        return multivariate_text(self._terms, self.variables) + self._remark()

    def __repr__(self) -> str:
        text = multivariate_text(self._terms, self.variables, brief=True)
        return f"<MultivariatePolynomial {text}{self._remark()}>"

    def _repr_latex_(self) -> str:
        return rf"${multivariate_latex(self._terms, self.variables)}\text{{{self._remark()}}}$"


def require_names(variables: Any) -> tuple[str, ...]:
    """Names, from text or from SymPy's symbols."""
    if not is_list(variables):
        raise InputError(f"variables must be a list of names, not {quoted(variables)}")
    names = tuple(
        Variable.of(name) if hasattr(name, "free_symbols") else name for name in variables
    )
    for k, name in enumerate(names):
        if not isinstance(name, Variable) and not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{quoted(name)} cannot name a variable")
        if name in names[:k]:
            raise InputError(f"the variable {quoted(name)} stands twice")
    return names


def variables_of(polynomial: Any) -> tuple[str, ...]:
    """Of either kind of polynomial, with any symbols that they came from."""
    return (
        (variable_of(polynomial),) if isinstance(polynomial, Polynomial) else polynomial._variables
    )


def power_pairs(polynomial: Any) -> list[tuple[tuple[int, ...], Any]]:
    """The terms of either kind of polynomial."""
    single = isinstance(polynomial, Polynomial)
    return [((k,) if single else k, c) for k, c in polynomial.terms().items()]


def polynomial_in(terms: Terms, variables: Sequence[str], modulus: int | None) -> Any:
    """A `Polynomial` for one variable or none, from terms whose exponents are monomials."""
    if len(variables) < 2:
        return polynomial_of(sorted_terms(terms), next(iter(variables), "x"), modulus=modulus)
    result = object.__new__(MultivariatePolynomial)
    powers = zip(*powers_of(np.array(list(terms), dtype=object), len(variables)), strict=True)
    result._terms = dict(sorted(zip(powers, terms.values(), strict=True), key=itemgetter(0)))
    result._variables, result._modulus = tuple(variables), modulus
    return result


def in_common(operands: Sequence[Any]) -> tuple[list[str], int | None, list[Terms]] | None:
    """The variables and modulus of some polynomials and numbers, and their terms in those."""
    polynomials = [p for p in operands if isinstance(p, Polynomial | MultivariatePolynomial)]
    if not all(
        isinstance(p, Polynomial | MultivariatePolynomial | Number | Gaussian) for p in operands
    ):
        return None
    if len(moduli := {p.modulus for p in polynomials}) > 1:
        raise InputError("the polynomials have different moduli")
    named = [p for p in polynomials if isinstance(p, MultivariatePolynomial) or any(p.terms())]
    variables = list(dict.fromkeys(name for p in named or polynomials for name in variables_of(p)))
    if any(len(variables_of(p)) < len(variables) for p in named):
        variables.sort()

    def terms(p: Any) -> Terms:
        if not isinstance(p, Polynomial | MultivariatePolynomial):
            return sorted_terms({0: scalar(p)})
        shifts = [
            DIGIT_BITS * variables.index(name) if name in variables else 0
            for name in variables_of(p)
        ]
        return sorted_terms({sum(map(lshift, powers, shifts)): c for powers, c in power_pairs(p)})

    found = list(map(terms, operands))
    if any(precision_of(c) is not Precision.EXACT for own in found for c in own.values()):
        raise InputError("this arithmetic needs exact coefficients")
    return variables, next(iter(moduli), None), found
