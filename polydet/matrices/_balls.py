"""Enclosures of SymPy's expressions at one point, in FLINT's ball arithmetic.

A ball that excludes zero proves that an expression is not identically zero.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import add, mul
from threading import Lock
from typing import Any

import flint
import sympy
from sympy.core.function import AppliedUndef

# The functions of one argument whose method in FLINT has the same name and the same branches.
_SAME = {"exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan"}
_SAME |= {"sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh"}
_SAME |= {"gamma", "erf", "erfc", "erfi", "conjugate", "sinc", "zeta"}
_OF_ONE = {"Abs": abs, "sign": flint.acb.sgn, "arg": flint.acb.arg}
_OF_ONE |= {"re": lambda z: z.real, "im": lambda z: z.imag, "factorial": lambda z: (z + 1).gamma()}
_OF_ONE |= {
    "airyai": flint.acb.airy_ai,
    "airybi": flint.acb.airy_bi,
    "LambertW": flint.acb.lambertw,
}
_OF_ONE |= {name: getattr(flint.acb, name) for name in _SAME}
_OF_AN_ORDER = {f"bessel{kind}": getattr(flint.acb, f"bessel_{kind}") for kind in "jyik"}
_NUMBERS = {
    sympy.pi: flint.arb.pi,
    sympy.E: flint.arb.const_e,
    sympy.EulerGamma: flint.arb.const_euler,
    sympy.Catalan: flint.arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + flint.arb(5).sqrt()) / 2,
    sympy.I: lambda: flint.acb(0, 1),
}
# python-flint has one precision for all threads.
_PRECISION = Lock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _PRECISION:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def is_not_zero(ball: Any) -> bool:
    return bool(ball.is_finite() and not ball.contains(0))


def balls_at(expressions: Sequence[Any], seed: int) -> list[Any]:
    """Enclose expressions at a point that the seed chooses. An unknown function gives NaN.

    Each symbol gets a number that obeys its assumptions. An undefined function such as u(t)
    becomes a sum of exponentials, with more terms than an identity among the expressions could use.
    """
    rng = random.Random(seed)
    calls = set().union(*(expression.atoms(AppliedUndef) for expression in expressions))
    for call in sorted({(call.func, len(call.args)) for call in calls}, key=str):
        example = _example(call[1], len(expressions) + 2, rng)
        expressions = [e.replace(call[0], example).doit() for e in expressions]
    values: dict[str, Any] = {}

    def ball(expression: Any) -> Any:
        if expression.is_Rational:
            return flint.acb(flint.fmpq(int(expression.p), int(expression.q)))
        if expression.is_Float:
            return ball(sympy.Rational(expression))
        if expression in _NUMBERS:
            return flint.acb(_NUMBERS[expression]())
        if expression.is_Symbol or type(expression).__name__ in ("Indexed", "MatrixElement"):
            if str(expression) not in values:
                values[str(expression)] = ball(_value_of(expression, seed, rng))
            return values[str(expression)]
        name, arguments = type(expression).__name__, expression.args
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, map(ball, arguments))
        if expression.is_Pow:
            return ball(expression.base) ** ball(expression.exp)
        if name in _OF_ONE and len(arguments) == 1:
            return flint.acb(_OF_ONE[name](ball(arguments[0])))
        if name in _OF_AN_ORDER:
            return _OF_AN_ORDER[name](ball(arguments[1]), ball(arguments[0]))
        return flint.acb(flint.arb("nan"))

    # Symbols with assumptions come first, since a plain name stands for any symbol of that name.
    symbols = set().union(*(expression.free_symbols for expression in expressions))
    for symbol in sorted(symbols, key=lambda x: (-len(x.assumptions0), str(x))):
        ball(symbol)
    return list(map(ball, expressions))


def _example(arguments: int, terms: int, rng: random.Random) -> Any:
    symbols = sympy.symbols(f"t:{arguments}", cls=sympy.Dummy)
    forms = (sum(_fraction(rng) * t for t in symbols) for _ in range(terms))
    return sympy.Lambda(symbols, sum(_fraction(rng) * sympy.exp(form) for form in forms))


def _fraction(rng: random.Random) -> Any:
    return sympy.Rational(rng.randrange(2**18, 2**20), 2**20)


def _value_of(symbol: Any, seed: int, rng: random.Random) -> Any:
    """Choose a number that the assumptions allow: positive for the seed 0, and negative for 1."""
    whole = sympy.Integer(2 * rng.randrange(2, 30))
    sizes = _fraction(rng), whole, whole + 1, sympy.nextprime(whole), sympy.sqrt(2) * _fraction(rng)
    is_negative = seed == 1 or (seed > 1 and rng.random() < 0.5)
    signs = (-1, 1) if is_negative else (1, -1)
    for value in (size * sign for sign in (*signs, sympy.I) for size in sizes):
        known = symbol.assumptions0.items() if symbol.is_Symbol else ()
        if all(getattr(value, f"is_{name}", None) == holds for name, holds in known):
            return value
    return sympy.nan
