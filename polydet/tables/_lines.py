"""The lines of a text, and the words on them."""

from collections.abc import Iterator
from itertools import chain

from polydet.tables._cells import Row


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line with its number, without holding all of them at once."""

    def blocks() -> Iterator[list[str]]:
        start = 0
        while (stop := text.find("\n", start + 2**16)) >= 0:
            yield text[start:stop].split("\n")
            start = stop + 1
        yield text[start:].split("\n")

    return enumerate(chain.from_iterable(blocks()), 1)


def words_by_line(text: str, comments: tuple[str, ...]) -> Iterator[Row]:
    """Yield the number and the words of each line that is neither blank nor a comment."""
    for number, line in numbered_lines(text):
        if (words := line.split()) and not words[0].startswith(comments):
            yield number, words
