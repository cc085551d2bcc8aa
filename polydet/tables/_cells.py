"""Rows of cells, stored as codes that stand for their distinct texts.

A file of a million edges has far fewer distinct labels and weights. Each is parsed once, and the
rest of the work is done on arrays.

A cell of a workbook, a frame or JSON is *typed*: it also has a value, such as a number. Rules about
the shape of a table look at texts. Weights and labels come from the values.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from polydet.base._arrays import Array, Indices, first_appearances

Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its fields without empty last ones.

# A test of all cells tries this many first, since most tests fail early.
_SAMPLE = 50


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell k holds texts[codes[k]], and stands on line lines[k]. Code 0 is the empty text."""

    texts: Sequence[str]
    codes: Array
    lines: Array
    values: Array | None = None  # One Python object for each cell, if they are typed.

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, cells: Any) -> "Cells":
        values = None if self.values is None else self.values[cells]
        return Cells(self.texts, self.codes[cells], self.lines[cells], values)

    def tolist(self) -> list[str]:
        return [self.texts[code] for code in self.codes.tolist()]

    def filled(self) -> "Cells":
        """Return the cells that are not empty."""
        return self[self.codes > 0]

    def distinct(self) -> tuple[list[str], Indices]:
        """Return the distinct texts in order of appearance, and each cell's position among them."""
        codes, which = first_appearances(self.codes)
        return [self.texts[code] for code in codes.tolist()], which

    def distinct_values(self) -> tuple[list[Any], Indices]:
        """Return what `distinct` does, with values in place of texts if the cells are typed."""
        if self.values is None:
            return self.distinct()
        codes, which = first_appearances(self.codes)
        firsts = np.empty(len(codes), dtype=np.int64)
        firsts[which[::-1]] = np.arange(len(which))[::-1]
        return self.values[firsts].tolist(), which

    def mapped(self, function: Callable[[str], Any], dtype: Any = bool) -> Array:
        """Apply `function` to every cell, with one call for each distinct text."""
        texts, which = self.distinct()
        return np.array(list(map(function, texts)), dtype=dtype)[which]

    def all(self, test: Callable[[str], Any]) -> bool:
        if not all(map(test, self[:_SAMPLE].tolist())):
            return False
        codes = np.flatnonzero(np.bincount(self.codes))
        return all(test(self.texts[code]) for code in codes.tolist())

    def are_distinct(self) -> bool:
        return len(self) <= len(self.texts) and np.bincount(self.codes).max(initial=0) <= 1

    def among(self, other: "Cells") -> Array:
        """Return a mask of the cells whose text is also in `other`, from the same table."""
        return (np.bincount(other.codes, minlength=len(self.texts)) > 0)[self.codes]


@dataclass(frozen=True, eq=False)
class Table:
    """Row k has the `widths[k]` codes from `starts[k]` on. Position 0 holds an empty cell."""

    texts: Sequence[str]
    codes: Array
    starts: Indices
    widths: Indices
    lines: Indices
    values: Array | None = None  # Beside `codes`, if the cells are typed.
    has_lines: bool = True  # If not, `lines` holds each row's position plus 1.

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | Array) -> "Table":
        starts, widths, lines = self.starts[rows], self.widths[rows], self.lines[rows]
        return Table(self.texts, self.codes, starts, widths, lines, self.values, self.has_lines)

    def row(self, k: int | np.integer) -> list[str]:
        start = self.starts[k]
        return [self.texts[code] for code in self.codes[start : start + self.widths[k]].tolist()]

    def line(self, k: int | np.integer) -> int:
        return int(self.lines[k])

    def place(self, k: int | np.integer) -> str:
        """Name a row in a message."""
        return f"line {self.line(k)}" if self.has_lines else f"row {self.line(k) - 1}"

    def column(self, k: int) -> Cells:
        """Return the cells of a column, which are empty in the rows that are too short."""
        return self._cells_at(self._positions(k), self.lines)

    def columns(self, *chosen: int) -> Cells:
        """Return the cells of these columns, row after row."""
        positions = np.stack([self._positions(k) for k in chosen], axis=1).ravel()
        return self._cells_at(positions, np.repeat(self.lines, len(chosen)))

    def cells(self) -> Cells:
        """Return all cells, row after row."""
        shifts = self.starts - (np.cumsum(self.widths) - self.widths)
        positions = np.arange(self.widths.sum()) + np.repeat(shifts, self.widths)
        return self._cells_at(positions, np.repeat(self.lines, self.widths))

    def without_columns(self, count: int) -> "Table":
        """Drop the first few columns."""
        return replace(self, starts=self.starts + count, widths=np.maximum(self.widths - count, 0))

    def cut_to(self, width: int) -> "Table":
        """Keep only the first few columns."""
        return replace(self, widths=np.minimum(self.widths, width))

    def _positions(self, column: int) -> Indices:
        return np.where(self.widths > column, self.starts + column, 0)

    def _cells_at(self, positions: Indices, lines: Indices) -> Cells:
        values = None if self.values is None else self.values[positions]
        return Cells(self.texts, self.codes[positions], lines, values)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, with what its source says about it."""

    table: Table
    separator: str = "\t"
    comments: Sequence[Row] = ()  # The first few, without their markers.
    text: str = ""
    is_named: bool = False  # Whether the first row is known to name the columns.
    index_columns: int = 0  # So many of the first columns are the index of a frame.

    @property
    def continental(self) -> bool:
        """Whether 1.234 could be a thousand and more, as where semicolons separate the cells."""
        return self.separator == ";"
