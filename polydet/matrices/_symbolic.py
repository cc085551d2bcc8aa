"""SymPy expressions as terms."""

from typing import Any

import sympy

from polydet.base._errors import InputError
from polydet.rings._gaussian import Gaussian
from polydet.rings._numbers import exact, quoted


def terms_of(entry: Any) -> tuple[str | None, dict[int, Any]]:
    """The name of the variable, if there is one, and `{exponent: coefficient}`."""
    expression = entry.as_expr() if isinstance(entry, sympy.Poly) else entry
    symbols = sorted(expression.free_symbols, key=str)
    if len(symbols) > 1:
        raise InputError(f"{str(symbols[1])!r} is a second variable, after {str(symbols[0])!r}")
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"{quoted(entry)} is not a polynomial")
    x = symbols[0] if symbols else sympy.Dummy()
    terms: dict[int, Any] = {}
    for term in sympy.Add.make_args(sympy.expand(expression)):
        coefficient, exponent = term.as_coeff_exponent(x)
        if coefficient.has(x) or not exponent.is_Integer:
            raise InputError(f"{quoted(entry)} is not a polynomial")
        terms[int(exponent)] = terms.get(int(exponent), 0) + coefficient
    return (str(x) if symbols else None), {k: _number(c) for k, c in terms.items()}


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
    return value._to_mpmath(bits)
