"""Data frames of pandas, Polars, Arrow and NumPy as plain columns, without importing a library."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from polydet.base._errors import InputError
from polydet.tables._cells import Sheet
from polydet.tables._typed import table_of_columns, text_of


class Frame(NamedTuple):
    """Named columns of one length. The first few may be an index."""

    names: list[Any]
    columns: list[Sequence[Any]]
    index_columns: int = 0

    @property
    def header(self) -> list[str]:
        return list(map(text_of, self.names))

    def with_index(self, names: Sequence[Any], levels: Sequence[Sequence[Any]]) -> "Frame":
        """Put an index in front, unless it is unnamed and only counts the rows from 0."""
        if len(levels) == 1 and names[0] is None and _counts_rows(levels[0]):
            return self
        if len(levels) > 1:  # As pandas' `reset_index` names them.
            names = [f"level_{k}" if name is None else name for k, name in enumerate(names)]
        return Frame([*names, *self.names], [*levels, *self.columns], len(levels))

    def with_pandas_index(self, index: Any) -> "Frame":
        steps = getattr(index, "start", None), getattr(index, "step", None)
        if steps == (0, 1) and index.name is None:
            return self
        levels = [values_of(index.get_level_values(k)) for k in range(index.nlevels)]
        return self.with_index(index.names, levels)

    def sheet(self) -> Sheet:
        if not any(self.header) or len(set(map(len, self.columns))) != 1:
            raise InputError("a table needs columns with names, all of one length")
        table = table_of_columns(self.names, self.columns)
        return Sheet(table, is_named=True, index_columns=self.index_columns)


def _counts_rows(labels: Sequence[Any]) -> bool:
    """JSON turns the labels of rows into text."""
    rows = range(len(labels))
    if len(labels) and isinstance(labels[0], str):
        return list(labels) == list(map(str, rows))
    return list(labels) == list(rows)


def is_series(source: Any) -> bool:
    """Tell whether this is one column of a library's frame."""
    return hasattr(source, "to_pylist") or (hasattr(source, "to_list") and hasattr(source, "dtype"))


def frame_of(source: Any) -> Frame | None:
    """Return the columns of a library's frame, or None if this is none."""
    if hasattr(source, "index") and hasattr(source, "iloc") and hasattr(source, "columns"):
        columns = [values_of(source.iloc[:, k]) for k in range(source.shape[1])]
        return Frame(source.columns.tolist(), list(columns)).with_pandas_index(source.index)
    if isinstance(source, np.ndarray) and source.dtype.names:
        names = list(source.dtype.names)
    elif hasattr(source, "column_names") and hasattr(source, "to_pydict"):
        return Frame(list(source.column_names), list(map(values_of, source.columns)))
    elif hasattr(source, "get_column") and hasattr(source, "columns"):
        names = list(source.columns)
    else:
        return None
    return Frame(names, [values_of(source[name]) for name in names])


def values_of(column: Any) -> list[Any]:
    """Return the cells of a column as Python objects, with None for NaN and other missing values.

    A short float, such as a float32, becomes the double that prints as the same decimal.
    """
    kind = repr(getattr(column, "dtype", None) or getattr(column, "type", ""))
    if re.search("float|double", kind, re.IGNORECASE):
        array = np.asarray(column)
        if array.dtype.kind == "f" and array.ndim == 1:
            return _floats(array)
    if hasattr(column, "isna") and column.isna().any():
        column = column.astype(object).where(column.notna(), None)
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(column, method):
            column = getattr(column, method)()
            break
    values = list(column)
    if any(issubclass(kind, float | np.floating) for kind in set(map(type, values))):
        return [None if isinstance(x, float | np.floating) and x != x else x for x in values]
    return values


def _floats(array: np.ndarray) -> list[Any]:
    if array.itemsize < 8:
        array = array.astype(str).astype(float)
    values: list[Any] = array.tolist()
    for k in np.flatnonzero(np.isnan(array)).tolist():
        values[k] = None
    return values
