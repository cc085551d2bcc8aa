"""Building a table from values that have a type: numbers, text, labels, or None for no value."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count
from typing import Any, overload

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import PolydetError
from polydet.rings._numbers import to_fraction_text
from polydet.tables._cells import Table


def text_of(value: Any) -> str:
    """Write a value as a CSV file would hold it."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float | Decimal):
        is_whole = value == value and -1e16 < value < 1e16 and value == int(value)
        return str(int(value) if is_whole else value)
    if type(value) in (int, Fraction):
        return to_fraction_text(value)
    if isinstance(value, list | tuple):
        return f"({', '.join(map(text_of, value))})"
    return str(value)


class _Texts(Sequence[str]):
    """The texts of some values. Most are never asked for, so none is kept."""

    def __init__(self, values: list[Any]) -> None:
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    @overload
    def __getitem__(self, code: int) -> str: ...
    @overload
    def __getitem__(self, code: slice) -> Sequence[str]: ...
    def __getitem__(self, code: int | slice) -> str | Sequence[str]:
        if isinstance(code, slice):
            return _Texts(self._values[code])
        return text_of(self._values[code])


def table_of_rows(rows: Sequence[Sequence[Any]], *, has_lines: bool) -> Table:
    """Build a table from rows of any lengths. Rows without any value are left out."""
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    values = np.fromiter(chain([None], *rows), object, 1 + lengths.sum())
    return _table(values, lengths, np.arange(1, len(rows) + 1), has_lines)


def table_of_columns(names: Sequence[Any], columns: Sequence[Sequence[Any]]) -> Table:
    """Build a table from equally long columns, below a row with their names."""
    width = len(names)
    height = 1 + len(columns[0])
    values = np.empty(1 + height * width, dtype=object)
    for k, (name, column) in enumerate(zip(names, columns, strict=True)):
        values[1 + k :: width] = np.fromiter(chain([name], column), object, height)
    return _table(values, np.full(height, width), np.arange(height), False)


def _table(values: Array, lengths: Indices, lines: Indices, has_lines: bool) -> Table:
    keys = values
    kinds = set(map(type, values))
    if bool in kinds or not all(issubclass(kind, Hashable) for kind in kinds):
        keys = np.fromiter(map(_key_of, values), object, len(values))
    try:
        distinct, codes = _numbered(keys)
    except TypeError:  # A tuple holds a list.
        distinct, codes = _numbered(np.fromiter(map(text_of, values), object, len(values)))
    starts = 1 + np.cumsum(lengths) - lengths
    filled = np.flatnonzero(codes)
    last_filled = np.append(0, filled)[np.searchsorted(filled, starts + lengths)]
    widths = np.maximum(last_filled + 1 - starts, 0)
    return Table(_Texts(distinct), codes, starts, widths, lines, values, has_lines)[widths > 0]


def _key_of(value: Any) -> Hashable:
    """Return a key that tells True from 1, and that stands in for a value without a hash."""
    return value if isinstance(value, Hashable) and type(value) is not bool else text_of(value)


def _numbered(keys: Array) -> tuple[list[Any], Array]:
    """Return the distinct keys, and each key's position among them. None and "" share 0."""
    numbers: dict[Any, int] = defaultdict(count(1).__next__, {"": 0, None: 0})
    codes = np.fromiter(map(numbers.__getitem__, keys), np.int32, len(keys))
    del numbers[""]
    return list(numbers), codes


@contextmanager
def located_by_position(noun: str) -> Iterator[None]:
    """Make the errors about a table without lines name the position of a row, from 0."""
    try:
        yield
    except PolydetError as error:
        if not error.line:
            raise
        raise type(error)(f"{noun} {error.line - 1}: {error.args[0]}") from None
