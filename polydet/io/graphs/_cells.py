"""Rows of text, stored as numbers that stand for their distinct texts.

A file of a million edges has far fewer distinct labels and weights. Each is parsed once, and the
rest of the work is done on arrays.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from typing import Any, Self, TypeAlias

import numpy as np

from polydet.base._arrays import Array, Indices, first_appearances
from polydet.base._errors import InputError

Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its fields without empty last ones.

# Rows are encoded this many at a time, while their strings are still in the cache.
_BATCH = 2048

# The rest of a text beyond this many bytes is looked up in a dict.
_LONG = 32


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell k holds texts[codes[k]], and stands on line lines[k]. Code 0 is the empty text."""

    texts: Sequence[str]
    codes: Array
    lines: Array

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, cells: Any) -> "Cells":
        return Cells(self.texts, self.codes[cells], self.lines[cells])

    def tolist(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def distinct(self) -> tuple[list[str], Indices]:
        """The distinct texts in order of appearance, and each cell's position among them."""
        codes, which = first_appearances(self.codes)
        return [self.texts[code] for code in codes.tolist()], which

    def mapped(self, function: Callable[[str], Any], dtype: Any = bool) -> Array:
        """`function` of every cell, called once for each distinct text."""
        texts, which = self.distinct()
        return np.array(list(map(function, texts)), dtype=dtype)[which]

    def all(self, test: Callable[[str], Any]) -> bool:
        return all(
            test(self.texts[code]) for code in chain(self.codes[:50].tolist(), self._codes())
        )

    def _codes(self) -> Iterator[int]:
        yield from np.flatnonzero(np.bincount(self.codes)).tolist()

    def are_distinct(self) -> bool:
        return len(self) <= len(self.texts) and np.bincount(self.codes).max(initial=0) <= 1

    def among(self, other: "Cells") -> Array:
        """A mask of the cells whose text is also in `other`, from the same table."""
        return (np.bincount(other.codes, minlength=len(self.texts)) > 0)[self.codes]


@dataclass(frozen=True, eq=False)
class Table:
    """Row k has the `widths[k]` codes from `starts[k]` on. A row reads as a list of texts."""

    texts: Sequence[str]
    codes: Array
    starts: Indices
    widths: Indices
    lines: Indices

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | Array) -> "Table":
        return Table(self.texts, self.codes, self.starts[rows], self.widths[rows], self.lines[rows])

    def row(self, k: int | np.integer) -> list[str]:
        start = self.starts[k]
        return [self.texts[code] for code in self.codes[start : start + self.widths[k]].tolist()]

    def line(self, k: int | np.integer) -> int:
        return int(self.lines[k])

    def column(self, k: int) -> Cells:
        """Empty in the rows that are too short."""
        inside = self.widths > k
        return Cells(self.texts, self.codes[np.where(inside, self.starts + k, 0)], self.lines)

    def without_columns(self, count: int) -> "Table":
        """Without the first few."""
        return replace(self, starts=self.starts + count, widths=np.maximum(self.widths - count, 0))

    def cells(self) -> Cells:
        """All of them, row after row."""
        shifts = self.starts - (np.cumsum(self.widths) - self.widths)
        positions = np.arange(self.widths.sum()) + np.repeat(shifts, self.widths)
        return Cells(self.texts, self.codes[positions], np.repeat(self.lines, self.widths))

    def columns(self, *chosen: int) -> Cells:
        """The cells of these columns, row after row."""
        codes = np.stack([self.column(k).codes for k in chosen], axis=1).ravel()
        return Cells(self.texts, codes, np.repeat(self.lines, len(chosen)))


class TableBuilder:
    """Numbers the texts of each batch of rows with a dict, and those of all batches by sorting.

    One dict for a million labels would miss the cache at almost every cell.
    """

    def __init__(self) -> None:
        self._waiting: list[Row] = []
        self._texts, self._count = bytearray(b"\0"), 1  # Each ends in NUL. The first is empty.
        empty = np.zeros(0, dtype=np.int64)  # Position 0 holds the empty text, for `column`.
        self._batches = [(np.zeros(1, dtype=np.int32), empty, empty)]

    def add(self, line: int, fields: list[str]) -> None:
        self._waiting.append((line, fields))
        if len(self._waiting) >= _BATCH:
            self._encode()

    def extend(self, rows: Iterable[Row]) -> Self:
        self._encode()
        rows = iter(rows)
        while batch := list(islice(rows, _BATCH)):
            self._waiting = batch
            self._encode()
        return self

    def _encode(self) -> None:
        if not self._waiting:
            return
        (lines, rows), self._waiting = zip(*self._waiting, strict=True), []
        own: dict[str, int] = defaultdict(count(self._count).__next__)
        codes = np.fromiter(map(own.__getitem__, chain.from_iterable(rows)), np.int32)
        joined = "\0".join([*own, ""])
        if joined.count("\0") > len(own):
            raise InputError("a field holds the character NUL", line=lines[0])
        self._texts += joined.encode(errors="surrogatepass")
        self._count += len(own)
        self._batches.append((codes, np.fromiter(map(len, rows), np.int64), np.array(lines)))

    def table(self) -> Table:
        self._encode()
        codes, widths, lines = map(np.concatenate, zip(*self._batches, strict=True))
        texts, numbers = _distinct_texts(bytes(self._texts))
        return Table(texts, numbers[codes], 1 + np.cumsum(widths) - widths, widths, lines)


def _distinct_texts(data: bytes) -> tuple[list[str], Array]:
    """Of texts that end in NUL: the distinct ones as they appear, and each one's position there."""
    stops = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    starts = np.append(0, stops[:-1] + 1)
    # Every eight bytes from any offset, as one number.
    words = np.ndarray(len(data), "<u8", data + bytes(7), strides=1)
    keys, active, offset = np.zeros(len(stops), dtype=np.int64), np.arange(len(stops)), 0
    while len(active):  # Each round tells the texts apart by eight more bytes.
        firsts, lasts = starts[active] + offset, stops[active]
        if offset < _LONG:
            unused = (8 * np.clip(8 - (lasts - firsts), 0, 7)).astype(np.uint64)
            kinds = np.unique(words[firsts] << unused >> unused, return_inverse=True)[1]
        else:
            seen: dict[bytes, int] = defaultdict(count().__next__)
            kinds = np.array([seen[data[a:b]] for a, b in zip(firsts, lasts, strict=True)])
        if offset:
            kinds = np.unique(keys[active] * len(active) + kinds, return_inverse=True)[1]
        keys[active] = keys.max() + 1 + kinds
        active, offset = active[(lasts - firsts > 8) & (offset < _LONG)], offset + 8
    _, numbers = first_appearances(keys)
    chosen = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
    pairs = zip(starts[chosen].tolist(), stops[chosen].tolist(), strict=True)
    return [data[a:b].decode(errors="surrogatepass") for a, b in pairs], numbers.astype(np.int32)


def tabulate(rows: Iterable[Row]) -> Table:
    return TableBuilder().extend(rows).table()


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, without holding all of them at once."""

    def blocks() -> Iterator[list[str]]:
        start = 0
        while (stop := text.find("\n", start + 2**16)) >= 0:
            yield text[start:stop].split("\n")
            start = stop + 1
        yield text[start:].split("\n")

    return enumerate(chain.from_iterable(blocks()), 1)


def words_by_line(text: str, comments: tuple[str, ...]) -> Iterator[Row]:
    """The number and the words of each line that is neither blank nor a comment."""
    for number, line in numbered_lines(text):
        if (words := line.split()) and not words[0].startswith(comments):
            yield number, words
