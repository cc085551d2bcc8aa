"""Finding a square matrix in a table: its header, its labels, and which of its cells are there."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError, located
from polydet.base._words import plural
from polydet.io.graphs._building import vertex_number
from polydet.io.graphs._cells import Cells, Table, numbered_lines, tabulate
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import Sheet
from polydet.io.graphs._weights import is_numeric
from polydet.rings._numbers import quoted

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


def _is_title(rows: Table) -> bool:
    """A short row of words above whole rows. The first row of a triangle is short too."""
    is_short = 2 * rows.widths[0] <= rows.widths[-1] and rows.widths[-2] == rows.widths[-1]
    return bool(is_short and not is_numeric(rows.row(0)[0]) and rows.row(0)[0])


def resembles_matrix(table: Table) -> bool:
    """Whether the table is about square, with a slanted line of zeros through most of it."""
    width = int(table.widths.max())
    if width < 4 or abs(len(table) - width) > 4:
        return False
    corner = [table.row(k)[:20] for k in range(min(20, len(table)))]
    slants = Counter(
        j - i for i, row in enumerate(corner) for j, text in enumerate(row) if _ZERO.fullmatch(text)
    )
    return max(slants.values(), default=0) >= max(3, min(width, 20) - 3)


def declared_size(table: Table) -> int | None:
    """The size on a first line `n` or `n n`, unless that line could be the tip of a triangle."""
    first = table.row(0)
    size = vertex_number(first[0]) if len(first) <= 2 and len(set(first)) == 1 else -1
    return size if 1 < size <= len(table) else None


def find_square(sheet: Sheet, options: Options) -> Square:
    table = sheet.table
    if not len(table):
        raise InputError("there is no matrix")
    titles = 0
    while titles < min(5, len(table) - 3) and _is_title(table[titles:]):
        titles += 1
    table, sheet = table[titles:], replace(sheet, table=table[titles:])
    if (size := declared_size(table)) is None:
        return _with_or_without_labels(table, None, options)
    errors = []
    for rows, wanted in chain(
        ((rows, size) for rows in _phylip_rows(sheet, size)), [(table, None)]
    ):
        try:
            square = _with_or_without_labels(rows, wanted, options)
        except InputError as error:
            errors.append(error)
        else:
            return replace(square, has_count=wanted is not None)
    raise errors[0]


def _phylip_rows(sheet: Sheet, size: int) -> Iterator[Table]:
    """The rows as they stand; with wrapped lines joined; and with names of a fixed width."""
    yield sheet.table[1:]
    yield from _unwrapped(sheet.table[1:], size)

    def strictly_split(line: str) -> list[str]:
        name = [] if line[0].isspace() else [line[:_NAME_WIDTH].strip()]
        return name + line[_NAME_WIDTH * len(name) :].split()

    lines = islice(numbered_lines(sheet.text), sheet.table.line(0), None)
    yield from _unwrapped(tabulate((k, strictly_split(x)) for k, x in lines if x.strip()), size)


def _unwrapped(table: Table, size: int) -> Iterator[Table]:
    """The cells cut anew into rows with a name: those of a square, or of either triangle."""
    cells, steps = table.cells(), np.arange(size)
    for widths in (np.full(size, size + 1), steps + 1, steps + 2, size - steps, size + 1 - steps):
        starts, line_starts = np.cumsum(widths) - widths, np.cumsum(table.widths) - table.widths
        if widths.sum() == len(cells) and np.isin(starts, line_starts).all():
            yield Table(
                table.texts, np.append(0, cells.codes), starts + 1, widths, cells.lines[starts]
            )


def _with_or_without_labels(table: Table, size: int | None, options: Options) -> Square:
    """Text must be a label. Numbers are labels only if the table is no matrix without them."""
    first, below = table.row(0), table[1:]
    text_rows = not below.column(0).all(_is_entry)
    # An empty corner is that of a header, unless the whole diagonal is empty.
    corner = not first[0] and (
        _are_counted(first[1:]) or not below[:1].column(1).all(_MISSING.fullmatch)
    )
    text_header = not all(map(_is_entry, first[text_rows:]))
    headers = [True] if text_header or corner else [False, True]
    errors = []
    for header in headers if options.header is None else [options.header]:
        for row_labels in [True] if text_rows or (header and not first[0]) else [False, True]:
            try:
                square = _arranged(table, header, row_labels, size)
            except InputError as error:
                errors.append(error)
                continue
            guessed = (header and len(headers) > 1 and not options.header) or (
                row_labels and not (text_rows or header)
            )
            names = first[-square.size :] if header else []
            consistent = not (header and row_labels) or names == below.column(0).tolist()
            if not guessed or (square.is_hollow and consistent) or (header and _are_counted(names)):
                return square
    raise errors[0]


def _are_counted(labels: Sequence[str]) -> bool:
    return any(list(labels) == list(map(str, range(base, base + len(labels)))) for base in (0, 1))


def _arranged(table: Table, header: bool, row_labels: bool, size: int | None) -> Square:
    body = table[int(header) :]
    rows, top = body.without_columns(int(row_labels)), table.line(0)
    cells = rows.cells()
    if not len(cells):
        raise InputError("the matrix has no entries", line=top)
    if not cells.all(_is_entry):
        wrong = cells[~cells.mapped(_is_entry)][:1]
        raise InputError(f"{quoted(wrong.tolist()[0])} is not a number", line=int(wrong.lines[0]))
    across, down = table.row(0) if header else [], body.column(0).tolist() if row_labels else []
    if across and down and (not across[0] or len(across) > max(len(down), rows.widths.max())):
        across = across[1:]  # Without the corner.
    with located(line=top):
        labels, left, order = _labels(across, down)
    if labels and size not in (None, len(labels)):
        raise InputError(
            f"expected {plural(size or 0, 'label')}, but found {len(labels):,}", line=top
        )
    size, first_row, lefts = _shape(rows, len(labels) or size, left)
    columns = np.arange(len(cells)) + np.repeat(
        lefts - np.cumsum(rows.widths) + rows.widths, rows.widths
    )
    places = size * np.repeat(first_row + np.arange(len(rows)), rows.widths)
    places += columns if order is None else order[columns]
    codes, lines = np.zeros((2, size**2), dtype=np.int32)
    codes[places], lines[places] = cells.codes, cells.lines
    names = table.row(0) if header else []
    return Square(Cells(table.texts, codes, lines), size, labels or None, names, row_labels)


def _labels(across: list[str], down: list[str]) -> tuple[list[str], int, Indices | None]:
    """The vertices' labels, the number of the first column, and any order of the columns."""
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
    if simple[0] == simple[1] or (len(across) == len(down) and _are_counted(down)):
        return down if simple[0] == simple[1] else across, 0, None
    both = set(across) & set(down)
    odd = next(label for label in (*down, *across) if label not in both)
    raise InputError(f"the rows and the columns have different labels, such as {quoted(odd)}")


