"""A matrix with several variables or with fractions, as one of integer polynomials, and back."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from polydet.base._arrays import integers
from polydet.base._errors import InputError, LimitError
from polydet.linalg._several import Several, plan_several
from polydet.matrices._context import Context
from polydet.matrices._operand import Operand, as_operand
from polydet.matrices._rings import Ring
from polydet.rings._bounds import line_maxima
from polydet.rings._gcd import without_common_factor
from polydet.rings._matrix import Matrix
from polydet.rings._monomials import MAX_POWER, exponent_of, powers_of
from polydet.rings._multiple import to_multiple
from polydet.rings._multivariate import polynomial_in
from polydet.rings._rational import RationalFunction, quotient_of
from polydet.rings._scalars import Precision, require_prime, residue, scalar, to_double
from polydet.rings._terms import Terms, multiply, sorted_terms, times_monomial
from polydet.rings._variable import is_constant_symbol
from polydet.runtime._plan import Plan


class Symbolic:
    """Each row is multiplied until it has integer coefficients and no negative powers.

    Attributes:
        variables: In the order of the results. Exponents here are monomials in these.
        multipliers: Of each row.
        has_fractions: Whether some denominator had several terms.
    """

    def __init__(self, operand: Operand, ring: Ring) -> None:
        context, self.ring, self.shape = operand.context or Context(), ring, operand.shape
        self.has_fractions, found = bool(context.denominators), context.variables or ["x"]
        self.variables = _in_order(context)
        places = [found.index(name) for name in self.variables]
        moved = functools.cache(lambda k: exponent_of(map(context.powers(k).__getitem__, places)))
        matrix, self.multipliers = operand.matrix, [{0: 1}] * operand.matrix.size
        if self.has_fractions:
            rows, multipliers = zip(*map(context.cleared, entries_of(matrix)), strict=True)
            matrix = matrix_of(rows, matrix.size)
            self.multipliers = [{moved(k): c for k, c in own.items()} for own in multipliers]
        matrix, scales = ring.lift(matrix)
        exponents, which = matrix.monomials
        table = [powers_of(moved(k), len(places)) for k in exponents.tolist()]
        powers = integers(np.array(table, dtype=object).reshape(-1, len(places)))[which]
        least = np.stack([-line_maxima(matrix.size, matrix.rows, -own) for own in powers.T], axis=1)
        self.polynomials = Several.of(matrix, powers - least[matrix.rows], ring.modulus)
        self.multipliers = [
            multiply(own, {-exponent_of(shift): scale})
            for own, shift, scale in zip(self.multipliers, least.tolist(), scales, strict=True)
        ]

    def require_field(self, what: str) -> None:
        """For an operation that must know which polynomials are zero."""
        if self.ring.modulus:
            require_prime(self.ring.modulus, what)
        if constants := list(filter(is_constant_symbol, self.variables)):
            raise InputError(
                f"{what} would depend on the identities that {constants[0]} obeys; "
                "put a symbol in its place"
            )

    def polynomial(self, terms: Terms) -> Any:
        """The result with these exact terms, rounded if the input had floats."""
        if len(self.variables) < 2:
            return replace(self.ring, variable=self.variables[0]).lower(
                sorted_terms(self._reduced(terms)), 1
            )
        terms, dps = self._reduced(terms), self.ring.dps
        if self.ring.precision is not Precision.EXACT:
            terms = {k: to_multiple(c, dps) if dps else to_double(c) for k, c in terms.items()}
        return polynomial_in(terms, self.variables, self.ring.modulus)

    def quotient(self, numerator: Terms, denominator: Terms) -> RationalFunction:
        pair = without_common_factor(
            [numerator, denominator], len(self.variables), self.ring.modulus
        )
        if self.ring.precision is not Precision.EXACT:
            pair = [multiply(terms, {0: Fraction(1, pair[1][max(pair[1])])}) for terms in pair]
        return quotient_of(*map(self.polynomial, pair))

    def over(self, numerator: Terms, denominator: Terms) -> Any:
        """A polynomial, unless the input had fractions. Then it is a rational function."""
        if self.has_fractions:
            return self.quotient(numerator, denominator)
        ((exponent, scale),) = denominator.items()
        return self.polynomial(times_monomial(-exponent, scalar(1 / Fraction(scale)), numerator))

    def _reduced(self, terms: Terms) -> Terms:
        if modulus := self.ring.modulus:
            return {k: r for k, c in terms.items() if (r := residue(c, modulus))}
        return {k: c if type(c) is int else scalar(c) for k, c in terms.items()}


def _in_order(context: Context) -> list[str]:
    """The user's variables, or else all by name. Constants come last."""
    found = [name for k, name in enumerate(context.variables) if k not in context.denominators]
    others = sorted(found[len(context.names) :], key=lambda name: (is_constant_symbol(name), name))
    if context.names and others and not is_constant_symbol(others[0]):
        raise InputError(f"the matrix has the variable {others[0]!r}, which variables= leaves out")
    if len(context.variables) > 1 and context.largest_power > MAX_POWER:
        raise LimitError(f"with several variables, a power is limited to {MAX_POWER:,}")
    if (
        context.has_unnamed
        and not context.names
        and (len(found) > 1 or any(map(is_constant_symbol, found)))
    ):
        raise InputError(
            "a list of coefficients names no variable; put that one first in variables="
        )
    return found[: len(context.names)] + others or ["x"]


