"""Deciding what is zero, when some variables stand for expressions such as √2, cos t or u(t).

Ball arithmetic proves that a polynomial in those is not zero. It is zero if it vanishes once powers
of roots are replaced, or once SymPy has written all functions as exponentials. Anything else stays
undecided, as it must in general (Richardson's theorem).
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import flint
import numpy as np
import sympy

from polydet.base._errors import InputError
from polydet.base._words import shortened
from polydet.linalg.several._elimination import Zeros
from polydet.linalg.several._matrix import Several
from polydet.linalg.several._pivots import Pivots
from polydet.matrices._balls import balls_at, is_not_zero, precision
from polydet.rings._flint import Element, Ring
from polydet.rings._multiple import to_sympy
from polydet.rings._variable import is_constant_symbol, symbol_of
from polydet.runtime._progress import check_cancelled

# Each attempt takes another point, and four times the precision.
_ATTEMPTS, _FIRST_BITS = 5, 64
# SymPy is asked only about a polynomial with at most so many terms.
_MAX_TERMS = 2000
# Products of functions built from these vanish only if a factor does.
_ANALYTIC: tuple[type, ...] = (
    sympy.exp,
    sympy.sin,
    sympy.cos,
    sympy.tan,
    sympy.cot,
    sympy.sec,
    sympy.csc,
)
_ANALYTIC += (sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth, sympy.core.function.AppliedUndef)


class Identities(Zeros):
    def __init__(
        self, variables: Sequence[str], ring: Ring, without_roots: Callable[[Element], Element]
    ) -> None:
        self._variables = variables
        self._symbols = list(map(symbol_of, variables))
        self._ring = ring
        self._without_roots = without_roots

    def values(self, count: int, seed: int) -> list[complex]:
        with precision(_FIRST_BITS):
            balls = balls_at(self._symbols, seed)
        for variable, ball in zip(self._variables, balls, strict=True):
            if not ball.is_finite():
                raise InputError(f"{variable} cannot be evaluated; put a symbol in its place")
        return [complex(ball) for ball in balls]

    def pivots(self, several: Several, attempt: int) -> Pivots:
        if attempt == _ATTEMPTS:
            raise self._undecided("a minor")
        terms = several.terms
        with precision((_FIRST_BITS + 4 * terms.size) * 4**attempt):
            balls = balls_at(self._symbols, attempt)
            monomials = [_monomial(balls, powers) for powers in several.monomials.tolist()]
            entries = np.full(several.shape, flint.acb(0), dtype=object)
            for i, j, k, c in zip(*(array.tolist() for array in terms.identity[1:]), strict=True):
                entries[i, j] += flint.acb(c.real, c.imag) * monomials[k]
            return _eliminate(entries)

    def is_echelon(self, elements: Sequence[Element]) -> bool:
        return True  # The points are the same in every run, and so are the pivots.

    def is_zero(self, element: Element) -> bool:
        """Decide, or raise an error that names the identity."""
        element = self._without_roots(element)
        if element.is_zero():
            return True
        terms = self._ring.terms(element)
        if self._is_not_zero(terms, range(2)):
            return False
        if len(terms) > _MAX_TERMS:
            raise self._undecided(f"a sum of {len(terms):,} terms")
        products = (to_sympy(c, None) * prod(map(pow, self._symbols, k)) for k, c in terms.items())
        expression = sympy.Add(*products)
        if _is_analytic(expression) and _vanishes(expression):
            return True
        if self._is_not_zero(terms, range(2, _ATTEMPTS)):
            return False
        raise self._undecided(shortened(str(expression), 120))

    def _is_not_zero(self, terms: dict[tuple[int, ...], Any], attempts: range) -> bool:
        bits = _FIRST_BITS + max(
            int(abs(c.real) + abs(c.imag)).bit_length() for c in terms.values()
        )
        for attempt in attempts:
            check_cancelled()
            with precision(bits * 4**attempt):
                balls = balls_at(self._symbols, attempt)
                products = (
                    flint.acb(c.real, c.imag) * _monomial(balls, k) for k, c in terms.items()
                )
                if is_not_zero(sum(products)):
                    return True
        return False

    def _undecided(self, what: str) -> InputError:
        constants = ", ".join(filter(is_constant_symbol, self._variables))
        return InputError(
            f"the answer depends on an identity that cannot be decided: whether {what} is zero; "
            f"simplify the entries, or put symbols in place of {shortened(constants, 80)}"
        )


def _monomial(balls: Sequence[Any], powers: Sequence[int]) -> Any:
    return prod((ball**k for ball, k in zip(balls, powers, strict=True) if k), start=flint.acb(1))


def _eliminate(entries: Any) -> Pivots:
    """Take in each column the largest entry that is proved not to be zero."""
    waiting = list(range(len(entries)))
    rows, columns = [], []
    for column in range(entries.shape[1]):
        check_cancelled()
        candidates = [row for row in waiting if is_not_zero(entries[row, column])]
        if not candidates:
            continue
        top = max(candidates, key=lambda row: entries[row, column].abs_lower())
        waiting.remove(top)
        for row in waiting:
            if not entries[row, column].is_zero():
                factor = entries[row, column] / entries[top, column]
                entries[row, column + 1 :] -= entries[top, column + 1 :] * factor
        rows.append(top)
        columns.append(column)
    return Pivots(sorted(rows), columns)


def _is_analytic(expression: Any) -> bool:
    """Tell whether it has no branches or pieces, on one of which alone an identity might hold."""
    functions = (f for f in expression.atoms(sympy.Function) if f.free_symbols)
    powers = (p for p in expression.atoms(sympy.Pow) if p.base.free_symbols)
    return all(isinstance(f, _ANALYTIC) for f in functions) and all(
        p.exp.is_Integer for p in powers
    )


def _vanishes(expression: Any) -> bool:
    if expression.is_number and expression.is_algebraic and expression.count_ops() < 40:
        return bool(sympy.minimal_polynomial(expression).is_Symbol)
    expression = sympy.expand_log(expression, factor=True)
    above, _ = sympy.together(sympy.expand(expression.rewrite(sympy.exp))).as_numer_denom()
    return bool(sympy.expand(above) == 0)
