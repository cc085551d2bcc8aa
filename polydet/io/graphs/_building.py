"""From the texts that a reader has found to the parts of a graph."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TypeVar

import numpy as np

from polydet.base._arrays import Indices, distinct, inverse_permutation
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._graph import Parts
from polydet.io.graphs._options import Options
from polydet.io.graphs._weights import choose_field, is_numeric, read_weights
from polydet.rings._numbers import parse_number, quoted

Item = TypeVar("Item")

_NOT_PLAIN = re.compile(r"[^0-9 ]| (?: |0[0-9])")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE_FLOAT = re.compile(r"-?[0-9]{1,18}\.0+|-?[0-9]\.[0-9]{1,30}e\+[01][0-9]")


@dataclass
class Edges:
    """Edges as text, with the line of each. A missing weight is empty."""

    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    weights: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, line: int, fields: Sequence[str]) -> None:
        if len(fields) not in (2, 3):
            cause = (
                f"an edge is `u v` or `u v weight`, but this has {counted(len(fields), 'field')}"
            )
            raise InputError(cause, line=line)
        self.tails.append(fields[0])
        self.heads.append(fields[1])
        self.weights.append(fields[2] if len(fields) == 3 else "")
        self.lines.append(line)

    def weigh(self, attributes: Sequence[Mapping[str, str]], options: Options) -> None:
        """Take the weights from named attributes, one mapping for each edge."""
        examples = {name: text for found in attributes for name, text in found.items()}
        numeric = [name for name, text in examples.items() if is_numeric(text)]
        name = choose_field(list(examples), numeric, options)
        self.weights = ["" if name is None else found.get(name, "") for found in attributes]

    def expect(self, declared: int, line: int) -> None:
        if declared != len(self.lines):
            cause = (
                f"this declares {counted(declared, 'edge')}, but the file has {len(self.lines):,}"
            )
            raise InputError(cause, line=line)

    def numbered(self, size: int, base: int, options: Options, directed: bool | None) -> Parts:
        """A graph on the vertices base, base + 1, …, with or without edges."""
        ends = self._ends()
        numbers = _plain_numbers(ends)
        if numbers is None:
            numbers = np.array(
                [min(vertex_number(text), size + base) for text in ends], dtype=np.int64
            )
        if len(wrong := np.flatnonzero((numbers < base) | (numbers >= base + size))):
            cause = f"{quoted(ends[wrong[0]])} is not a vertex from {base} to {base + size - 1}"
            raise InputError(cause, line=self.lines[wrong[0] // 2])
        return self._parts(tuple(range(base, base + size)), numbers - base, options, directed)

    def labelled(self, options: Options, *, continental: bool = False) -> Parts:
        """A graph on whatever labels the edges have, in order of appearance."""
        ends = self._ends()
        labels: Sequence[Hashable]
        if (numbers := _plain_numbers(ends)) is not None:
            values, which = distinct(numbers)
            firsts = np.empty_like(values)
            firsts[which[::-1]] = np.arange(len(which))[::-1]
            order = np.argsort(firsts)
            labels, numbers = values[order].tolist(), inverse_permutation(order)[which]
        else:
            texts, numbers = _in_order_of_appearance(ends)
            labels, merged = _in_order_of_appearance(as_labels(texts))
            numbers = merged[numbers]
        if "" in labels:
            line = self.lines[int(np.argmax(numbers == labels.index(""))) // 2]
            raise InputError("an end of this edge is missing", line=line)
        return self._parts(tuple(labels), numbers, options, None, continental)

    def between(
        self,
        labels: tuple[Hashable, ...],
        numbers: Mapping[str, int],
        options: Options,
        directed: bool,
    ) -> Parts:
        """A graph on declared vertices, with the number of each text that names one."""
        ends = np.fromiter(map(numbers.__getitem__, self._ends()), np.int64)
        return self._parts(labels, ends, options, directed)

    def _ends(self) -> list[str]:
        ends = [""] * (2 * len(self.lines))
        ends[::2], ends[1::2] = self.tails, self.heads
        return ends

    def _parts(
        self,
        labels: tuple[Hashable, ...],
        ends: Indices,
        options: Options,
        directed: bool | None,
        continental: bool = False,
    ) -> Parts:
        weights = read_weights(self.weights, self.lines, options, continental=continental)
        return Parts(labels, ends[::2].copy(), ends[1::2].copy(), *weights, directed)


def _plain_numbers(texts: list[str]) -> Indices | None:
    """The texts as numbers, if all are digits without a leading zero. It needs no hashing."""
    joined = f" {' '.join(texts)} "
    if joined.count(" ") != len(texts) + 1 or _NOT_PLAIN.search(joined):
        return None
    numbers = np.fromstring(joined, dtype=np.int64, sep=" ")
    return numbers if numbers.max() < 10**18 else None


def _in_order_of_appearance(items: Sequence[Item]) -> tuple[list[Item], Indices]:
    """The distinct items, and each item's position among them."""
    positions: dict[Item, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(positions.__getitem__, items), np.int64, len(items))
    return list(positions), numbers


def as_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Integers if all texts are, and otherwise text, without differences that cannot be seen."""
    cleaned = [
        text if text.isascii() else unicodedata.normalize("NFC", text).strip("\u200b")
        for text in texts
    ]
    if all(_INTEGER.fullmatch(text) or _WHOLE_FLOAT.fullmatch(text) for text in cleaned):
        numbers = [int(text) if text.isdigit() else parse_number(text) for text in cleaned]
        if all(isinstance(number, int) for number in numbers):
            if len(set(numbers)) < len(numbers):
                notify("took labels such as 1 and 1.0 as the same vertex")
            return numbers
    spellings: dict[str, str] = {}
    for text in cleaned:
        outline = unicodedata.normalize("NFKC", text).casefold().rstrip(".").lstrip("0")
        if (other := spellings.setdefault(outline, text)) != text:
            notify(f"took the labels {quoted(other)} and {quoted(text)} as different vertices")
            break
    return cleaned


def vertex_number(text: str) -> int:
    """The whole number that a text means, or -2 if there is none."""
    if text.isascii() and text.isdigit() and len(text) < 600:
        return int(text)
    number = parse_number(text) if _WHOLE_FLOAT.fullmatch(text) else None
    return number if isinstance(number, int) and number >= 0 else -2


def read_count(text: str, what: str, line: int) -> int:
    if (number := vertex_number(text)) < 0:
        raise InputError(f"expected {what}, but found {quoted(text)}", line=line)
    return number


def counted(number: int, noun: str) -> str:
    return f"{quoted(number)} {noun}{'s' * (number != 1)}"


def words_by_line(text: str, comments: tuple[str, ...]) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.split()) and not words[0].startswith(comments):
            yield number, words
