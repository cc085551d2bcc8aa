"""Building a table from rows of text, without a Python object for each cell."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count, islice
from typing import Self

import numpy as np

from polydet.base._arrays import Array, first_appearances
from polydet.base._errors import InputError
from polydet.tables._cells import Row, Table

# Rows are encoded this many at a time, while their strings are still in the cache.
_BATCH = 2048
# The rest of a text beyond this many bytes is looked up in a dict.
_LONG = 32


class TableBuilder:
    """Numbers the texts of each batch of rows with a dict, and those of all batches by sorting.

    One dict for a million labels would miss the cache at almost every cell.
    """

    def __init__(self) -> None:
        self._waiting: list[Row] = []
        self._texts = bytearray(b"\0")  # Each ends in NUL. The first is empty.
        self._count = 1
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
        lines, rows = zip(*self._waiting, strict=True)
        self._waiting = []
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
    """Return the distinct texts as they appear, and each text's number. Texts end in NUL."""
    stops = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    starts = np.append(0, stops[:-1] + 1)
    # Every eight bytes from any offset, as one number.
    words = np.ndarray(len(data), "<u8", data + bytes(7), strides=1)
    keys = np.zeros(len(stops), dtype=np.int64)
    active = np.arange(len(stops))
    offset = 0
    while len(active):  # Each round tells the texts apart by eight more bytes.
        firsts = starts[active] + offset
        lasts = stops[active]
        if offset < _LONG:
            unused = (8 * np.clip(8 - (lasts - firsts), 0, 7)).astype(np.uint64)
            kinds = np.unique(words[firsts] << unused >> unused, return_inverse=True)[1]
        else:
            seen: dict[bytes, int] = defaultdict(count().__next__)
            kinds = np.array([seen[data[a:b]] for a, b in zip(firsts, lasts, strict=True)])
        if offset:
            kinds = np.unique(keys[active] * len(active) + kinds, return_inverse=True)[1]
        keys[active] = keys.max() + 1 + kinds
        active = active[(lasts - firsts > 8) & (offset < _LONG)]
        offset += 8
    _, numbers = first_appearances(keys)
    chosen = np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))
    pairs = zip(starts[chosen].tolist(), stops[chosen].tolist(), strict=True)
    return [data[a:b].decode(errors="surrogatepass") for a, b in pairs], numbers.astype(np.int32)


def tabulate(rows: Iterable[Row]) -> Table:
    return TableBuilder().extend(rows).table()
