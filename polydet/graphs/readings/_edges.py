"""From rows that a reader has found to be edges, to the parts of a graph."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError
from polydet.base._notices import held_notices
from polydet.base._words import plural
from polydet.graphs._account import Account, Role
from polydet.graphs._column import Column
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import as_labels, hashable
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weights import (
    choose_weight,
    deferred_column,
    holds_numbers_or_flags,
    read_column,
)
from polydet.rings._numbers import quoted
from polydet.tables._cells import Cells, Table
from polydet.tables._names import column_title, is_index_name
from polydet.tables._numerals import BOOLEANS, is_numeric, whole_numbers

# With more edges, no answer in symbols could be held.
_MAX_SYMBOLIC = 10**4


@dataclass(frozen=True, eq=False)
class Edges:
    """Rows of a table as edges.

    Attributes:
        ends, weight: Their columns.
        named: The column of each further attribute, by the name that a user gives for it.
        header: The name of every column, empty if it has none. None if a format fixes the columns.
        direction: A column that says whether the edges are arcs.
    """

    table: Table
    ends: tuple[int, int] = (0, 1)
    weight: int | None = 2
    named: Mapping[str, int] = field(default_factory=dict)
    header: Sequence[str] | None = None
    direction: int | None = None
    continental: bool = False

    @staticmethod
    def of(table: Table) -> "Edges":
        """Take rows `u v` or `u v weight`."""
        odd = np.flatnonzero((table.widths < 2) | (table.widths > 3))
        if len(odd):
            found = plural(int(table.widths[odd[0]]), "field")
            cause = f"an edge is `u v` or `u v weight`, but this has {found}"
            raise InputError(cause, line=table.line(odd[0]))
        return Edges(table)

    @staticmethod
    def with_attributes(table: Table, named: Mapping[str, int], options: Options) -> "Edges":
        """Take rows with two ends and then attributes, among which the weight is chosen."""
        return Edges(table, weight=choose_weight(table, named, options), named=named)

    def expect(self, declared: int, line: int) -> Self:
        if declared != len(self.table):
            found = f"the file has {len(self.table):,}"
            raise InputError(f"this declares {plural(declared, 'edge')}, but {found}", line=line)
        return self

    def numbered(self, size: int, base: int, options: Options, directed: bool | None) -> Parts:
        """Return a graph on the vertices base, base + 1, …, with or without edges."""
        ends = self.table.columns(*self.ends)
        numbers = whole_numbers(ends) - base
        wrong = ends[(numbers < 0) | (numbers >= size)][:1]
        if len(wrong):
            cause = f"{quoted(wrong.tolist()[0])} is not a vertex from {base} to {base + size - 1}"
            raise InputError(cause, line=int(wrong.lines[0]))
        return self._parts(range(base, base + size), numbers, options, directed)

    def labelled(self, options: Options, first: Sequence[str] = ()) -> Parts:
        """Return a graph on the labels `first`, and then on the edges' in order of appearance."""
        ends = self._filled_ends()
        if not options.is_file:
            values, which = ends.distinct_values()
            return self._parts(hashable(values), which, options, None)
        texts, which = ends.distinct()
        options.allow(vertices=len(texts))
        labels = as_labels([*first, *texts])
        which += len(first)
        if len(set(labels)) == len(labels):
            return self._parts(labels, which, options, None)
        positions: dict[Hashable, int] = {}
        numbers = np.array([positions.setdefault(label, len(positions)) for label in labels])
        return self._parts(list(positions), numbers[which], options, None)

    def between(
        self, ids: Mapping[str, int], labels: Sequence[Hashable], options: Options, directed: bool
    ) -> Parts:
        """Return a graph on declared vertices. `ids` has the number for each text of an end."""
        ends = self.table.columns(*self.ends)
        numbers = ends.mapped(lambda text: ids.get(text, -1), np.int64)
        wrong = ends[numbers < 0][:1]
        if len(wrong):
            self._filled_ends()
            cause = f"no node has the id {quoted(wrong.tolist()[0])}"
            raise InputError(cause, line=int(wrong.lines[0]))
        return self._parts(labels, numbers, options, directed)

    def _filled_ends(self) -> Cells:
        ends = self.table.columns(*self.ends)
        if ends.codes.all():
            return ends
        at = int(ends.codes.argmin())
        column = column_title(self.ends[at % 2], self.header or ())
        cause = f"an end of this edge is missing: {column} has no value"
        raise InputError(cause, line=int(ends.lines[at]))

    def _parts(
        self, labels: Sequence[Hashable], ends: Indices, options: Options, directed: bool | None
    ) -> Parts:
        table = self.table
        tails, heads = ends[::2].copy(), ends[1::2].copy()
        weight = Column(np.ones_like(tails))
        origin = None
        if self.weight is not None and options.weight is not None:
            cells = table.column(self.weight)
            weight = read_column(cells, options, continental=self.continental)
            origin = self.weight if cells.codes.any() else None
        columns = {
            name: deferred_column(table, k, options, self.continental)
            for name, k in self.named.items()
            if holds_numbers_or_flags(table, k)
        }
        if options.weight is None and (usual := self._usual_weight(options)) is not None:
            columns.setdefault(USUAL, deferred_column(table, usual, options, self.continental))
        account = self._account(origin)
        parts = Parts(tuple(labels), tails, heads, weight, directed, columns, account=account)
        parts = replace(parts, expressions=self._expressions())
        return parts.rounded(options.round)  # Before any reader compares opposite arcs.

    def _expressions(self) -> dict[str, Array]:
        if len(self.table) > _MAX_SYMBOLIC:
            return {}
        columns = {name: self.table.column(k) for name, k in self.named.items()}
        return {
            name: np.array(cells.tolist(), dtype=object) if cells.values is None else cells.values
            for name, cells in columns.items()
            if not cells.filled().all(lambda text: is_numeric(text) or text.lower() in BOOLEANS)
        }

    def _usual_weight(self, options: Options) -> int | None:
        """Find the column that would be the weight, so that it can serve as a multiplicity."""
        if self.weight is not None or not self.named:
            return self.weight
        with suppress(InputError), held_notices():
            return choose_weight(self.table, self.named, replace(options, weight=USUAL))
        return None

    def _account(self, weight: int | None) -> Account:
        roles = {self.direction: Role.DIRECTION, weight: Role.WEIGHT}
        if self.header is None:
            titles = {k: quoted(name) for name, k in self.named.items()}
        else:
            titles = {k: column_title(k, self.header) for k in range(len(self.header))}
            roles |= {self.ends[0]: Role.SOURCE, self.ends[1]: Role.TARGET}
            if any(self.header) and is_index_name(self.header[0]):
                roles.setdefault(0, Role.INDEX)
        columns = tuple((title, roles.get(k, Role.UNUSED)) for k, title in titles.items())
        if weight is None:
            return Account(weights="unweighted", columns=columns)
        origin = f"weights from {titles[weight]}" if weight in titles else ""
        return Account(weights=origin, columns=columns)
