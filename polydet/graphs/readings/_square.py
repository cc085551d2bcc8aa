"""Finding a square matrix in a table: its header, its labels, and which of its cells are there."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from operator import eq

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError, located
from polydet.base._words import plural
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import tabulate
from polydet.tables._cells import Cells, Sheet, Table
from polydet.tables._lines import numbered_lines
from polydet.tables._margins import Body, count_short_titles, without_total_column
from polydet.tables._names import are_counted, is_index_name, is_total_name
from polydet.tables._numerals import is_numeric, whole_number

_MISSING = re.compile(r"|-+|[–—∞.]|[+-]?inf(inity)?|nan|n/?a|null|none", re.IGNORECASE)
_ZERO = re.compile(r"[+-]?(0+[.,]?0*|[.,]0+)([eE][+-]?\d+)?|false", re.IGNORECASE)

# Strict PHYLIP gives each name this many characters, which may include spaces.
_NAME_WIDTH = 10


@dataclass(frozen=True, eq=False)
class Square:
    """The cells of a matrix, row after row. The other half of a triangle is empty."""

    cells: Cells
    size: int
    labels: Sequence[str] | None
    header: Sequence[str]  # The row above the entries, if there is one.
    has_row_labels: bool
    has_count: bool = False  # Whether a line above it gives its size.
    skipped: tuple[str, ...] = ()

    @cached_property
    def present(self) -> Array:
        return ~self.cells.mapped(_MISSING.fullmatch).reshape(self.size, self.size)

    @cached_property
    def is_triangle(self) -> bool:
        return not (np.tril(self.present, -1).any() and np.triu(self.present, 1).any())

    @cached_property
    def is_hollow(self) -> bool:
        return self.cells[:: self.size + 1].all(_is_nothing)

    @cached_property
    def has_constant_diagonal(self) -> bool:
        return not np.ptp(self.cells.codes[:: self.size + 1])

    @cached_property
    def is_symmetric(self) -> bool:
        codes = self.cells.codes.reshape(self.size, self.size)
        return self.is_triangle or np.array_equal(codes, codes.T)


def _is_nothing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text) or _ZERO.fullmatch(text))


def _is_entry(text: str) -> bool:
    return is_numeric(text) or _is_nothing(text) or text.lower() == "true"


def resembles_matrix(table: Table) -> bool:
    """Tell whether the table is about square, with a slanted line of zeros through most of it."""
    width = int(table.widths.max())
    if width < 4 or abs(len(table) - width) > 4:
        return False
    corner = [table.row(k)[:20] for k in range(min(20, len(table)))]
    slants = Counter(
        j - i for i, row in enumerate(corner) for j, text in enumerate(row) if _ZERO.fullmatch(text)
    )
    return max(slants.values(), default=0) >= max(3, min(width, 20) - 3)


def declared_size(table: Table) -> int | None:
    """Return the size on a first line `n` or `n n`, unless that could be a triangle's tip."""
    first = table.row(0)
    size = whole_number(first[0]) if len(first) <= 2 and len(set(first)) == 1 else -1
    return size if 1 < size <= len(table) else None


def find_square(sheet: Sheet, options: Options) -> Square:
    if not len(sheet.table):
        raise InputError("there is no matrix")
    if sheet.is_named:
        options = replace(options, header=True)
    body = Body(sheet.table).below_titles(0 if sheet.is_named else count_short_titles(sheet.table))
    body = _without_lone_totals(body)
    size = None if sheet.is_named else declared_size(body.table)
    if size is None:
        square = _with_or_without_labels(_without_row_numbers(body.table), None, options)
    else:
        square = _below_size(replace(sheet, table=body.table), size, options)
    return replace(square, skipped=body.skipped)


def _without_lone_totals(body: Body) -> Body:
    """Drop totals for the rows alone, or for the columns alone. With both, the table is square."""
    body = without_total_column(body)
    table = body.table
    name = table.row(-1)[0]
    if len(table) > 2 and is_total_name(name) and name not in table.row(0):
        return body.keep(slice(-1), f"{table.place(-1)} as a row of totals")
    return body


def _without_row_numbers(table: Table) -> Table:
    """Drop a frame's index, if a column with the rows' labels follows it."""
    first = table.row(0)
    rows = table[1:]
    is_indexed = len(first) == len(rows) + 2 and is_index_name(first[0])
    return (
        table.without_columns(1) if is_indexed and are_counted(rows.column(0).tolist()) else table
    )


