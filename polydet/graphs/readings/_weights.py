"""The weights in a table: which column holds them, and the numbers that its cells mean."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._column import Column, DeferredColumn, common_scale
from polydet.graphs._names import USUAL, is_identifier_name, is_weight_name
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._cells import Cells, Table
from polydet.tables._names import find_name, listed, plain_name
from polydet.tables._numerals import BOOLEANS, AmbiguousMarkError, is_numeric, read_numbers

# A column is judged by so many of its cells that are not empty.
_SAMPLE = 30
# Numbers under these names are more often dates than durations.
_TIME = re.compile(r"time(stamp|set)?")


def read_column(cells: Cells, options: Options, *, continental: bool = False) -> Column:
    """Return the exact numbers in some cells. If all are empty, every number is 1."""
    if not cells.codes.any():
        return Column(np.ones(len(cells), dtype=np.int64))
    if cells.values is not None and set(map(type, cells.values)) in ({int}, {float}):
        column = Column.of(cells.values)
        if column.is_finite:
            return column
    values, which = cells.distinct_values()
    try:
        numbers = read_numbers(values, which, cells, options.decimal, continental)
    except AmbiguousMarkError as error:
        cause = f"{error.args[0]}; settle it with {options.advice.decimal}"
        raise InputError(cause, line=error.line) from None
    whole, scale = common_scale(numbers)
    return Column(whole[which], scale, _are_floats(values, scale, options))


def _are_floats(values: list[Any], scale: int, options: Options) -> bool:
    """Tell whether the numbers are floats, or were written with a decimal point as floats are."""
    kinds = set(map(type, values))
    if not options.is_file and any(issubclass(kind, float | np.floating) for kind in kinds):
        return True
    if scale == 1 or Fraction in kinds or (Decimal in kinds and not options.is_file):
        return False
    return not any("/" in value for value in values if isinstance(value, str))


def deferred_column(table: Table, k: int, options: Options, continental: bool) -> Column:
    """Return a further column, which is parsed, and may fail, only if a user asks for it."""
    cells = table.column(k)
    return DeferredColumn(partial(_read_rows, cells, options, continental))


def _read_rows(cells: Cells, options: Options, continental: bool, rows: Any) -> Column:
    return read_column(cells[rows], options, continental=continental)


def _sample(table: Table, column: int) -> list[str]:
    cells = table[:1000].column(column).filled()
    if not len(cells):
        cells = table.column(column).filled()
    return cells[:_SAMPLE].tolist()


def holds_numbers(table: Table, column: int) -> bool:
    return any(map(is_numeric, _sample(table, column)))


def holds_numbers_or_flags(table: Table, column: int) -> bool:
    return any(is_numeric(text) or text.lower() in BOOLEANS for text in _sample(table, column))


def choose_weight(table: Table, named: Mapping[str, int], options: Options) -> int | None:
    """Return the column that the user has named, or one with a usual name, or the only numbers."""
    if options.weight is None:
        return None
    names = list(named)
    found = find_name(str(options.weight), names)
    if not found and options.weight != USUAL:
        others = listed(names) or "the ends"
        raise InputError(f"there is no weight {quoted(str(options.weight))}, only {others}")
    found = found or list(filter(is_weight_name, names)) or _guess_weight(table, named, options)
    if len(found) > 1:
        advice = options.advice
        raise InputError(
            f"any of {listed(found)} could be the weight; choose with {advice.weight}, or use "
            f"{advice.unweighted}"
        )
    return named[found[0]] if found else None


def _guess_weight(table: Table, named: Mapping[str, int], options: Options) -> list[str]:
    measures = [name for name in named if not is_identifier_name(name)]
    numeric = [name for name in measures if holds_numbers(table, named[name])]
    with_unit = [name for name in numeric if is_weight_name(re.split("[ _.]", name)[0])]
    if with_unit:  # Such as length_km.
        return with_unit
    found = [name for name in numeric if not _TIME.fullmatch(plain_name(name))]
    advice = options.advice
    if len(found) == 1:
        notify(
            f"took {quoted(found[0])} as the weight; {advice.weight} confirms that, and "
            f"{advice.unweighted} would ignore it"
        )
    elif not found and numeric:
        notify(f"every edge has weight 1; {advice.weight} would use {listed(numeric)}")
    elif not found:
        amounts = [name for name in measures if _looks_like_amounts(_sample(table, named[name]))]
        if amounts:
            notify(f"every edge has weight 1, since {listed(amounts)} holds more than numbers")
    return found


def _looks_like_amounts(texts: list[str]) -> bool:
    """Tell whether the texts are numbers with a unit or a currency, such as `5 km` or `$3`."""
    return any(re.fullmatch(r"[^\w\s]{0,2} ?\d[\d.,]*\s*[^\d\s]{0,8}", text) for text in texts)
