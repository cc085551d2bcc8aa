"""Where the edges of a table begin: below any titles, and below a header if there is one."""

from collections import Counter
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._names import is_weight_name, paired_ends, usual_ends
from polydet.graphs.readings._options import Options
from polydet.tables._cells import Row, Sheet, Table
from polydet.tables._margins import (
    TOP_ROWS,
    Body,
    commented_header,
    has_row_names,
    has_row_numbers,
    without_repeats,
)
from polydet.tables._numerals import is_numeric, whole_numbers


class _Kind(Enum):
    TITLE = auto()
    HEADER = auto()
    EDGE = auto()


class Top(NamedTuple):
    header: Row | None
    body: Body


def find_top(sheet: Sheet, options: Options) -> Top:
    """Split a table into its header and the rows below."""
    table = sheet.table
    width = Counter(table.widths[: 8 * TOP_ROWS][::-1].tolist()).most_common(1)[0][0]
    titles, kind = _first_row_of_content(sheet, width, options)
    body = Body(table).below_titles(titles)
    if kind is _Kind.HEADER:
        header = table.line(titles), table.row(titles)
        below = without_repeats(body.table[1:], body.table[:1])
        return Top(header, Body(below, body.skipped))
    above = commented_header(sheet, table.line(titles), width)  # As NumPy's `savetxt` writes it.
    if above and options.header is None and (usual_ends(above[1]) or options.source in above[1]):
        return Top(above, body)
    return Top(None, body)


def _first_row_of_content(sheet: Sheet, width: int, options: Options) -> tuple[int, _Kind]:
    if sheet.is_named:
        return 0, _Kind.HEADER
    for position in range(0 if options.header is False else min(TOP_ROWS, len(sheet.table))):
        kind = _TopRow(sheet.table[position:], width, sheet.separator, options).kind()
        if kind is not _Kind.TITLE:
            return position, kind
    return 0, _Kind.EDGE


def starts_with_row_names(table: Table) -> bool:
    """Tell whether an extra field in each row is its name, and not half of a number such as 1,5."""
    if not has_row_names(table):
        return False
    if has_row_numbers(table):
        return True
    names = table.column(0)
    ascend = np.all(np.diff(whole_numbers(names)) > 0)
    are_no_vertices = ascend or not names.among(table.columns(1, 2)).any()
    return bool(len(table) > 1 and are_no_vertices and table.column(2).among(table.column(1)).any())


class _TopRow:
    """The first of some rows, most of which have `width` fields."""

    def __init__(self, rows: Table, width: int, separator: str, options: Options) -> None:
        self.rows = rows
        self.width = width
        self.separator = separator
        self.options = options
        self.fields = rows.row(0)
        self.below = rows[1:]
        self.numeric = list(map(is_numeric, self.fields))
        self.is_full = len(self.fields) == width

    def kind(self) -> _Kind:
        """Apply the rules, from the surest down. A title has no vertex, nor an edge's shape."""
        if self._is_asked_for() or (self._has_known_names and len(self.fields) > 2):
            return _Kind.HEADER
        if self._names_the_ends_beside_numbers():
            return _Kind.HEADER
        if self._numbers_the_columns():
            return self._numbers_as_header_or_edge()
        if self._has_shape_of_edge() or not len(self.below):
            return _Kind.EDGE
        if self._names_a_vertex():
            if self._has_known_names and max(map(len, self.fields)) > 2:
                cause = "this could be a header or an edge; settle it with --header or --no-header"
                raise InputError(cause, line=self.rows.line(0))
            return _Kind.EDGE
        if self._has_known_names or self._stands_above_row_names():
            return _Kind.HEADER
        if not self.is_full or self._header_follows:
            return _Kind.TITLE
        return self._guess()

    def _names_the_ends_beside_numbers(self) -> bool:
        """Tell whether this is a header like `source,target,2020`."""
        ends = self.fields[:2]
        if not any(self.numeric) or not usual_ends(ends) or max(map(len, ends)) < 3:
            return False
        return not self._names_a_vertex()

    def _is_asked_for(self) -> bool:
        options = self.options
        if options.header and len(self.fields) >= self.width:
            return True
        given = {str(column) for column in (options.source, options.target) if column is not None}
        return any(field in given and not is_numeric(field) for field in self.fields)

    @cached_property
    def _header_follows(self) -> bool:
        return any(usual_ends(self.below.row(k)) for k in range(min(TOP_ROWS, len(self.below))))

    @cached_property
    def _has_known_names(self) -> bool:
        if any(self.numeric):
            return False
        names_weight = any(len(field) > 3 and is_weight_name(field) for field in self.fields)
        return bool(usual_ends(self.fields)) or (
            self.is_full and names_weight and not self._header_follows
        )

    def _numbers_the_columns(self) -> bool:
        """Tell whether this is 0, 1, 2, as pandas names the columns that have no names."""
        names = self.fields if self.fields[0] else self.fields[1:]
        counts = len(names) > 1 and names == list(map(str, range(len(names))))
        return self.is_full and counts and len(self.below) > 0

    def _numbers_as_header_or_edge(self) -> _Kind:
        ends = self.below.columns(0, 1)
        if not self.fields[0] or not any(map(is_numeric, ends[:1000].tolist())):
            return _Kind.HEADER
        if self.separator != " " and (len(self.fields) > 2 or not _may_follow_zero_one(self.below)):
            notify(
                f"took {self.rows.place(0)} as an edge; if it numbers the columns as pandas does, "
                "add --header"
            )
        return _Kind.EDGE

    def _has_shape_of_edge(self) -> bool:
        return (self.is_full and any(self.numeric[2:])) or all(self.numeric[:2])

    def _names_a_vertex(self) -> bool:
        others = self.below
        if self._has_known_names:
            others = without_repeats(others, self.rows[:1])
        return bool(self.rows[:1].columns(0, 1).filled().among(others.columns(0, 1)).any())

    def _stands_above_row_names(self) -> bool:
        lacks_one = len(self.fields) == self.width - 1 > 1
        return lacks_one and not any(self.numeric) and starts_with_row_names(self.below)

    def _guess(self) -> _Kind:
        """Judge a full row of words, of which none is a vertex or a known name."""
        place = self.rows.place(0)
        ends_are_numbers = self.below.columns(0, 1).all(is_numeric)
        if paired_ends(self.fields) and (self.width > 2 or ends_are_numbers):
            return _Kind.HEADER
        if self.width == 2 and not ends_are_numbers:
            notify(f"took {place} as an edge; if it names the columns, add --header")
            return _Kind.EDGE
        if any(map(is_numeric, self.below[:2].cells().tolist())):
            notify(f"took {place} as the names of the columns; if not, add --no-header")
            return _Kind.HEADER
        return _Kind.TITLE


def _may_follow_zero_one(edges: Table) -> bool:
    """Tell whether the edge 0 1 would start this list: it is sorted, has 0, and lacks that edge."""
    tails, heads = whole_numbers(edges.columns(0, 1)).reshape(-1, 2).T
    has_zero = min(tails.min(), heads.min()) <= 0
    has_that_edge = np.any((tails == 0) & (heads == 1))
    return bool(has_zero and not has_that_edge and np.all(np.diff(tails) >= 0))