def _below_size(sheet: Sheet, size: int, options: Options) -> Square:
    """Try each of PHYLIP's layouts, and then the first line as a row like any other."""
    errors = []
    for rows, has_names in _phylip_rows(sheet, size):
        try:
            if has_names:
                return replace(_arranged(rows, False, True, size), has_count=True)
            return replace(_with_or_without_labels(rows, size, options), has_count=True)
        except InputError as error:
            errors.append(error)
    try:
        return _with_or_without_labels(sheet.table, None, options)
    except InputError:
        raise errors[0] from None


def _phylip_rows(sheet: Sheet, size: int) -> Iterator[tuple[Table, bool]]:
    """Yield the rows as they stand, with wrapped lines joined, and with names of a fixed width.

    Each comes with whether its first column is known to hold names.
    """
    rows = sheet.table[1:]
    if _has_numbers_as_names(rows, size):
        yield rows, True
    yield rows, False
    for unwrapped in _unwrapped(rows, size):
        yield unwrapped, False
    lines = islice(numbered_lines(sheet.text), sheet.table.line(0), None)
    strict = tabulate((k, _split_strictly(line)) for k, line in lines if line.strip())
    for unwrapped in _unwrapped(strict, size):
        yield unwrapped, False


def _has_numbers_as_names(rows: Table, size: int) -> bool:
    """Tell whether the rows of a lower triangle start with numbers that name them.

    Without names, the same shape is a triangle with its diagonal, which is constant.
    """
    if len(rows) != size or not np.array_equal(rows.widths, np.arange(1, size + 1)):
        return False
    last_cells = rows.codes[rows.starts + rows.widths - 1]
    return rows.column(0).are_distinct() and bool(np.ptp(last_cells))


def _split_strictly(line: str) -> list[str]:
    if line[0].isspace():
        return line.split()
    return [line[:_NAME_WIDTH].strip(), *line[_NAME_WIDTH:].split()]


def _unwrapped(table: Table, size: int) -> Iterator[Table]:
    """Cut the cells anew into rows with a name: those of a square, or of either triangle."""
    cells = table.cells()
    steps = np.arange(size)
    line_starts = np.cumsum(table.widths) - table.widths
    for widths in (np.full(size, size + 1), steps + 1, steps + 2, size - steps, size + 1 - steps):
        starts = np.cumsum(widths) - widths
        if widths.sum() == len(cells) and np.isin(starts, line_starts).all():
            codes = np.append(0, cells.codes)
            values = None if cells.values is None else np.append(np.array(None), cells.values)
            yield Table(table.texts, codes, starts + 1, widths, cells.lines[starts], values)


def _with_or_without_labels(table: Table, size: int | None, options: Options) -> Square:
    """Text must be a label. Numbers are labels only if the table is no matrix without them."""
    first = table.row(0)
    below = table[1:]
    has_text_rows = not below.column(0).all(_is_entry)
    # An empty corner is that of a header, unless the whole diagonal is empty.
    has_corner = not first[0] and (
        are_counted(first[1:]) or not below[:1].column(1).all(_MISSING.fullmatch)
    )
    has_corner |= _has_number_in_corner(table)
    has_text_header = not all(map(_is_entry, first[1:] if has_text_rows else first))
    if options.header is not None:
        headers = [options.header]
    else:
        headers = [True] if has_text_header or has_corner else [False, True]
    errors = []
    for header in headers:
        needs_row_labels = has_text_rows or (header and not first[0])
        for row_labels in [True] if needs_row_labels else [False, True]:
            try:
                square = _arranged(table, header, row_labels, size)
            except InputError as error:
                errors.append(error)
                continue
            is_guess = len(headers) > 1 if header else row_labels and not has_text_rows
            names = first[-square.size :] if header else []
            names_agree = not (header and row_labels) or names == below.column(0).tolist()
            if (
                not is_guess
                or (square.is_hollow and names_agree)
                or (header and are_counted(names))
            ):
                return square
    raise errors[0] if errors else InputError("this is no matrix", line=table.line(0))


def _has_number_in_corner(table: Table) -> bool:
    """Tell whether counted labels surround a zero diagonal, with a number in their corner."""
    corner, *names = table.row(0)
    if len(names) < 3 or _is_nothing(corner) or not are_counted(names):
        return False
    below = table[1:]
    return names == below.column(0).tolist() and below[:1].column(1).all(_is_nothing)


