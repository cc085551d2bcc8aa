"""SymPy's and SymEngine's expressions, and SymPy's ring elements, as terms.

What is neither a number nor a symbol becomes one more variable, such as cos t or √2. Those that are
powers of each other share one: √6 is √2·√3, and exp(2t) is exp(t)².
"""

from functools import reduce
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from polydet.base._arrays import package_of
from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.rings._gaussian import Gaussian
from polydet.rings._growth import require_terms_power_fits
from polydet.rings._multiple import to_multiple, to_sympy
from polydet.rings._numbers import exact, quoted
from polydet.rings._scalars import Precision, exactly, scalar
from polydet.rings._terms import Terms, multiply, power, sorted_terms
from polydet.rings._variable import Variable, is_constant_symbol, symbol_of

# A root of an integer is split into those of its prime factors up to this.
_LARGEST_FACTOR = 2**15


def rows_of(matrix: Any, context: Context) -> list[list[Any]]:
    """Return the entries of a `DomainMatrix`."""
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
        domain = entry.parent()
        _note_domain(domain, context)
        entry = domain.to_sympy(entry)
    elif isinstance(entry, sympy.Poly):
        _note_domain(entry.domain, context)
        entry = entry.as_expr()
    elif package_of(entry) == "symengine":
        entry = entry._sympy_()
    if not isinstance(entry, sympy.Expr) or entry.is_Matrix or not entry.is_commutative:
        raise InputError(f"{quoted(entry)} is not a polynomial in commuting variables")
    return _terms(entry, context)


def expression_of(terms: Terms, context: Context) -> Any:
    """Convert terms back to SymPy."""
    symbols = [
        expression_of(context.denominators[at], context)
        if at in context.denominators
        else symbol_of(x)
        for at, x in enumerate(
            context.variables[: max(map(context.highest_place, terms), default=-1) + 1]
        )
    ]
    products = (
        sympy.Mul(to_sympy(c, None), *map(pow, symbols, context.powers(k)))
        for k, c in terms.items()
    )
    return sympy.Add(*products)


def _terms(expression: Any, context: Context) -> Terms:
    known = context.expressions.get(expression)
    if known is None:
        known = context.expressions[expression] = _converted(expression, context)
    return known


def _converted(expression: Any, context: Context) -> Terms:
    if expression.is_Rational:
        return sorted_terms({0: exact(expression)})
    if expression.is_Float:
        return sorted_terms({0: _exactly(expression, context)})
    if expression is sympy.I:
        return {0: Gaussian(0, 1)}
    if expression.is_Add:
        total: Terms = {}
        for part in expression.args:
            for k, c in _terms(part, context).items():
                total[k] = total.get(k, 0) + c
        return {k: scalar(c) for k, c in sorted_terms(total).items()}
    if expression.is_Mul:
        return reduce(multiply, (_terms(factor, context) for factor in expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return _power(_terms(expression.base, context), int(expression.exp), context)
    if not is_constant_symbol(variable := Variable.of(expression)):
        return {context.exponent_of(variable): 1}
    if expression.has(sympy.zoo, sympy.oo, -sympy.oo, sympy.nan) and not expression.has(
        sympy.Integral, sympy.Sum
    ):
        raise InputError(f"{quoted(expression)} is not finite")
    if expression.has(sympy.Order) or not expression.is_commutative:
        raise InputError(f"{quoted(expression)} is not a polynomial in commuting variables")
    if not context.symbolic:
        cause = (
            "a polynomial"
            if expression.free_symbols
            else "rational or a float; apply evalf() first"
        )
        raise InputError(f"{quoted(expression)} is not {cause}")
    return _constant(expression, context)


def _exactly(number: Any, context: Context) -> Any:
    if number._prec <= 53:
        context.note_precision(Precision.DOUBLE)
        return exactly(number)
    context.note_precision(Precision.MULTIPLE)
    return context.exact(to_multiple(exactly(number), prec_to_dps(number._prec)))


def _power(base: Terms, exponent: int, context: Context) -> Terms:
    if exponent < 0:
        base = context.reciprocal(base)
    degree = max((max(map(abs, context.powers(k))) for k in base), default=0)
    context.largest_power = max(context.largest_power, degree * abs(exponent))
    if list(base.values()) == [1]:
        return {k * abs(exponent): 1 for k in base}
    require_terms_power_fits({context.powers(k): c for k, c in base.items()}, abs(exponent), None)
    return power(base, abs(exponent))


def _constant(expression: Any, context: Context) -> Terms:
    """Convert a function, or a power whose exponent is not an integer."""
    if not all(argument.is_Atom for argument in expression.args):
        expanded = sympy.expand(expression, log=False, power_base=False)
        if expanded != expression:
            return _terms(expanded, context)
    base, exponent = expression.as_base_exp()
    factor, rest = exponent.as_coeff_Mul(rational=True)
    if exponent.is_Rational and exponent.q > 1:
        return _root(base, int(exponent.p), int(exponent.q), context)
    if factor.p != 1 and (unit := base ** (rest / factor.q)) ** factor.p == expression:
        return _power(_terms(unit, context), int(factor.p), context)
    return {context.exponent_of(Variable.of(expression)): 1}


def _root(base: Any, above: int, degree: int, context: Context) -> Terms:
    """Convert base^(above/degree), and record which power of the new variable gives the base."""
    if base.is_Integer and base > 1:
        factors = sympy.factorint(base, limit=_LARGEST_FACTOR)
        if list(factors.values()) != [1]:
            roots = (
                _root(sympy.Integer(p), above * k, degree, context) for p, k in factors.items()
            )
            return reduce(multiply, roots)
    radicand = _terms(base, context)
    root = sympy.Pow(base, sympy.Rational(1, degree), evaluate=False)
    unit = context.exponent_of(Variable.of(root))
    context.roots[context.highest_place(unit)] = degree, radicand
    whole, rest = divmod(above, degree)
    return multiply({unit * rest: 1}, _power(radicand, whole, context))