def entries_of(matrix: Matrix) -> list[list[Terms]]:
    entries: list[list[Terms]] = [[{} for _ in range(matrix.size)] for _ in range(matrix.size)]
    for i, j, k, c in zip(*(array.tolist() for array in matrix.identity[1:]), strict=True):
        entries[i][j][k] = c
    return entries


def matrix_of(rows: Sequence[Sequence[Terms]], size: int) -> Matrix:
    terms = [
        (i, j, k, c)
        for i, row in enumerate(rows)
        for j, entry in enumerate(row)
        for k, c in entry.items()
    ]
    i, j, exponents, coefficients = np.array(terms, dtype=object).reshape(-1, 4).T
    return Matrix.from_terms(
        size, i.astype(np.int64), j.astype(np.int64), integers(exponents), coefficients
    )


def plan_symbolic_det(operand: Operand, ring: Ring, method: str) -> tuple[Plan[Any], str]:
    """The plan, and the size of the answer as advice in a refusal."""
    if method in ("fft", "mp"):
        raise InputError(f"the method {method!r} takes only polynomials in one variable")
    symbolic = Symbolic(operand, ring)
    if symbolic.has_fractions and ring.modulus:
        require_prime(ring.modulus, "a rational function")

    def finish(terms: Terms) -> Any:
        result = symbolic.over(terms, functools.reduce(multiply, symbolic.multipliers, {0: 1}))
        return (
            _simplified(result, symbolic)
            if any(map(is_constant_symbol, symbolic.variables))
            else result
        )

    return plan_several(symbolic.polynomials, method).then(finish), symbolic.polynomials.size_text()


def _simplified(result: Any, symbolic: Symbolic) -> Any:
    """With what SymPy knows about the constants by itself, such as that √5·√5 is 5."""
    if symbolic.ring.modulus:
        raise InputError("constants such as √5 have no value modulo an integer")
    names = [name for name in symbolic.variables if not is_constant_symbol(name)]
    context = Context(symbolic.ring.dps, True, names)
    parts = (result.numerator, result.denominator) if symbolic.has_fractions else (result,)
    again = Symbolic(
        as_operand([[part.to_sympy() for part in parts]], None, context), symbolic.ring
    )
    entries = list(map(again.polynomials.unpacked, entries_of(again.polynomials.matrix)[0]))
    return (
        again.quotient(*entries)
        if symbolic.has_fractions
        else again.over(entries[0], again.multipliers[0])
    )
