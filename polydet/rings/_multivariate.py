"""Polynomials in several variables, with negative exponents allowed."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import prod
from numbers import Integral, Number
from typing import TYPE_CHECKING, Any, NamedTuple

from polydet.base._arrays import is_list
from polydet.base._display import data_frame
from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.rings._flint import Powers, SparseRing
from polydet.rings._gaussian import Gaussian
from polydet.rings._laurent import Laurent
from polydet.rings._monomials import MAX_POWER
from polydet.rings._multiple import to_sympy
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial, digits_of, polynomial_of, variable_of
from polydet.rings._printing import END_TERMS, multivariate_latex, multivariate_text, number_text
from polydet.rings._scalars import Precision, precision_of, require_modulus, residue, scalar
from polydet.rings._variable import Variable, symbol_of

if TYPE_CHECKING:
    from pandas import DataFrame
    from sympy import Expr


class MultivariatePolynomial:
    """An immutable polynomial in several variables.

    It evaluates (`p(1, 2)` or `p(y=2)`), compares, and takes `+`, `-`, `*` and `**`. `p[2, 0]` is a
    coefficient. If the coefficients are floats, each is an exact result rounded once, and there is
    no arithmetic.

    Args:
        terms: `{(power of each variable): coefficient}`.
        variables: Their names.
        modulus: An integer from 2 up, to work modulo it.

    Raises:
        InputError: A name, a power or a coefficient is malformed.

    Examples:
        >>> p = MultivariatePolynomial({(1, 0): 1, (0, 1): -2}, ["x", "y"])
        >>> print(p * p, "|", p(y=1))
        x^2 - 4*x*y + 4*y^2 | -2 + x
    """

    __iter__ = None
    __array_ufunc__ = None

    def __init__(
        self, terms: Mapping[Any, Any], variables: Sequence[str], *, modulus: int | None = None
    ) -> None:
        self._variables = require_names(variables)
        self._modulus = None if modulus is None else require_modulus(modulus)
        found = {}
        for powers, given in terms.items():
            number = residue(scalar(given), self._modulus) if self._modulus else scalar(given)
            found[_require_powers(powers, len(self._variables))] = number
        self._terms = {powers: found[powers] for powers in sorted(found) if found[powers]}

    # A polynomial starts with one of two forms, and makes the other when that is first needed.

    @cached_property
    def _terms(self) -> dict[Powers, Any]:
        return self._laurent.terms()

    @cached_property
    def _laurent(self) -> Laurent:
        is_gaussian = Gaussian in set(map(type, self._terms.values()))
        return Laurent.of(SparseRing(len(self._variables), self._modulus, is_gaussian), self._terms)

    @property
    def _has_terms(self) -> bool:
        return "_terms" in vars(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return multivariate_of, (self._terms, self._variables, self._modulus)

    @property
    def variables(self) -> tuple[str, ...]:
        """Their names. A constant such as SymPy's `sqrt(5)` counts as one."""
        return tuple("".join(name) for name in self._variables)

    @property
    def modulus(self) -> int | None:
        """The integer modulo which the coefficients are taken, or None."""
        return self._modulus

    @property
    def exact(self) -> bool:
        """False if the coefficients are an exact result, rounded to floats."""
        numbers = self._terms.values() if self._has_terms else ()
        return all(precision_of(c) is Precision.EXACT for c in numbers)

    @property
    def degree(self) -> int:
        """The highest total degree, or -1 for the zero polynomial."""
        return max(map(sum, self._terms), default=-1)

    def terms(self) -> dict[tuple[int, ...], Any]:
        """Return `{powers: coefficient}`, ascending and without zeros."""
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
        for k, value in given.items():
            number = scalar(value)
            given[k] = Fraction(number) if isinstance(number, int) else number
        rest = [k for k in range(len(names)) if k not in given]
        sums: dict[Powers, Any] = {}
        for powers, c in self._terms.items():
            if any(powers[k] < 0 and not x for k, x in given.items()):
                raise InputError("a polynomial with negative exponents has no value at 0")
            key = tuple(powers[k] for k in rest)
            factors = (x ** powers[k] for k, x in given.items() if powers[k])
            sums[key] = sums.get(key, 0) + c * prod(factors)
        result = MultivariatePolynomial(sums, [self._variables[k] for k in rest], modulus=modulus)
        if len(rest) != 1:
            return result if rest else result[()]
        terms = {k: c for (k,), c in result._terms.items()}
        single = Polynomial(terms, modulus=modulus)
        errors = None if single.exact else single.errors()
        return polynomial_of(
            single.terms(),
            result._variables[0],
            modulus=modulus,
            errors=errors,
            dps=digits_of(single),
        )

    def to_sympy(self) -> "Expr":
        """Return a SymPy expression, in the symbols and constants that the input had."""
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

    def to_pandas(self) -> "DataFrame":
        """Return a data frame with each variable's power and the `coefficient`."""
        columns = {
            str(k): [powers[k] for powers in self._terms] for k in range(len(self._variables))
        }
        frame = data_frame(
            {"": range(len(self._terms)), **columns, "c": list(self._terms.values())}, ""
        )
        return frame.set_axis([*self.variables, "coefficient"], axis=1)

    def _combined(self, other: Any, operation: Callable[[Laurent, Laurent], Laurent]) -> Any:
        common = in_common([self, other])
        if common is None:
            return NotImplemented
        return multivariate_of(
            operation(*common.polynomials), common.variables, common.ring.modulus
        )

    def __add__(self, other: Any) -> "MultivariatePolynomial":
        return self._combined(other, Laurent.plus)

    def __mul__(self, other: Any) -> "MultivariatePolynomial":
        return self._combined(other, Laurent.times)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "MultivariatePolynomial":
        return self * -1

    def __sub__(self, other: Any) -> "MultivariatePolynomial":
        return self._combined(other, lambda a, b: a.plus(b.negated()))

    def __rsub__(self, other: Any) -> "MultivariatePolynomial":
        return self._combined(other, lambda a, b: b.plus(a.negated()))

    def __pow__(self, exponent: int) -> "MultivariatePolynomial":
        if not isinstance(exponent, Integral) or exponent < 0:
            raise InputError(f"an exponent must be a whole number, not {quoted(exponent)}")
        return self._combined(1, lambda a, _: a.power(int(exponent)))

    def __bool__(self) -> bool:
        return bool(self._terms) if self._has_terms else not self._laurent.body.is_zero()

    def _named(self) -> frozenset[Any]:
        """Return the terms in a form that does not depend on the order of the variables."""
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
        if self._modulus != other._modulus:
            return False
        if self._variables != other._variables:
            return self._named() == other._named()
        if self.exact and other.exact and not (self._has_terms and other._has_terms):
            return not self - other
        return self._terms == other._terms

    def __hash__(self) -> int:
        """Return the hash of an equal `Polynomial` or number, if there is one."""
        used = [k for k in range(len(self._variables)) if any(powers[k] for powers in self._terms)]
        if len(used) > 1:
            return hash(self._named())
        return hash(polynomial_of({sum(powers): c for powers, c in self._terms.items()}, "x"))

    def _remark(self) -> str:
        if self._modulus:
            return f" (mod {number_text(self._modulus)})"
        return "" if self.exact else " (approximate)"

    def _end_terms(self) -> dict[Powers, Any]:
        """Return enough terms at both ends for a brief form, without converting the others."""
        shown = 4 * END_TERMS
        if self._has_terms or len(self._laurent.body) <= 2 * shown:
            return self._terms
        last = len(self._laurent.body) - 1
        return self._laurent.terms([*range(last, last - shown, -1), *reversed(range(shown))])

    def __str__(self) -> str:
        return multivariate_text(self._terms, self.variables) + self._remark()

    def __repr__(self) -> str:
        text = multivariate_text(self._end_terms(), self.variables, brief=True)
        return f"<MultivariatePolynomial {text}{self._remark()}>"

    def _repr_latex_(self) -> str:
        latex = multivariate_latex(self._end_terms(), self._variables)
        return rf"${latex}\text{{{self._remark()}}}$"


