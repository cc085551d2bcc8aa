"""One entry of a matrix, from any supported object, as terms.

An object can come from a library only if that is loaded, so no library is imported for nothing.
"""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.matrices.text._parsing import parse_polynomial
from polydet.rings._multivariate import MultivariatePolynomial, power_pairs, variables_of
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._rational import RationalFunction
from polydet.rings._scalars import Precision, precision_of, scalar
from polydet.rings._terms import Terms, multiply
from polydet.rings._variable import is_constant_symbol


def library_of(value: Any) -> str:
    """The package that defines the class of `value`, or one that it derives from."""
    packages = {str(kind.__module__).partition(".")[0] for kind in type(value).__mro__}
    return next(iter(packages & _CONVERTERS.keys() - {"numpy"} or packages & {"numpy"}), "")


def terms_of(entry: Any, context: Context, named: bool = False) -> Terms:
    """Convert an entry to terms. If `named`, it is terms that the context has made."""
    if type(entry) is int:
        return {0: entry}
    if type(entry) is dict and (known := context.monomials.get(tuple(entry))):
        if set(map(type, entry.values())) == {int}:
            return dict(zip(known, entry.values(), strict=True))
        entry = dict(zip(known, entry.values(), strict=True))
        named = True
    elif isinstance(entry, str):
        entry = parse_polynomial(entry, context)
        named = True
    elif type(entry) is not dict and (convert := _CONVERTERS.get(library := library_of(entry))):
        named = library in ("polydet", "sympy", "symengine") or "mpoly" in type(entry).__name__
        entry = convert(entry, context)
    if not isinstance(entry, Mapping):
        entry = dict(enumerate(entry)) if is_list(entry) else {0: entry}
    if entry and type(next(iter(entry))) is tuple:
        entry = _from_powers(entry, context)
    elif not all(isinstance(k, int | np.integer) for k in entry):
        raise InputError("an exponent must be an integer")
    elif not named and any(entry):
        context.has_unnamed = True
        context.largest_power = max(context.largest_power, *map(abs, entry))
    if set(map(type, entry.values())) == {int}:
        return dict(zip(map(int, entry), entry.values(), strict=True))
    terms = {int(k): c if type(c) is int else _coefficient(c, context) for k, c in entry.items()}
    context.note_precision(max(map(precision_of, terms.values()), default=Precision.EXACT))
    if context.precision is Precision.MULTIPLE:
        terms |= {
            k: context.exact(c) for k, c in terms.items() if precision_of(c) > Precision.DOUBLE
        }
    return terms


def _from_powers(entry: Mapping[Any, Any], context: Context) -> Terms:
    """Read `{(2, 0): 3}`. By default the variables are x, y and z, or x1, x2 and so on."""
    count = len((keys := tuple(entry))[0])
    usual = "xyz"[:count] if count < 4 else [f"x{k + 1:0{len(str(count))}}" for k in range(count)]
    names = context.names or tuple(usual)
    kinds = {type(k) for powers in entry for k in (powers if type(powers) is tuple else [None])}
    if not all(issubclass(kind, Integral) for kind in kinds) or set(map(len, entry)) != {
        len(names)
    }:
        raise InputError(f"each key needs an integer power for each of {', '.join(names)}")
    for name in names:
        context.exponent_of(name)
    context.monomials[keys] = list(terms := context.terms(names, entry.items()))
    return terms


def _coefficient(value: Any, context: Context) -> Any:
    """A number, which may be an element of a finite field."""
    if library_of(value) in ("flint", "galois", "sympy", "symengine"):
        terms = _CONVERTERS[library_of(value)](value, context)
        if any(terms):
            raise InputError(f"{quoted(value)} is not a number")
        value = terms.get(0, 0)
    return scalar(value)


def _of_polydet(entry: Any, context: Context) -> Any:
    if isinstance(entry, RationalFunction):
        above, below = (terms_of(part, context) for part in (entry.numerator, entry.denominator))
        return multiply(above, context.reciprocal(below))
    if not isinstance(entry, Polynomial | MultivariatePolynomial):
        return entry
    context.note_precision(Precision(not entry.exact))
    if entry.modulus:
        context.note_modulus(entry.modulus)
    if any(map(is_constant_symbol, variables_of(entry))):
        return _of_sympy(entry.to_sympy(), context)
    return context.terms(variables_of(entry), power_pairs(entry))


def _of_numpy(entry: Any, context: Context) -> Any:
    if isinstance(entry, np.poly1d):
        return entry.coeffs[::-1]
    if not hasattr(entry, "window"):
        return entry
    if entry.symbol != "x":
        context.exponent_of(entry.symbol)
    plain = type(entry) is np.polynomial.Polynomial and entry.mapparms() == (0, 1)
    return (entry if plain else entry.convert(kind=np.polynomial.Polynomial)).coef


def _of_sympy(entry: Any, context: Context) -> Terms:
    from polydet.matrices import _sympy

    return _sympy.terms_of(entry, context)


def _of_galois(entry: Any, context: Context) -> Terms:
    is_polynomial = hasattr(entry, "nonzero_degrees")
    context.note_field((entry.field if is_polynomial else type(entry)).order)
    if is_polynomial:
        return dict(zip(entry.nonzero_degrees.tolist(), entry.nonzero_coeffs.tolist(), strict=True))
    return dict(enumerate(np.atleast_1d(np.asarray(entry)).tolist()))


def _of_flint(entry: Any, context: Context) -> Terms:
    kind = type(entry).__name__
    if kind in ("fmpz", "fmpq"):
        return {0: scalar(entry)}
    if kind in ("nmod", "fmpz_mod"):
        context.note_modulus(entry.modulus() if kind == "nmod" else _flint_modulus(entry))
        return {0: int(entry)}
    if kind in ("fmpz_poly", "fmpq_poly", "nmod_poly", "fmpz_mod_poly"):
        if "mod" in kind:
            context.note_modulus(entry.modulus())
        return dict(enumerate(map(int if "mod" in kind else scalar, entry.coeffs())))
    if kind in ("fmpz_mpoly", "fmpq_mpoly", "nmod_mpoly", "fmpz_mod_mpoly"):
        if "mod" in kind:
            context.note_modulus(entry.context().modulus())
        pairs = zip(
            entry.monoms(), map(int if "mod" in kind else scalar, entry.coeffs()), strict=True
        )
        return context.terms(entry.context().names(), pairs)
    raise InputError(
        f"python-flint's {kind} is not supported; use its integers, rationals or residues"
    )


def _flint_modulus(residue: Any) -> int:
    """An `fmpz_mod` does not tell its modulus, but -1 is one less."""
    return int(residue * 0 - 1) + 1


_CONVERTERS: dict[str, Callable[[Any, Context], Any]] = {
    "polydet": _of_polydet,
    "numpy": _of_numpy,
    "sympy": _of_sympy,
    "symengine": _of_sympy,
    "galois": _of_galois,
    "flint": _of_flint,
}
