"""The tokens of a matrix that is written as text."""

import re
from dataclasses import dataclass
from typing import NoReturn

import gmpy2

from polydet.base._errors import InputError, PolydetError

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")

_TOKEN = re.compile(
    r"""
      (?P<space>(?:[^\S\n] | (?:\.\.\.|\\)[^\S\n]*\n
                | (?:\#|//|\\\\|%(?!(?:[sziej]|pi|nan|inf|eps)\b))[^\n]*)+)
    | (?P<literal>(?:0x[0-9a-fA-F]{2,} | [1-9][0-9]{0,2}(?:_[0-9]{3})+)\b)
    | (?P<number>(?:[0-9]+(?:\.(?![*/^]|\.\.)[0-9]*|\.(?=\*\^))?|\.[0-9]+)(?:`[0-9.`]*)?
        (?:(?:[eE]|\*\^)[+-]?[0-9]+ | (?<=[.0-9])[dD][+-][0-9]{2,3}(?![\w.]) )?)
    | (?P<name>%?[^\W\d²³¹⁰-⁹][^\W²³¹⁰-⁹]*)
    | (?P<superscript>[⁺⁻]?[²³¹⁰⁴-⁹]+)
    | (?P<sign>\*\*|\.[*/^]|[-+*/^()\[\]{},;=:\n−×·⋅])
    | (?P<other>.)
    """,
    re.VERBOSE,
)

_SPELLINGS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "−": "-", "×": "*", "·": "*", "⋅": "*"}
_SPELLINGS |= {"{": "[", "}": "]"}


@dataclass(slots=True)
class Token:
    kind: str  # `number`, `name`, `end`, or the sign itself.
    text: str
    offset: int
    spaced: int  # The length of the white space before it.


class Tokens:
    """A cursor over the tokens of a text. Its errors say where they are."""

    def __init__(self, text: str) -> None:
        self.text, self.position, spaced = text, 0, 0
        self.all: list[Token] = []
        for match in _TOKEN.finditer(text):
            kind, word, at = match.lastgroup or "", match[0], match.start()
            if kind == "superscript":
                sign, digits = word.translate(_SUPERSCRIPTS)[: word[0] in "⁺⁻"], word.lstrip("⁺⁻")
                kinds = ["^", *sign, "number"]
                self.all += [
                    Token(k, digits.translate(_SUPERSCRIPTS) if k == "number" else k, at, 0)
                    for k in kinds
                ]
            elif kind == "literal":  # 0x1f and 1_000 are no products with a variable.
                value = gmpy2.mpz(word.replace("_", ""), 0)
                self.all.append(Token("number", value.digits(), at, spaced))
            elif kind != "space":
                self.all.append(
                    Token(_SPELLINGS.get(word, word) if kind == "sign" else kind, word, at, spaced)
                )
            if kind == "other":
                self.fail(f"unexpected {word!r}", self.all[-1])
            spaced = len(word.expandtabs(2)) * (kind == "space")
        self.all += [Token("end", "", len(text), 1)] * 3

    def peek(self, ahead: int = 0) -> Token:
        return self.all[self.position + ahead]

    def next(self) -> Token:
        token = self.peek()
        self.position += token.kind != "end"
        return token

    def take(self, kind: str) -> bool:
        """Step over the next token if it is of this kind."""
        return self.peek().kind == kind and bool(self.next())

    def skip(self, *kinds: str) -> None:
        while self.peek().kind in kinds:
            self.next()

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            self.unexpected("the end" if kind == "end" else repr(kind))

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.peek()
        found = {"end": "the end", "\n": "the end of the line"}.get(
            token.kind, repr(token.text[:20])
        )
        self.fail(f"expected {wanted}, but found {found}", token)

    def fail(self, cause: str, token: Token, kind: type[PolydetError] = InputError) -> NoReturn:
        raise error_at(self.text, token.offset, cause, kind) from None


def error_at(
    text: str, offset: int, cause: str, kind: type[PolydetError] = InputError
) -> PolydetError:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return kind(cause, line=line, column=column)