def _shape(rows: Table, size: int | None, left: int) -> tuple[int, int, Indices]:
    """The size, the number of the first row, and the first column of each row."""
    widths, count = rows.widths, len(rows)
    steps, lefts = set(np.diff(widths).tolist()), np.full(count, left)
    lower, upper = steps == {1}, steps == {-1} and rows[widths > 0].column(0).codes.all()
    if (lower or upper) and widths.min() <= 1:
        size = size or count + (not _has_diagonal(rows, lower))
        if size - count in (0, 1) and size - widths.max() in (0, 1):
            return (size, size - count, 0 * lefts) if lower else (size, 0, size - widths)
    size = size or max(int(widths.max()), count)
    # Empty cells at the end of a row leave no trace, and nor does an empty last row.
    ragged = not rows.cells().codes.all()
    if (wrong := (widths + left > size) if ragged else (widths + left != size)).any():
        cause = f"expected {plural(size - left, 'entry')}, but found {widths[wrong.argmax()]:,}"
        raise InputError(cause, line=rows.line(wrong.argmax()))
    if count != size and not (count == size - 1 and (ragged or left)):
        raise InputError(f"expected {plural(size, 'row')}, but found {count:,}", line=rows.line(-1))
    return size, 0, lefts


def _has_diagonal(rows: Table, lower: bool) -> bool:
    """Judged by the cells at the slanted edge of a triangle."""
    edge = Cells(rows.texts, rows.codes[rows.starts + (rows.widths - 1) * lower], rows.lines)
    if not edge.all(_is_nothing) and len(rows) > 2 and not np.ptp(edge.codes):
        raise InputError(
            "cannot tell whether this triangle has a diagonal; put the number of vertices above it",
            line=rows.line(0),
        )
    return edge.all(_is_nothing)
