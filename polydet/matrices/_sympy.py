"""SymPy's expressions and ring elements as terms."""

from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.rings._gaussian import Gaussian
from polydet.rings._multiple import to_multiple
from polydet.rings._numbers import exact, quoted
from polydet.rings._scalars import exactly
from polydet.rings._terms import Terms
from polydet.rings._variable import Variable


def rows_of(matrix: Any, context: Context) -> list[list[Any]]:
    """The entries of a `DomainMatrix`."""
    _note_domain(matrix.domain, context)
    return matrix.to_Matrix().tolist()


def _note_domain(domain: Any, context: Context) -> None:
    while domain.is_Composite and not getattr(domain, "is_FiniteExtension", False):
        domain = domain.domain
    if domain.is_FiniteField:
        context.note_modulus(domain.mod)
    elif getattr(domain, "is_FiniteExtension", False):
        raise InputError(f"the ring {domain} is not supported")


def terms_of(entry: Any, context: Context) -> Terms:
    if hasattr(entry, "parent") and not isinstance(entry, sympy.Basic):  # An element of a domain.
        _note_domain(domain := entry.parent(), context)
        entry = domain.to_sympy(entry)
    elif isinstance(entry, sympy.Poly):
        _note_domain(entry.domain, context)
        entry = entry.as_expr()
    if not isinstance(entry, sympy.Expr) or entry.is_Matrix or not entry.is_commutative:
        raise InputError(f"{quoted(entry)} is not a polynomial in commuting variables")
    symbols = sorted(entry.free_symbols, key=sympy.default_sort_key)
    units = [context.exponent_of(Variable.of(symbol)) for symbol in symbols]
    terms: Terms = {}
    for term in sympy.Add.make_args(sympy.expand(entry)):
        exponent = 0
        for symbol, unit in zip(symbols, units, strict=True):
            term, power = term.as_coeff_exponent(symbol)
            if term.has(symbol) or not power.is_Integer:
                raise InputError(f"{quoted(entry)} is not a polynomial")
            exponent += int(power) * unit
        terms[exponent] = terms.get(exponent, 0) + term
    return {k: _number(c) for k, c in terms.items()}


def _number(value: Any) -> Any:
    parts = real, imag = value.as_real_imag()
    if not all(part.is_Rational or part.is_Float for part in parts):
        cause = "finite" if not value.is_finite else "rational or a float; apply evalf() first"
        raise InputError(f"{quoted(value)} is not {cause}")
    if real.is_Rational and imag.is_Rational:
        return Gaussian(exact(real), exact(imag))
    bits = max(part._prec for part in parts if part.is_Float)
    if bits <= 53:
        return complex(value) if imag else float(real)
    return to_multiple(
        Gaussian(*map(_exactly, parts)) if imag else _exactly(real), prec_to_dps(bits)
    )


def _exactly(part: Any) -> Any:
    return exactly(part) if part.is_Float else exact(part)
