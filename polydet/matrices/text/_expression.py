"""A polynomial written as text, expanded exactly. Nothing is ever evaluated as code."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any

from polydet.base._errors import LimitError, PolydetError
from polydet.matrices._context import Context
from polydet.matrices.text._tokens import Token, Tokens
from polydet.rings._gaussian import Gaussian
from polydet.rings._numbers import parse_integer, parse_number
from polydet.rings._scalars import Precision, scalar
from polydet.rings._terms import Terms, multiply, sorted_terms

MAX_NESTING = 50
MAX_DEGREE = 10**12

# The bits that all products and powers in one text may expand to: about (1 + x)^5000.
MAX_EXPANSION = 2**26
MAX_COEFFICIENT_BITS = 2**21
_BITS_PER_TERM = 256

_IMAGINARY = {"i", "j", "I", "im", "%i", "%j"}
_NOT_FINITE = {
    "missing",
    "nothing",
    "none",
    "null",
    "na",
    "indeterminate",
    "complexinfinity",
    "nan",
    "inf",
    "infinity",
    "oo",
    "zoo",
}
_CONSTANTS = {"pi", "eps", "π"}
_BOOLEANS = {"true": 1, "false": 0, "True": 1, "False": 0}

# Functions that only give their argument a type, and those that make a fraction of two.
_WRAPPERS = re.compile(r"Integer|S|Float|sym|big|Polynomial|(u?int|float|complex)\d+")
_FRACTIONS = ("Rational", "Fraction")


class Spaces(Enum):
    """What white space between two operands means."""

    NOTHING = auto()
    PRODUCT = auto()  # As in Mathematica and LaTeX.
    NEXT_ENTRY = auto()  # As in MATLAB: `1 -x` is two entries, and `1 - x` is one.
    NEXT_IF_WIDE = auto()  # As Scilab prints: `1 -x` is one entry, and two spaces start the next.


class Expressions:
    """Reads polynomials from a cursor."""

    def __init__(self, tokens: Tokens, context: Context, inside: Spaces = Spaces.NOTHING) -> None:
        """`inside` is the meaning of spaces between parentheses."""
        self.tokens, self.context, self.inside, self.depth = tokens, context, inside, 0
        self._budget = MAX_EXPANSION + 2 * _BITS_PER_TERM * len(tokens.all)

    def descend(self, token: Token) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.tokens.fail(f"brackets nest deeper than {MAX_NESTING}", token, LimitError)

    def sum(self, spaces: Spaces) -> Terms:
        tokens, total = self.tokens, dict(self._product(spaces))
        while (sign := tokens.peek()).kind in ("+", "-"):
            if spaces is Spaces.NEXT_ENTRY and sign.spaced and not tokens.peek(1).spaced:
                break
            if spaces is Spaces.NEXT_IF_WIDE and sign.spaced > 1:
                break
            for exponent, coefficient in self._product(spaces).items():
                total[exponent] = total.get(exponent, 0) + coefficient
        return sorted_terms(total)

    def _product(self, spaces: Spaces) -> Terms:
        tokens, value, divided = self.tokens, self._power(), False
        while True:
            token = tokens.peek()
            if token.kind in ("*", "/"):
                divided = tokens.next().kind == "/"
                factor = self._inverse(self._power(), token) if divided else self._power()
            elif token.kind in ("name", "(") and not token.spaced:
                if divided:
                    tokens.fail("a/bx is ambiguous; write a/b*x or a/(b*x)", token)
                factor = self._power()
            elif (
                token.kind in ("name", "(", "number") and spaces is Spaces.PRODUCT and token.spaced
            ):
                factor = self._power()
            else:
                return value
            value = self._multiply(value, factor, token)

    def _power(self) -> Terms:
        tokens, sign = self.tokens, self._sign()
        value = self._atom()
        if tokens.peek().kind == "^":
            caret = tokens.next()
            exponent_sign, exponent = self._sign(), self._atom()
            if any(exponent) or not isinstance(whole := scalar(exponent.get(0, 0)), int):
                tokens.fail("an exponent must be an integer", caret)
            if tokens.peek().kind == "^":
                tokens.fail("a^b^c is ambiguous; add parentheses", tokens.peek())
            value = self._raise(value, exponent_sign * whole, caret)
        return value if sign > 0 else {k: -c for k, c in value.items()}

    def _sign(self) -> int:
        sign = 1
        while self.tokens.peek().kind in ("+", "-", "\n"):
            sign *= -1 if self.tokens.next().kind == "-" else 1
        return sign

    def _atom(self) -> Terms:
        tokens, token = self.tokens, self.tokens.peek()
        if token.kind == "number":
            return self._number(tokens.next())
        called = token.kind == "name" and tokens.peek(1).kind == "("
        known = called and (_WRAPPERS.fullmatch(token.text) or token.text in (*_FRACTIONS, "Mod"))
        if token.kind == "name" and not known:
            return self._name(tokens.next())
        if token.kind not in ("name", "("):
            tokens.unexpected("a number, a variable or '('")
        tokens.take("name")
        self.descend(tokens.next())
        value = self.sum(self.inside)
        if token.text in _FRACTIONS and tokens.take(","):
            value = self._multiply(value, self._inverse(self.sum(self.inside), token), token)
        elif token.text == "Mod":  # PARI's residues.
            tokens.expect(",")
            if any(modulus := self.sum(self.inside)) or not isinstance(modulus.get(0), int):
                tokens.fail("a modulus must be an integer", token)
            with self._located(token):
                self.context.note_modulus(modulus[0])
        tokens.skip("\n")
        tokens.expect(")")
        self.depth -= 1
        return value

    def _number(self, token: Token) -> Terms:
        if token.text.isdigit():
            return sorted_terms({0: parse_integer(token.text)})
        # Mathematica writes 1e5 as 1*^5, which is exact, and may add a precision after a backtick.
        if not re.fullmatch(r"\d+\*\^.*", token.text):
            self.context.note_precision(Precision.DOUBLE)
        with self._located(token):
            return sorted_terms(
                {0: parse_number(re.sub(r"[dD]|\*\^", "e", re.sub(r"`[\d.`]*", "", token.text)))}
            )

    @contextmanager
    def _located(self, token: Token) -> Iterator[None]:
        try:
            yield
        except PolydetError as error:
            self.tokens.fail(error.args[0], token, type(error))

    def _name(self, token: Token) -> Terms:
        tokens, name = self.tokens, token.text.lstrip("%")
        if token.text in self.context.names:
            return {self.context.exponent_of(token.text): 1}
        if token.text in _IMAGINARY:
            self.context.has_imaginary |= token.text in ("i", "j", "I")
            return {0: Gaussian(0, 1)}
        if name in _BOOLEANS:
            return sorted_terms({0: _BOOLEANS[name]})
        if name.lower() in _NOT_FINITE:
            tokens.fail(f"{token.text} is not a finite number", token)
        if name.lower() in _CONSTANTS or token.text in ("%e", "E"):
            tokens.fail(f"write the constant {token.text} as a decimal", token)
        is_function = len(name) > 1 or name == "O"  # O(x^3) ends a series.
        if is_function and tokens.peek().kind == "(" and not tokens.peek().spaced:
            tokens.fail(f"{name}(…) is not a polynomial; for a product, write {name}*(…)", token)
        if not name.isidentifier():
            tokens.fail(f"{name!r} cannot name a variable", token)
        with self._located(token):
            return {self.context.exponent_of(name): 1}

    def _inverse(self, value: Terms, token: Token) -> Terms:
        with self._located(token):
            return self.context.reciprocal(value)

    def _raise(self, base: Terms, exponent: int, token: Token) -> Terms:
        if abs(exponent) > MAX_DEGREE:
            self.tokens.fail(f"an exponent is past the limit of {MAX_DEGREE:,}", token, LimitError)
        if base == {1: 1}:
            return {exponent: 1}
        base, result = self._inverse(base, token) if exponent < 0 else base, {0: 1}
        for bit in f"{abs(exponent):b}":
            result = self._multiply(result, result, token)
            result = self._multiply(result, base, token) if bit == "1" else result
        return result

    def _multiply(self, a: Terms, b: Terms, token: Token) -> Terms:
        if not a or not b:
            return {}
        low, high = min(a) + min(b), max(a) + max(b)
        several = len(self.context.variables) > 1
        degree = self._degree(a) + self._degree(b) if several else max(-low, high)
        if degree > MAX_DEGREE:
            self.tokens.fail(f"the degree is past the limit of {MAX_DEGREE:,}", token, LimitError)
        terms = min(len(a) * len(b), 4 * (high - low + 1))
        self._budget -= terms * _BITS_PER_TERM // 4 + min(terms, high - low + 1) * (
            _bits(a) + _bits(b)
        )
        if self._budget < 0 or _bits(a) + _bits(b) > MAX_COEFFICIENT_BITS:
            cause = "multiplied out, this is larger than 8 MiB, or a number in it than 256 KiB"
            self.tokens.fail(cause, token, LimitError)
        return multiply(a, b)

    def _degree(self, terms: Terms) -> int:
        return max(max(map(abs, self.context.powers(k))) for k in terms)


def _bits(terms: Terms) -> int:
    def length(c: Any) -> int:
        if isinstance(c, Gaussian):
            return length(c.real) + length(c.imag)
        return c.numerator.bit_length() + c.denominator.bit_length()

    return max(map(length, terms.values()))