def _require_powers(powers: Any, count: int) -> Powers:
    is_whole = is_list(powers) and all(isinstance(k, Integral) for k in powers)
    if not is_whole or len(powers) != count:
        raise InputError(f"{quoted(powers)} is not an integer power for each variable")
    if max(map(abs, powers), default=0) > MAX_POWER:
        raise LimitError(f"with several variables, a power is limited to {MAX_POWER:,}")
    return tuple(map(int, powers))


def require_names(variables: Any) -> tuple[str, ...]:
    """Return the names of variables that are given as text or as symbols."""
    if not is_list(variables):
        raise InputError(f"variables must be a list of names, not {quoted(variables)}")
    names = tuple(Variable.of(x) if hasattr(x, "free_symbols") else x for x in variables)
    for k, name in enumerate(names):
        if not isinstance(name, Variable) and not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{quoted(name)} cannot name a variable")
        if name in names[:k]:
            raise InputError(f"{quoted(name)} appears twice in variables=")
    return names


def variables_of(polynomial: Any) -> tuple[str, ...]:
    """Return the variables of either kind of polynomial, with any symbols that they came from."""
    if isinstance(polynomial, Polynomial):
        return (variable_of(polynomial),)
    return polynomial._variables


def power_pairs(polynomial: Any) -> list[tuple[Powers, Any]]:
    """Return the terms of either kind of polynomial."""
    if isinstance(polynomial, Polynomial):
        return [((k,), c) for k, c in polynomial.terms().items()]
    return list(polynomial.terms().items())


