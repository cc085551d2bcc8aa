"""From the cells that a reader has found to the parts of a graph."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError
from polydet.base._notices import notices_unless_failed, notify
from polydet.base._words import plural
from polydet.graphs._direction import merged
from polydet.graphs._names import choose_weight, is_weight_name
from polydet.graphs._parts import Parts
from polydet.io.graphs._cells import Cells, Table, TableBuilder
from polydet.io.graphs._options import Options
from polydet.io.graphs._weights import TextColumn, is_numeric, read_weights
from polydet.rings._numbers import parse_number, quoted

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE_FLOAT = re.compile(r"-?[0-9]{1,18}\.0+|-?[0-9]\.[0-9]{1,30}e\+[01][0-9]")

# Attributes with further names are ignored, unless they could be the weight.
_MAX_ATTRIBUTES = 100


@dataclass(frozen=True, eq=False)
class Edges:
    """Rows of a table as edges. `named` gives the column of each attribute that has a name."""

    table: Table
    ends: tuple[int, int] = (0, 1)
    weight: int | None = 2
    named: Mapping[str, int] = field(default_factory=dict)
    continental: bool = False

    @staticmethod
    def of(table: Table) -> "Edges":
        """From rows `u v` or `u v weight`."""
        if len(odd := np.flatnonzero((table.widths < 2) | (table.widths > 3))):
            found = plural(int(table.widths[odd[0]]), "field")
            cause = f"an edge is `u v` or `u v weight`, but this has {found}"
            raise InputError(cause, line=table.line(odd[0]))
        return Edges(table)

    def expect(self, declared: int, line: int) -> Self:
        if declared != len(self.table):
            cause = (
                f"this declares {plural(declared, 'edge')}, but the file has {len(self.table):,}"
            )
            raise InputError(cause, line=line)
        return self

    def numbered(self, size: int, base: int, options: Options, directed: bool | None) -> Parts:
        """A graph on the vertices base, base + 1, …, with or without edges."""
        ends = self.table.columns(*self.ends)
        numbers = vertex_numbers(ends)
        if len(wrong := np.flatnonzero((numbers < base) | (numbers >= base + size))):
            text, line = ends[wrong[:1]].tolist()[0], int(ends.lines[wrong[0]])
            raise InputError(
                f"{quoted(text)} is not a vertex from {base} to {base + size - 1}", line=line
            )
        return self._parts(tuple(range(base, base + size)), numbers - base, options, directed)

    def labelled(self, options: Options, first: Sequence[str] = ()) -> Parts:
        """A graph on the labels `first`, and then on those of the edges, in order of appearance."""
        ends = self.table.columns(*self.ends)
        if not ends.codes.all():
            raise InputError(
                "an end of this edge is missing", line=int(ends.lines[ends.codes.argmin()])
            )
        texts, which = ends.distinct()
        options.allow(vertices=len(texts))
        labels = as_labels([*first, *texts])
        if len(set(labels)) < len(labels):
            positions: dict[Hashable, int] = {}
            numbers = [positions.setdefault(label, len(positions)) for label in labels]
            return self._parts(
                tuple(positions), np.array(numbers)[len(first) + which], options, None
            )
        return self._parts(tuple(labels), len(first) + which, options, None)

    def between(
        self, ids: Mapping[str, int], labels: Sequence[Hashable], options: Options, directed: bool
    ) -> Parts:
        """A graph on declared vertices. `ids` gives the number for each text that names one."""
        ends = self.table.columns(*self.ends)
        numbers = ends.mapped(lambda text: ids.get(text, -1), np.int64)
        if len(wrong := np.flatnonzero(numbers < 0)):
            text, line = ends[wrong[:1]].tolist()[0], int(ends.lines[wrong[0]])
            raise InputError(f"no node has the id {quoted(text)}", line=line)
        return self._parts(tuple(labels), numbers, options, directed)

    def _parts(
        self, labels: tuple[Hashable, ...], ends: Indices, options: Options, directed: bool | None
    ) -> Parts:
        table = self.table
        names = {k: quoted(name) for name, k in self.named.items() if name != str(k + 1)}
        weights = table.column(table.widths.max(initial=0) if self.weight is None else self.weight)
        origin = "unweighted"
        if self.weight is not None and weights.codes.any():
            origin = f"weights from {names.get(self.weight, f'column {self.weight + 1}')}"
        columns = {
            name: TextColumn(table.column(k), options, self.continental)
            for name, k in self.named.items()
            if holds_numbers(table, k)
        }
        weight = read_weights(weights, options, continental=self.continental)
        tails, heads = ends[::2].copy(), ends[1::2].copy()
        return Parts(labels, tails, heads, weight, directed, columns, weight_origin=origin)


def holds_numbers(table: Table, column: int) -> bool:
    """Judged by the first cells that are not empty."""
    rows = table[:1000] if table[:1000].column(column).codes.any() else table
    cells = rows.column(column)
    return any(map(is_numeric, cells[cells.codes > 0][:30].tolist()))


def with_chosen_weight(
    table: Table, ends: tuple[int, int], named: Mapping[str, int], options: Options
) -> Edges:
    """Edges whose weight is the one that `options` names, or has a usual name."""
    numeric = [name for name, k in named.items() if holds_numbers(table, k)]
    chosen = choose_weight(list(named), numeric, options.weight)
    return Edges(table, ends, None if chosen is None else named[chosen], named)


class AttributedEdges:
    """Collects edges whose attributes have names."""

    def __init__(self, options: Options) -> None:
        self._options, self._builder = options, TableBuilder()
        self._columns: dict[str, int] = {}
        self._count = 0

    def add(self, line: int, tail: str, head: str, attributes: Mapping[str, str]) -> None:
        columns = self._columns
        if not attributes.keys() <= columns.keys():
            for name in attributes:
                wanted = is_weight_name(name) or name == self._options.weight
                if name not in columns and len(columns) < _MAX_ATTRIBUTES * (1 + wanted):
                    columns[name] = 2 + len(columns)
        self._builder.add(line, [tail, head, *[attributes.get(name, "") for name in columns]])
        self._count += 1
        if self._count > self._options.limits.edges:
            self._options.allow(edges=self._count, line=line)

    def edges(self) -> Edges:
        table = self._builder.table()
        return with_chosen_weight(table, (0, 1), self._columns, self._options)


def with_merged_arcs(parts: Parts) -> Parts:
    result = merged(parts)
    if lone := np.count_nonzero(parts.tails != parts.heads) - 2 * (
        len(parts.tails) - len(result.tails)
    ):
        notify(
            f"took {plural(int(lone), 'arc')} without an equal opposite as undirected; --directed "
            "keeps arcs"
        )
    return result


def as_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Integers if all texts are, and otherwise text, without differences that cannot be seen."""
    cleaned = [
        text if text.isascii() else unicodedata.normalize("NFC", text).strip("\u200b")
        for text in texts
    ]
    if all(_INTEGER.fullmatch(text) or _WHOLE_FLOAT.fullmatch(text) for text in cleaned):
        numbers = [int(text) if text.isdigit() else parse_number(text) for text in cleaned]
        if all(isinstance(number, int) for number in numbers):
            if len(set(numbers)) < len(set(cleaned)):
                notify("took labels such as 1 and 1.0 as the same vertex")
            return numbers
    spellings: dict[str, str] = {}
    joined = " ".join(["", *cleaned, ""])
    one_case = joined.isascii() and joined in (joined.lower(), joined.upper())
    for text in (
        cleaned if not one_case or any(odd in joined for odd in (" 0", ". ", "\x1b")) else ()
    ):
        outline = text if text.isascii() else unicodedata.normalize("NFKC", text)
        outline = re.sub(r"\x1b\[[\d;]*m", "", outline) if "\x1b" in outline else outline
        other = spellings.setdefault(outline.casefold().rstrip(".").lstrip("0"), text)
        if other != text:
            notify(f"took the labels {quoted(other)} and {quoted(text)} as different vertices")
            break
    return cleaned


