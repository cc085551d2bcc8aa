"""A polynomial written as text, expanded exactly. Nothing is ever evaluated as code."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from fractions import Fraction
from typing import Any

from polydet.base._errors import LimitError, PolydetError
from polydet.base._notices import notify
from polydet.matrices._context import Context
from polydet.matrices.text import _names as names
from polydet.matrices.text._expansion import Expansion
from polydet.matrices.text._tokens import Notation, Token, Tokens
from polydet.rings._gaussian import Gaussian
from polydet.rings._numbers import parse_integer, parse_number
from polydet.rings._scalars import Precision, scalar
from polydet.rings._terms import Terms, sorted_terms

# Functions that only give their argument a type, and those that make a fraction of two.
_WRAPPERS = re.compile(r"Integer|S|Float|sym|big|Polynomial|(u?int|float|complex)\d+")
_FRACTIONS = ("Rational", "Fraction")
# After digits, such a name may be the exponent of a float, as in Fortran's 1d3 or Julia's 2f0.
_EXPONENT_NAME = re.compile(r"[dDf]\d*")
# Mathematica writes 1e5 as 1*^5, which is exact, and may add a precision after a backtick.
_EXACT_POWER_OF_TEN = re.compile(r"\d+\*\^.*")
# The most that the numerator or the denominator of an exponent may be.
_MAX_ROOT = 1000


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
        self.tokens = tokens
        self.context = context
        self.inside = inside
        self._depth = 0
        self._expansion = Expansion(context, len(tokens.all))

    @contextmanager
    def nested(self, token: Token) -> Iterator[None]:
        self._depth += 1
        if self._depth > names.MAX_NESTING:
            self.tokens.fail(f"brackets nest deeper than {names.MAX_NESTING}", token, LimitError)
        yield
        self._depth -= 1

    @contextmanager
    def _located(self, token: Token) -> Iterator[None]:
        try:
            yield
        except PolydetError as error:
            self.tokens.fail(error.args[0], token, type(error))

    def sum(self, spaces: Spaces) -> Terms:
        tokens = self.tokens
        total = dict(self._product(spaces))
        while (sign := tokens.peek()).kind in ("+", "-"):
            if spaces is Spaces.NEXT_ENTRY and sign.spaced and not tokens.peek(1).spaced:
                break
            if spaces is Spaces.NEXT_IF_WIDE and sign.spaced > 1:
                break
            for exponent, coefficient in self._product(spaces).items():
                total[exponent] = total.get(exponent, 0) + coefficient
        return sorted_terms(total)

    def _product(self, spaces: Spaces) -> Terms:
        tokens = self.tokens
        value = self._power()
        divides = False
        while True:
            token = tokens.peek()
            if token.kind in ("*", "/"):
                divides = tokens.next().kind == "/"
            elif self._starts_factor(token, spaces):
                self._require_product(token, divides)
                divides = False
            else:
                return value
            factor = self._power()
            with self._located(token):
                factor = self.context.reciprocal(factor) if divides else factor
                value = self._expansion.product(value, factor)

    def _starts_factor(self, token: Token, spaces: Spaces) -> bool:
        if token.spaced:
            return spaces is Spaces.PRODUCT and token.kind in ("name", "(", "number")
        return token.kind in ("name", "(")

    def _require_product(self, token: Token, follows_divisor: bool) -> None:
        """Refuse two operands side by side, where they could mean something else."""
        tokens = self.tokens
        previous = tokens.peek(-1)
        if follows_divisor and (not token.spaced or tokens.notation is Notation.LATEX):
            tokens.fail("a/bx is ambiguous; write a/b*x or a/(b*x)", token)
        if previous.kind != "number":
            return
        if token.kind == "number":
            cause = f"the numbers {previous.text} and {token.text} stand side by side"
            tokens.fail(f"{cause}; join them, or put a sign between them", token)
        if token.spaced:
            return
        if [tokens.peek(-k).kind for k in (3, 2)] == ["number", "^"]:
            tokens.fail("2^3x is ambiguous; write 2^3*x", token)
        if token.text.startswith("_"):
            tokens.fail(f"unexpected {token.text!r} after a number", token)
        if _EXPONENT_NAME.fullmatch(token.text) and not self._is_known_variable(token.text):
            self._require_no_exponent(previous, token)

    def _require_no_exponent(self, number: Token, letter: Token) -> None:
        tokens = self.tokens
        sign, digits = tokens.peek(1), tokens.peek(2)
        exponent = letter.text[1:]
        if not exponent and sign.kind in "+-" and not sign.spaced and not digits.spaced:
            exponent = sign.text + digits.text if digits.kind == "number" else ""
        if not exponent:
            return
        word = f"{number.text}{letter.text[0]}{exponent}"
        product = f"{number.text}*{word[len(number.text) :]}"
        choices = f"write {number.text}e{exponent} or {product}"
        if len(tokens.plain_names) < 2:
            tokens.fail(f"{word} could be a number or a product; {choices}", number)
        notify(f"took {word} as a product, although it could be a number; {choices}")

    def _is_declared(self, name: str) -> bool:
        return name in self.context.names or name in self.context.declared

    def _is_known_variable(self, name: str) -> bool:
        return self._is_declared(name) or name in self.tokens.plain_names

    def _power(self) -> Terms:
        tokens = self.tokens
        sign = self._sign()
        value = self._atom()
        if tokens.peek().kind == "^":
            caret = tokens.peek()
            value = self._raised(value, self._exponent(), caret)
        return value if sign > 0 else {k: -c for k, c in value.items()}

    def _exponent(self) -> int | Fraction:
        tokens = self.tokens
        caret = tokens.next()
        sign = self._sign()
        exponent = _constant(self._atom())
        if not isinstance(exponent, int | Fraction if self.context.symbolic else int):
            kinds = (
                "an integer or a fraction; for e^x write exp(x)"
                if self.context.symbolic
                else "an integer"
            )
            tokens.fail(f"an exponent must be {kinds}", caret)
        if tokens.peek().kind == "^":
            tokens.fail("a^b^c is ambiguous; add parentheses", tokens.peek())
        return sign * exponent

    def _raised(self, base: Terms, exponent: int | Fraction, caret: Token) -> Terms:
        with self._located(caret):
            if isinstance(exponent, int):
                return self._expansion.power(base, exponent)
            if max(abs(exponent.numerator), exponent.denominator) > _MAX_ROOT:
                raise LimitError(
                    f"a fraction as an exponent is limited to terms up to {_MAX_ROOT:,}"
                )

            from polydet.matrices.text._functions import root

            return root(base, exponent, self.context)

    def _sign(self) -> int:
        sign = 1
        while self.tokens.peek().kind in ("+", "-", "\n"):
            token = self.tokens.next()
            if token.kind == "-":
                sign = -sign
            elif token.kind == "\n" and not self._depth and self.tokens.peek().kind != "end":
                line = self.tokens.line_of(token)
                notify(f"line {line} ends in an operator, so its last entry goes on below")
        return sign

    def _atom(self) -> Terms:
        tokens = self.tokens
        token = tokens.peek()
        if token.kind == "number":
            return self._number(tokens.next())
        if token.kind == "name" and self._is_call(token):
            return self._call(tokens.next())
        if token.kind == "name" and not self._is_conversion(token):
            return self._name(tokens.next())
        if token.kind not in ("name", "("):
            tokens.unexpected("a number, a variable or '('")
        tokens.take("name")
        with self.nested(tokens.next()):
            arguments = [self.sum(self.inside)]
            if token.text in (*_FRACTIONS, "Mod") and tokens.take(","):
                arguments.append(self.sum(self.inside))
            tokens.skip("\n")
            tokens.expect(")")
        return arguments[0] if token.kind == "(" else self._converted(token, *arguments)

    def _is_call(self, token: Token) -> bool:
        """Tell whether a name is that of a function: a known one, or one like u in u(t)."""
        name = token.text
        if not self.context.symbolic or self._is_declared(name):
            return False
        if name in names.FUNCTIONS:
            return True
        ahead = [self.tokens.peek(k) for k in range(1, 6)]
        if ahead[0].text == "{" and ahead[1].text == "(":  # SymPy writes u{\left(t \right)}.
            ahead = ahead[1:]
        is_adjacent = not ahead[0].spaced or self.tokens.notation is Notation.LATEX
        has_argument = [ahead[0].text, ahead[1].kind, ahead[2].kind] == ["(", "name", ")"]
        is_free = name not in self.tokens.plain_names and name not in names.IMAGINARY
        is_free = is_free and name not in names.KNOWN_CONSTANTS
        return is_adjacent and has_argument and is_free and names.may_be_unknown_function(name)

    def _call(self, function: Token) -> Terms:
        from polydet.matrices.text._functions import call

        tokens, name = self.tokens, function.text
        exponent: int | Fraction = 1
        if tokens.peek().kind == "^":  # As in cos^2(t).
            exponent = self._exponent()
            if exponent < 0:
                tokens.fail(f"{name}^-1 is ambiguous; write 1/{name}(…) or a{name}(…)", function)
        inner = Expressions(tokens, self.context.for_argument(), self.inside)
        inner._depth = self._depth
        with inner.nested(function):
            argument = inner._argument(function)
        self.context.note_precision(inner.context.precision)
        if inner.context.modulus:
            tokens.fail(f"{name}(…) has no value modulo an integer", function)
        if name not in names.FUNCTIONS:
            notify(f"took {name}(…) as an unknown function; for a product, write {name}*(…)")
        with self._located(function):
            value = call(name, argument, inner.context, self.context)
        return self._raised(value, exponent, function)

    def _argument(self, function: Token) -> Terms:
        """Read what a function is applied to: brackets, or one name or number, as in cos t."""
        tokens = self.tokens
        first = tokens.peek()
        if first.kind == "[" and function.text[0].isupper():  # Mathematica's.
            tokens.next()
            argument = self.sum(self.inside)
            tokens.expect("]")
            return argument
        if first.kind not in ("(", "name", "number"):
            cause = f"{function.text} needs an argument; if it is a variable, list it in variables="
            tokens.fail(cause, function)
        argument = self._atom()
        following = tokens.peek()
        goes_on = (
            following.kind in ("^", "(", "number", "name") and following.text not in names.FUNCTIONS
        )
        is_next_entry = following.spaced and self.inside is not Spaces.PRODUCT
        if first.kind != "(" and function.text != "√" and goes_on and not is_next_entry:
            tokens.fail(f"put the argument of {function.text} in parentheses", function)
        return argument

    def _is_conversion(self, token: Token) -> bool:
        following = self.tokens.peek(1)
        if following.kind != "(" or self.tokens.notation is Notation.LATEX:
            return False
        if token.text == "S" and (following.spaced or self._is_known_variable("S")):
            return False
        return bool(_WRAPPERS.fullmatch(token.text)) or token.text in (*_FRACTIONS, "Mod")

    def _converted(self, function: Token, value: Terms, second: Terms | None = None) -> Terms:
        name = function.text
        if name == "Mod":  # PARI's residues.
            modulus = _constant(second or {})
            if not isinstance(modulus, int):
                self.tokens.fail("a modulus must be an integer", function)
            with self._located(function):
                self.context.note_modulus(modulus)
        elif second is not None:
            with self._located(function):
                return self._expansion.product(value, self.context.reciprocal(second))
        elif not _is_unchanged_by(name, _constant(value)):
            self.tokens.fail(f"{name}(…) would change this value; apply it first", function)
        return value

    def _number(self, token: Token) -> Terms:
        if token.text.isdigit():
            return sorted_terms({0: parse_integer(token.text)})
        if not _EXACT_POWER_OF_TEN.fullmatch(token.text):
            self.context.note_precision(Precision.DOUBLE)
        if (name := re.search(r"[eE]\d*", token.text)) and self._is_known_variable(name[0]):
            notify(f"took {token.text} as a number; for a product with {name[0]}, write a *")
        plain = re.sub(r"[dD]|\*\^", "e", re.sub(r"`[\d.`]*", "", token.text))
        with self._located(token):
            return sorted_terms({0: parse_number(plain)})

    def _name(self, token: Token) -> Terms:
        text = token.text
        if not self._is_declared(text):
            if text in names.IMAGINARY:
                self._note_imaginary(token)
                return {0: Gaussian(0, 1)}
            if text in names.BOOLEANS:
                return sorted_terms({0: names.BOOLEANS[text]})
            if text in names.KNOWN_CONSTANTS and self.context.symbolic:
                from polydet.matrices.text._functions import constant

                return constant(text, self.context)
            self._require_variable(token)
        with self._located(token):
            return {self.context.exponent_of(text.lstrip("%")): 1}

    def _note_imaginary(self, token: Token) -> None:
        """Record a unit that could also be a variable."""
        if token.text in ("i", "j", "I"):
            self.context.imaginary_names.add(token.text)
        is_foreign = self.tokens.notation in (Notation.MATHEMATICA, Notation.MAPLE)
        if token.text in ("i", "j") and is_foreign:
            self.context.imaginary_names.add("I")

    def _require_variable(self, token: Token) -> None:
        tokens, name = self.tokens, token.text
        if names.is_not_finite(name):
            tokens.fail(f"{name} is not a finite number", token)
        if name in names.KNOWN_CONSTANTS or name in names.OTHER_CONSTANTS:
            spelling = "exp(1)" if name == "E" and self.context.symbolic else "a decimal"
            tokens.fail(
                f"write the constant {name} as {spelling}; if it is a variable, list it in "
                "variables= or --variables",
                token,
            )
        if names.is_operator(name) or name in names.FUNCTIONS:
            tokens.fail(f"{name} is not supported, and this is not a polynomial", token)
        if not name.lstrip("%").isidentifier():
            tokens.fail(f"{name!r} cannot name a variable", token)
        following = tokens.peek()
        if following.kind == "(" and (not following.spaced or tokens.notation is Notation.LATEX):
            self._require_no_call(token)

    def _require_no_call(self, token: Token) -> None:
        """A name before parentheses could be a function, or a factor."""
        tokens, name = self.tokens, token.text
        ahead = [tokens.peek(k) for k in range(6)]
        if ahead[0].text == "{":  # SymPy writes u{\left(t \right)}.
            ahead = ahead[1:]
        if ahead[0].kind != "(" or ahead[0].text == "{":
            return
        has_one_argument = ahead[2].kind == ")" and ahead[1].text != name
        is_word = len(name.lstrip("%")) > 1 and tokens.notation is not Notation.LATEX
        if is_word or name == "O" or has_one_argument:  # O(x^3) ends a series.
            tokens.fail(f"{name}(…) is not a polynomial; for a product, write {name}*(…)", token)
        if name not in tokens.plain_names:
            notify(f"took {name}(…) as a product, and not as a function; {name}*(…) confirms that")


def _constant(terms: Terms) -> Any:
    """Return the value of a polynomial without variables, or None."""
    return None if any(terms) else scalar(terms.get(0, 0))


def _is_unchanged_by(wrapper: str, value: Any) -> bool:
    if wrapper == "Integer":
        return isinstance(value, int)
    kind = re.fullmatch(r"(u?)int(\d{1,3})", wrapper)
    if kind is None:
        return True
    least = 0 if kind[1] else -(2 ** (int(kind[2]) - 1))
    return isinstance(value, int) and least <= value < least + 2 ** int(kind[2])
