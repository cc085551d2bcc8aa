"""SymPy's expressions and ring elements as terms."""

from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.rings._gaussian import Gaussian
from polydet.rings._multiple import to_multiple
from polydet.rings._numbers import exact, quoted
from polydet.rings._scalars import exactly, precision_of, scalar
from polydet.rings._terms import Terms, add, multiply, sorted_terms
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
    for symbol in sorted(entry.free_symbols, key=sympy.default_sort_key):
        if not context.symbolic:
            context.exponent_of(Variable.of(symbol))
    sums: dict[tuple[int, Any], Any] = {}  # The numbers at each monomial and denominator.
    for term in sympy.Add.make_args(sympy.expand(entry, log=False, power_base=False)):
        exponent, number, denominator = 0, sympy.S.One, sympy.S.One
        for factor in sympy.Mul.make_args(term):
            base, power = factor.as_base_exp()
            if base.is_Add and power.is_Integer:
                denominator /= factor
            elif base.is_Symbol and power.is_Integer:
                exponent += int(power) * context.exponent_of(Variable.of(base))
                context.largest_power = max(context.largest_power, abs(int(power)))
            elif (
                factor.is_Number or factor is sympy.I or factor.has(sympy.zoo, sympy.oo, sympy.nan)
            ):
                number *= factor
            elif context.symbolic:
                root, power = (base, int(power)) if power.is_Integer else (factor, 1)
                exponent += power * context.exponent_of(Variable.of(root))
            elif factor.free_symbols:
                raise InputError(f"{quoted(entry)} is not a polynomial")
            else:
                number *= factor
        sums[exponent, denominator] = sums.get((exponent, denominator), 0) + number
    terms = {k: _number(c) for (k, denominator), c in sums.items() if denominator == 1}
    for (k, denominator), c in sums.items():
        if denominator != 1:
            context.note_precision(precision_of(number := scalar(_number(c))))
            below = {e: scalar(c) for e, c in terms_of(denominator, context).items()}
            context.note_precision(max(map(precision_of, below.values())))
            terms = add(
                terms, multiply({k: exactly(number)}, context.reciprocal(sorted_terms(below)))
            )
    return terms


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
