"""The words of a matrix written as text."""

import re
from dataclasses import dataclass
from typing import NoReturn

from polydet.base._errors import InputError, PolydetError

_TOKEN = re.compile(
    r"""
      (?P<space>(?:[^\S\n] | (?:\.\.\.|\\)[^\S\n]*\n
                | (?:\#|//|\\\\|%(?!(?:[sziej]|pi|nan|inf|eps)\b))[^\n]*)+)
    | (?P<number>(?:[0-9]+(?:\.(?![*/^]|\.\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<name>%?[^\W\d²³¹⁰-⁹][^\W²³¹⁰-⁹]*)
    | (?P<sign>\*\*|\.[*/^]|[-+*/^()\[\]{},;=\n−×·])
    | (?P<other>.)
    """,
    re.VERBOSE,
)

_SPELLINGS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "−": "-", "×": "*", "·": "*"}
_SPELLINGS |= {"{": "[", "}": "]"}


@dataclass(slots=True)
class Token:
    kind: str  # `number`, `name`, `end`, or the sign itself.
    text: str
    offset: int
    spaced: bool  # Whether white space comes before it.


class Tokens:
    """A cursor over the tokens of a text. Its errors say where they are."""

    def __init__(self, text: str) -> None:
        self.text, self.position, spaced = text, 0, False
        self.all: list[Token] = []
        for match in _TOKEN.finditer(text):
            kind, word = match.lastgroup or "", match[0]
            if kind != "space":
                kind = _SPELLINGS.get(word, word) if kind == "sign" else kind
                self.all.append(Token(kind, word, match.start(), spaced))
            if kind == "other":
                self.fail(f"unexpected {word!r}", self.all[-1])
            spaced = kind == "space"
        self.all += [Token("end", "", len(text), True)] * 3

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
        line = self.text.count("\n", 0, token.offset) + 1
        raise kind(
            cause, line=line, column=token.offset - self.text.rfind("\n", 0, token.offset)
        ) from None
