"""`resultant`."""

from dataclasses import replace
from typing import Any, Unpack

from polydet.base._errors import InputError, LimitError
from polydet.base._options import public
from polydet.matrices._context import Context
from polydet.matrices._det import Expression, determinant_of
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_symbolic
from polydet.matrices._symbolic import Symbolic, entries_of, matrix_of
from polydet.matrices._vocabulary import Precise
from polydet.rings._multivariate import require_names
from polydet.rings._scalars import residue
from polydet.rings._terms import Terms
from polydet.rings._variable import is_constant_symbol, names_in

# Sylvester's matrix may have this many rows.
_MAX_SIZE = 2000


@public
def resultant(f: Any, g: Any, variable: Any = None, **options: Unpack[Precise]) -> Expression:
    """Take the determinant of Sylvester's matrix, which is zero where f and g have a common root.

    Args:
        f: A polynomial in `variable`, given as an entry of a matrix is. Its coefficients may be
            any entries that lack that variable.
        g: Another.
        variable: The name or the SymPy symbol to eliminate. It may be left out if it is the only
            one.

    Returns:
        What `det` returns, in the other variables.

    Raises:
        InputError: f or g is not a polynomial in the variable, or it cannot be decided whether a
            leading coefficient is zero.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(resultant("x^2+y^2-5", "x*y-2", "y"))
        4 - 5x^2 + x^4
    """
    pair = as_symbolic([[f, g]], options.get("dps"))
    context = pair.context or Context(None, True)
    domain = Domain.of(pair, "auto", options.get("modulus"), options.get("dps"))
    at = _place_of(variable, context)
    entries = [context.by_power(terms, at) for terms in entries_of(pair.matrix)[0]]
    context.remove(at)
    pair = replace(pair, variable=next(iter(context.variables), "x"), context=context)
    first, second = (_without_leading_zeros(own, pair, domain) for own in entries)
    if min((*first, *second), default=0) < 0:
        raise InputError("a resultant needs polynomials in its variable, and not fractions")
    rows = _sylvester(first, second) if first and second else [[{}]]
    size = len(rows)
    return determinant_of(replace(pair, matrix=matrix_of(rows, size), shape=(size, size)), options)


def _place_of(variable: Any, context: Context) -> int:
    """Find the variable, and refuse it if it also stands inside a function or a denominator."""
    names = sorted(context.names_in_use())
    if variable is None and len(names) > 1:
        raise InputError(f"name the variable to eliminate: one of {', '.join(names)}")
    name = next(iter(names), "x") if variable is None else require_names([variable])[0]
    if names and name not in names and name not in context.variables:
        raise InputError(f"name the variable to eliminate: one of {', '.join(names)}")
    for other in filter(is_constant_symbol, context.variables):
        if other != name and names_in(name) & names_in(other) and not is_constant_symbol(name):
            raise InputError(f"a resultant needs polynomials in {name}, and {other} is not one")
    at = context.highest_place(context.exponent_of(name))
    if any(context.powers(k)[at] for terms in context.denominators.values() for k in terms):
        raise InputError("a resultant needs polynomials in its variable, and not fractions")
    return at


def _without_leading_zeros(
    coefficients: dict[int, Terms], pair: Operand, domain: Domain
) -> dict[int, Terms]:
    def is_zero(terms: Terms) -> bool:
        if not pair.is_symbolic:
            return not any(
                residue(c, domain.modulus) if domain.modulus else c for c in terms.values()
            )
        symbolic = Symbolic(replace(pair, matrix=matrix_of([[terms]], 1), shape=(1, 1)), domain)
        return all(map(symbolic.zeros.is_zero, symbolic.matrix.rows[0].values()))

    while coefficients and is_zero(coefficients[max(coefficients)]):
        del coefficients[max(coefficients)]
    return coefficients


def _sylvester(first: dict[int, Terms], second: dict[int, Terms]) -> list[list[Terms]]:
    m, n = max(first), max(second)
    if m + n > _MAX_SIZE:
        raise LimitError(f"the degrees in a resultant may add up to {_MAX_SIZE:,}")
    upper = [[first.get(m + shift - j, {}) for j in range(m + n)] for shift in range(n)]
    lower = [[second.get(n + shift - j, {}) for j in range(m + n)] for shift in range(m)]
    return upper + lower
