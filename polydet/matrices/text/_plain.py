"""A matrix's text while its surroundings are taken away."""

import re
from dataclasses import dataclass

from polydet.matrices.text._tokens import Notation

# White space and comments, which may come before anything.
PREAMBLE = r"\A(?:\s|(?:#|%|//)[^\n]*)*+"


@dataclass
class Plain:
    """The matrix alone, and what its surroundings have said.

    Text that has been understood is replaced by spaces, so that errors keep their line and column.
    """

    text: str
    notation: Notation = Notation.PLAIN
    scale: str | None = None
    shape: tuple[int, ...] = ()
    spaces_multiply: bool = False

    def blank(self, start: int, stop: int) -> None:
        self.text = self.text[:start] + blanked(self.text[start:stop]) + self.text[stop:]

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Blank the first group of a pattern, if it matches at the start."""
        if match := pattern.match(self.text):
            self.blank(*match.span(1))
        return match


def blanked(text: str) -> str:
    return re.sub(r".", " ", text)