def distinct_labels(*candidates: Sequence[str]) -> Sequence[Hashable]:
    """Labels from the first candidate that gives each vertex its own. The last one must."""
    for texts in candidates:
        if len(set(texts)) == len(texts):
            with suppress(InputError), notices_unless_failed():
                if len(set(labels := as_labels(texts))) < len(texts):
                    raise InputError("two labels are the same number")
                return labels
    return candidates[-1]


def vertex_attributes(records: Sequence[Mapping[str, str]]) -> dict[str, list[int | None]]:
    """The attributes of vertices that are whole numbers, such as limits on their degrees."""
    examples = {name: text for record in records for name, text in record.items()}
    names = [name for name, text in examples.items() if vertex_number(text) >= 0]
    return {
        name: [None if name not in record else vertex_number(record[name]) for record in records]
        for name in names[:_MAX_ATTRIBUTES]
    }


def vertex_number(text: str) -> int:
    """The whole number that a text means, or -2 if there is none."""
    if text.isascii() and text.isdigit() and len(text) < 600:
        return int(text)
    number = parse_number(text) if _WHOLE_FLOAT.fullmatch(text) else None
    return number if isinstance(number, int) and number >= 0 else -2


def vertex_numbers(cells: Cells) -> Indices:
    return cells.mapped(lambda text: min(vertex_number(text), 2**62), np.int64)


def read_count(text: str, what: str, line: int) -> int:
    if (number := vertex_number(text)) < 0:
        raise InputError(f"expected {what}, but found {quoted(text)}", line=line)
    return number
