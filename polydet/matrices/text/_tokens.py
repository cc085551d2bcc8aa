"""The tokens of a matrix that is written as text, and a cursor over them."""

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NoReturn

from polydet.base._errors import InputError, PolydetError


class Notation(Enum):
    PLAIN = auto()  # That of MATLAB, Octave, Scilab, Julia, Python, Sage, PARI and CSV.
    MATHEMATICA = auto()
    MAPLE = auto()
    LATEX = auto()


@dataclass(slots=True)
class Token:
    kind: str  # `number`, `name`, `end`, or the sign itself.
    text: str
    offset: int
    spaced: int  # The length of the white space before it.


class Tokens:
    """A cursor over the tokens of a text. Its errors say where they are."""

    def __init__(self, text: str, tokens: list[Token], notation: Notation) -> None:
        self.text = text
        self.notation = notation
        self.all = tokens + [Token("end", "", len(text), 1)] * 8  # Room to look ahead.
        self.position = 0

    @cached_property
    def plain_names(self) -> Counter[str]:
        """How often each name stands neither directly after a number nor before a parenthesis."""
        before = [self.all[-1], *self.all]
        return Counter(
            token.text
            for previous, token, following in zip(before, self.all, self.all[1:], strict=False)
            if token.kind == "name"
            and (token.spaced or previous.kind != "number")
            and following.kind != "("
        )

    def peek(self, ahead: int = 0) -> Token:
        return self.all[self.position + ahead]

    def next(self) -> Token:
        token = self.peek()
        if token.kind != "end":
            self.position += 1
        return token

    def take(self, kind: str) -> bool:
        """Step over the next token if it is of this kind."""
        if self.peek().kind != kind:
            return False
        self.next()
        return True

    def skip(self, *kinds: str) -> None:
        while self.peek().kind in kinds:
            self.next()

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            self.unexpected("the end" if kind == "end" else repr(kind))

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.peek()
        names = {"end": "the end", "\n": "the end of the line"}
        found = names.get(token.kind, repr(token.text[:20]))
        self.fail(f"expected {wanted}, but found {found}", token)

    def fail(self, cause: str, token: Token, kind: type[PolydetError] = InputError) -> NoReturn:
        raise error_at(self.text, token.offset, cause, kind) from None

    def line_of(self, token: Token) -> int:
        return self.text.count("\n", 0, token.offset) + 1


def error_at(
    text: str, offset: int, cause: str, kind: type[PolydetError] = InputError
) -> PolydetError:
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return kind(cause, line=line, column=column)