def _arranged(table: Table, header: bool, row_labels: bool, size: int | None) -> Square:
    """Place the cells in a square, given whether the first row and the first column are labels."""
    body = table[int(header) :]
    rows = body.without_columns(int(row_labels))
    top = table.line(0)
    cells = rows.cells()
    if not len(cells):
        raise InputError("the matrix has no entries", line=top)
    if not cells.all(_is_entry):
        wrong = cells[~cells.mapped(_is_entry)][:1]
        raise InputError(f"{quoted(wrong.tolist()[0])} is not a number", line=int(wrong.lines[0]))
    names = table.row(0) if header else []
    across = names
    down = body.column(0).tolist() if row_labels else []
    if across and down and (not across[0] or len(across) > max(len(down), rows.widths.max())):
        across = across[1:]  # Without the corner.
    with located(line=top):
        labels, left, order = _labels(across, down)
    if labels and size not in (None, len(labels)):
        cause = f"expected {plural(size or 0, 'label')}, but found {len(labels):,}"
        raise InputError(cause, line=top)
    size, first_row, lefts = _shape(rows, len(labels) or size, left)
    row_starts = np.cumsum(rows.widths) - rows.widths
    columns = np.arange(len(cells)) + np.repeat(lefts - row_starts, rows.widths)
    places = size * np.repeat(first_row + np.arange(len(rows)), rows.widths)
    places += columns if order is None else order[columns]
    return Square(_scattered(cells, places, size**2), size, labels or None, names, row_labels)


def _scattered(cells: Cells, places: Indices, count: int) -> Cells:
    """Return `count` cells, which are empty but for these places."""
    codes, lines = np.zeros((2, count), dtype=np.int32)
    codes[places] = cells.codes
    lines[places] = cells.lines
    if cells.values is None:
        return Cells(cells.texts, codes, lines)
    values = np.empty(count, dtype=object)
    values[places] = cells.values
    return Cells(cells.texts, codes, lines, values)


def _labels(across: list[str], down: list[str]) -> tuple[list[str], int, Indices | None]:
    """Return the vertices' labels, the number of the first column, and any order of the columns."""
    if any(len(set(labels) - {""}) < len(labels) for labels in (across, down)):
        raise InputError("the labels of a matrix must all differ")
    if across == down or not (across and down):
        return across or down, 0, None
    # R prints distances without the first row and the last column. Others do the opposite.
    if across[1:] == down[:-1] and across[0] not in down:
        return [across[0], *down], 0, None
    if across[:-1] == down[1:] and down[0] not in across:
        return [down[0], *across], 1, None
    if set(across) == set(down):
        positions = {label: k for k, label in enumerate(down)}
        return down, 0, np.array([positions[label] for label in across])
    # R makes column names valid identifiers, and pandas numbers rows that have no labels.
    simple = [
        [re.sub(r"^[XV](?=\d)|\W", "", label).casefold() for label in labels]
        for labels in (across, down)
    ]
    if simple[0] == simple[1]:
        return down, 0, None
    mostly_agree = 2 * sum(map(eq, across, down)) > len(down)
    if len(across) == len(down) and are_counted(down) and not mostly_agree:
        return across, 0, None
    both = set(across) & set(down)
    odd = next(label for label in (*down, *across) if label not in both)
    raise InputError(f"the rows and the columns have different labels, such as {quoted(odd)}")


def _shape(rows: Table, size: int | None, left: int) -> tuple[int, int, Indices]:
    """Return the size, the number of the first row, and the first column of each row."""
    widths = rows.widths
    count = len(rows)
    steps = set(np.diff(widths).tolist())
    lefts = np.full(count, left)
    lower = steps == {1}
    upper = steps == {-1} and rows[widths > 0].column(0).codes.all()
    if (lower or upper) and widths.min() <= 1:
        size = size or count + (not _has_diagonal(rows, lower))
        if size - count in (0, 1) and size - widths.max() in (0, 1):
            return (size, size - count, 0 * lefts) if lower else (size, 0, size - widths)
    size = size or max(int(widths.max()), count)
    # Empty cells at the end of a row leave no trace, and nor does an empty last row.
    ragged = not (rows.has_lines and rows.cells().codes.all())
    if (wrong := (widths + left > size) if ragged else (widths + left != size)).any():
        cause = f"expected {plural(size - left, 'entry')}, but found {widths[wrong.argmax()]:,}"
        raise InputError(cause, line=rows.line(wrong.argmax()))
    if count != size and not (count == size - 1 and (ragged or left)):
        raise InputError(f"expected {plural(size, 'row')}, but found {count:,}", line=rows.line(-1))
    return size, 0, lefts


def _has_diagonal(rows: Table, lower: bool) -> bool:
    """Judge by the cells at the slanted edge of a triangle."""
    edge = Cells(rows.texts, rows.codes[rows.starts + (rows.widths - 1) * lower], rows.lines)
    if not edge.all(_is_nothing) and len(rows) > 2 and not np.ptp(edge.codes):
        raise InputError(
            "cannot tell whether this triangle has a diagonal; put the number of vertices above it",
            line=rows.line(0),
        )
    return edge.all(_is_nothing)