def multivariate_of(
    form: dict[Powers, Any] | Laurent, variables: Sequence[str], modulus: int | None
) -> MultivariatePolynomial:
    """Make a polynomial from FLINT's form or from sorted terms, without any validation."""
    result = object.__new__(MultivariatePolynomial)
    result._variables = tuple(variables)
    result._modulus = modulus
    if isinstance(form, Laurent):
        result._laurent = form
    else:
        result._terms = form
    return result


def polynomial_in(laurent: Laurent, variables: Sequence[str]) -> Any:
    """Make a `Polynomial` if there is one variable, and otherwise a `MultivariatePolynomial`."""
    modulus = laurent.ring.modulus
    if len(variables) > 1:
        return multivariate_of(laurent, variables, modulus)
    terms = {k: c for (k,), c in laurent.terms().items()}
    return polynomial_of(terms, variables[0], modulus=modulus)


class Common(NamedTuple):
    """Some polynomials in the same variables."""

    variables: tuple[str, ...]
    ring: SparseRing
    polynomials: list[Laurent]


def in_common(operands: Sequence[Any]) -> Common | None:
    """Bring polynomials and numbers into one ring. Return None if an operand is neither."""
    kinds = Polynomial | MultivariatePolynomial
    if not all(isinstance(p, kinds | Number | Gaussian) for p in operands):
        return None
    polynomials = [p for p in operands if isinstance(p, kinds)]
    moduli = {p.modulus for p in polynomials}
    if len(moduli) > 1:
        raise InputError("the polynomials have different moduli")
    modulus = next(iter(moduli), None)
    named = [p for p in polynomials if isinstance(p, MultivariatePolynomial) or any(p.terms())]
    names = list(dict.fromkeys(name for p in named or polynomials for name in variables_of(p)))
    if any(len(variables_of(p)) < len(names) for p in named):
        names.sort()
    variables = tuple(names or ["x"])
    operands = [p if isinstance(p, kinds) else Polynomial([p], modulus=modulus) for p in operands]
    if not all(p.exact for p in operands):
        raise InputError("this arithmetic needs exact coefficients")
    ring = SparseRing(len(variables), modulus, any(map(_is_gaussian, operands)))
    return Common(variables, ring, [_in_ring(p, variables, ring) for p in operands])


def _is_gaussian(polynomial: Polynomial | MultivariatePolynomial) -> bool:
    if isinstance(polynomial, Polynomial):
        return Gaussian in set(map(type, polynomial.terms().values()))
    return polynomial._laurent.ring.is_gaussian


def _in_ring(polynomial: Any, variables: tuple[str, ...], ring: SparseRing) -> Laurent:
    own = variables_of(polynomial)
    is_multivariate = isinstance(polynomial, MultivariatePolynomial)
    if is_multivariate and own == variables and polynomial._laurent.ring == ring:
        return polynomial._laurent
    places = [own.index(name) if name in own else None for name in variables]
    terms = {
        tuple(0 if at is None else powers[at] for at in places): c
        for powers, c in power_pairs(polynomial)
    }
    return Laurent.of(ring, terms)
