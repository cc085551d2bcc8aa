"""The rows and columns around the body of a table: titles, units, totals and row names.

Edges, matrices and points share these rules. None of them gives a notice, since a reading may be
tried and dropped. Each says in `Body.skipped` what it has left out.
"""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from polydet.base._errors import PolydetError
from polydet.base._notices import notify
from polydet.rings._numbers import quoted
from polydet.tables._cells import Row, Sheet, Table
from polydet.tables._names import is_total_name
from polydet.tables._numerals import is_numeric, read_numbers, whole_numbers

# A header, and titles above it, are looked for in this many rows.
TOP_ROWS = 30

_UNIT = re.compile(r"[(\[].*[)\]]|-+")
# A total may differ from the exact sum by this share, since it was added up in doubles.
_SUM_TOLERANCE = Fraction(1, 10**9)


@dataclass(frozen=True, eq=False)
class Body:
    """The rows of a table that hold data, and a phrase for each margin that was left out."""

    table: Table
    skipped: tuple[str, ...] = ()

    def keep(self, rows: slice, skipped: str) -> "Body":
        return Body(self.table[rows], (*self.skipped, skipped))

    def below_titles(self, count: int) -> "Body":
        if not count:
            return self
        return self.keep(slice(count, None), f"the title above {self.table.place(count)}")

    def notify_of_margins(self) -> None:
        """Say what was skipped, and whether a row that was kept is named like a total."""
        for margin in self.skipped:
            notify(f"skipped {margin}")
        table = self.table
        name = table.row(-1)[0] if len(table) > 2 else ""
        if is_total_name(name) and not table[-1:].column(0).among(table[:-1].cells()).any():
            notify(
                f"took {quoted(name)} in {table.place(-1)} as a vertex, since it sums nothing up; "
                "if it is a total, remove that row"
            )


def count_short_titles(table: Table) -> int:
    """Count the rows at the top that hold a few words above rows of at least twice their width.

    The first row of a triangle is short too, but the last two rows of a triangle differ.
    """
    if len(table) < 4 or table.widths[-2] != table.widths[-1]:
        return 0
    for count in range(min(5, len(table) - 3)):
        first = table.row(count)[0]
        if 2 * table.widths[count] > table.widths[-1] or not first or is_numeric(first):
            return count
    return min(5, len(table) - 3)


def commented_header(sheet: Sheet, line: int, width: int) -> Row | None:
    """Return the last comment above this line that has a field for each column."""
    above = [row for row in sheet.comments if row[0] < line and len(row[1]) == width]
    return above[-1] if above else None


def without_repeats(table: Table, header: Table) -> Table:
    """Drop the rows that repeat the one row of `header`, as they do where files were joined."""
    if any(map(is_numeric, header.row(0))):  # Such as 0, 1, 2, which is also an edge.
        return table
    names = header.cells().codes
    repeats = table.widths == len(names)
    for k in reversed(range(len(names))):
        if not repeats.any():
            return table
        repeats &= table.column(k).codes == names[k]
    return table[~repeats]


def has_row_names(table: Table) -> bool:
    """Tell whether every row starts with a name of its own, as R's `write.table` writes it."""
    return len(table) > 0 and np.ptp(table.widths) == 0 and table.column(0).are_distinct()


def has_row_numbers(table: Table) -> bool:
    return np.array_equal(whole_numbers(table.column(0)), np.arange(1, len(table) + 1))


def without_units(body: Body, *, is_header: bool = False) -> Body:
    """Drop a second row of the header: one that has words where all other rows have numbers.

    Words in place of numbers could also be a mistake in the data. So the row must be known to be a
    header, or look like none of the data.
    """
    table = body.table
    if len(table) < 2 or any(map(is_numeric, table.row(0))):
        return body
    first = table.row(0)
    rest = table[1:]
    if table[:1].cells().filled().among(rest.cells()).any():
        return body
    columns = range(min(int(rest.widths[0]), TOP_ROWS))
    numeric = [k for k in columns if rest.column(k).all(is_numeric)]
    lacks_labels = len(first) < 2 or not all(first[:2]) or first[0] == first[1]
    has_units = any(map(_UNIT.fullmatch, first[2:]))
    if numeric and (is_header or lacks_labels or has_units or numeric[:2] == [0, 1]):
        margin = f"{table.place(0)} as a row of units, or a second row of the header"
        return body.keep(slice(1, None), margin)
    return body


def without_totals(body: Body) -> Body:
    """Drop a last row that sums up the others."""
    if len(body.table) > 1 and _ends_in_totals(body.table):
        return body.keep(slice(-1), f"{body.table.place(-1)} as a row of totals")
    return body


def _ends_in_totals(table: Table) -> bool:
    """A row of totals has no words but `Total` and the like. It has gaps, or the right sum."""
    last = table.row(-1)
    words = [field for field in last if field and not is_numeric(field)]
    if not all(map(is_total_name, words)):
        return False
    if not words:
        return "" in last[:2] and _is_sum(table, len(last) - 1)
    cells = table[-1:].cells()
    names_a_vertex = cells[cells.mapped(words.__contains__)].among(table[:-1].cells()).any()
    if names_a_vertex:
        return False
    has_gaps = len(last) < table.widths[-2] or "" in last or len(words) > 1
    return has_gaps or (last[0] == words[0] and _is_sum(table, len(last) - 1))


def _is_sum(table: Table, column: int) -> bool:
    cells = table.column(column).filled()
    values, which = cells.distinct_values()
    try:
        numbers = np.array(read_numbers(values, which, cells, None, False), dtype=object)[which]
    except PolydetError:
        return False
    return bool(abs(numbers[:-1].sum() - numbers[-1]) <= _SUM_TOLERANCE * abs(numbers[-1]))


def without_total_column(body: Body) -> Body:
    """Drop a last column that is named like a total in the first row, if no row has its name."""
    table = body.table
    name = table.row(0)[-1]
    if len(table) < 2 or not is_total_name(name) or name == table.row(-1)[0]:
        return body
    widest = int(table.widths[1:].max())
    cut = table.cut_to(widest - 1)
    widths = np.append(table.widths[0] - 1, cut.widths[1:])
    return Body(
        replace(cut, widths=widths), (*body.skipped, f"the column {quoted(name)} of totals")
    )
