"""`resultant`."""

from dataclasses import replace
from typing import Any, Unpack

from polydet.base._errors import InputError, LimitError
from polydet.base._options import public
from polydet.matrices._context import Context
from polydet.matrices._det import det
from polydet.matrices._operand import as_symbolic
from polydet.matrices._rings import Ring
from polydet.matrices._symbolic import entries_of, matrix_of
from polydet.matrices._vocabulary import Ringed
from polydet.rings._monomials import exponent_of, powers_of
from polydet.rings._multivariate import require_names
from polydet.rings._scalars import residue
from polydet.rings._terms import Terms

# Sylvester's matrix may have this many rows.
_MAX_SIZE = 2000


@public
def resultant(f: Any, g: Any, variable: Any = None, **options: Unpack[Ringed]) -> Any:
    """The determinant of Sylvester's matrix: a polynomial in the other variables.

    It is zero where f and g have a common root in `variable`, which is a name or a SymPy symbol
    and may be left out if there is no other. They are given as entries are for `det`, whose other
    arguments these are.

    Returns:
        The result.

    Examples:
        >>> print(resultant("x^2+y^2-5", "x*y-2", "y"))
        4 - 5x^2 + x^4
    """
    modulus = options.get("modulus")
    pair = as_symbolic([[f, g]])
    context, ring = pair.context or Context(None, True), Ring.of(pair, "auto", modulus, None)
    names = context.variables or ["x" if variable is None else require_names([variable])[0]]
    name = names[0] if variable is None else require_names([variable])[0]
    if name not in names or (variable is None and len(names) > 1):
        raise InputError(f"name the variable to eliminate: one of {', '.join(names)}")
    at, rest = names.index(name), [other for other in names if other != name]
    sides: list[dict[int, Terms]] = [{}, {}]
    for side, terms in zip(sides, entries_of(pair.matrix)[0], strict=True):
        for exponent, c in terms.items():
            powers = list(powers_of(exponent, len(names)))
            if not ring.modulus or residue(c, ring.modulus):
                side.setdefault(powers.pop(at), {})[exponent_of(powers)] = c
    if context.denominators or min((*sides[0], *sides[1]), default=0) < 0:
        raise InputError("a resultant needs polynomials, and not fractions")
    m, n = (max(side, default=0) for side in sides)
    if m + n > _MAX_SIZE:
        raise LimitError(f"the degrees in a resultant may add up to {_MAX_SIZE:,}")
    rows = [
        [side.get(degree + shift - j, {}) for j in range(m + n)]
        for side, degree, count in ((sides[0], m, n), (sides[1], n, m))
        for shift in range(count)
    ]
    rows = rows if all(sides) else [[{}]]
    context.variables, context.names, size = rest, (), len(rows)
    sylvester = replace(
        pair,
        matrix=matrix_of(rows, size),
        shape=(size, size),
        variable=next(iter(rest), "x"),
        context=context,
    )
    return det(sylvester, **options)
