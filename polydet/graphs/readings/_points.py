"""A table as points or profiles: a row for each vertex, whose distances are the weights."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._account import Account, Role, joined
from polydet.graphs._names import is_coordinate_name, paired_ends, usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs._points import from_points
from polydet.graphs.readings._labels import declared_labels
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weighing import Fit
from polydet.graphs.readings._weights import holds_numbers, read_column
from polydet.rings._numbers import ratio
from polydet.tables._cells import Cells, Sheet, Table
from polydet.tables._margins import (
    TOP_ROWS,
    Body,
    commented_header,
    count_short_titles,
    without_repeats,
    without_totals,
    without_units,
)
from polydet.tables._names import are_counted, column_title, find_column, is_index_name, plain_name
from polydet.tables._numerals import is_numeric, require_no_fault, whole_number, whole_numbers

_SAMPLE = re.compile(r"(st|sample|strain|isolate|taxon|file|genome|individual)(id|name)?")
_LABEL = re.compile(
    rf"(node|vertex|point|city)?(id|name|label)|node|vertex|point|city|{_SAMPLE.pattern}"
)
_LATITUDE = re.compile(r"lat(itude)?")
_LONGITUDE = re.compile(r"lo?ng?|longitude")
# Ways to write that a value in a profile is unknown.
_UNKNOWN = {"", "-", "?", "na", "nan", "n/a"}


class _Layout(NamedTuple):
    names: list[str]  # Empty if there is no header.
    body: Body


def _layout(sheet: Sheet, options: Options) -> _Layout:
    body = Body(sheet.table)
    if not sheet.is_named:
        if _starts_with_count(sheet.table):
            return _Layout([], Body(sheet.table[1:]))
        body = body.below_titles(_count_titles(sheet.table))
    table = body.table
    if not (sheet.is_named or _starts_with_header(table, options)):
        above = commented_header(sheet, table.line(0), int(table.widths[0]))
        names = above[1] if above and options.header is None else []
        return _Layout(names, without_totals(body))
    names = table.row(0)
    rows = without_repeats(table[1:], table[:1])
    if len(rows) and rows.widths[0] == len(names) + 1:  # R puts no name above the rows' names.
        names = ["", *names]
    body = Body(rows, body.skipped)
    if options.metric != "hamming":
        body = without_units(body, is_header=True)
    return _Layout(names, without_totals(body))


def _starts_with_count(table: Table) -> bool:
    first = table.row(0)
    is_alone = len(table) > 1 and len(first) == 1 < table.widths[1]
    return bool(is_alone) and whole_number(first[0]) == len(table) - 1


def _count_titles(table: Table) -> int:
    """Count the rows above one that names coordinates, or else the short rows at the top."""
    for k in range(min(TOP_ROWS, len(table))):
        if sum(map(is_coordinate_name, table.row(k))) > 1:
            return k
        if table.widths[k] == table.widths[-1] and is_numeric(table.row(k)[-1]):
            break
    return count_short_titles(table)


def _starts_with_header(table: Table, options: Options) -> bool:
    if options.header is not None:
        return options.header
    first = table.row(0)
    if len(first) > 1 and not first[0] and first[1:] == list(map(str, range(len(first) - 1))):
        return True
    if len(first) > 1 and first == list(map(str, range(len(first)))):
        notify(f"took {table.place(0)} as a point; if it numbers the columns, add --header")
    are_names = not any(map(is_numeric, first)) and len(set(first)) == len(first) > 1
    return are_names and len(table) > 1 and not table[:1].cells().among(table[1:].cells()).all()


def fit_points(sheet: Sheet, options: Options) -> Fit | None:
    if sheet.table.widths[-1] < 2:
        return None
    names, body = _layout(replace(sheet, table=sheet.table[:1000]), options)
    table = body.table
    if not len(table) or usual_ends(names) or np.ptp(table.widths):
        return None
    how = options.advice.points
    ends = table.columns(0, 1)
    are_numbers = ends.all(is_numeric)
    are_fractions = are_numbers and not ends.all(lambda text: whole_number(text.lstrip("-")) >= 0)
    coordinates = _named_coordinates(names)
    if coordinates and holds_numbers(table, coordinates[-1]):
        may_be_ends = list(map(plain_name, names[:2])) == ["x", "y"] and not are_fractions
        if may_be_ends and not are_numbers:
            return None
        return Fit("a list of points", how, not may_be_ends and not paired_ends(names), None)
    width = int(table.widths[0])
    is_labelled = table.column(0).are_distinct() and len(table) > 2
    if names and is_labelled and width > 2 and _SAMPLE.fullmatch(plain_name(names[0])):
        return Fit("a list of profiles", how, True, None)
    if are_fractions or (is_labelled and _has_only_numbers_beside_labels(names, table)):
        return Fit("a list of points or profiles", how, False, None)
    return None


def _has_only_numbers_beside_labels(names: list[str], table: Table) -> bool:
    is_wide = table.widths[0] > (4 if names[:1] == [""] else 3)
    is_counted = np.all(np.diff(whole_numbers(table.column(0))) == 1)
    is_marked = bool(names) or is_counted or not is_numeric(table.row(0)[0])
    if not (is_wide and is_marked) or paired_ends(names):
        return False
    return table.without_columns(1).cells().all(is_numeric)


def _named_coordinates(names: Sequence[str]) -> list[int]:
    found = [k for k, name in enumerate(names) if is_coordinate_name(name)]
    return found if len(found) > 1 else []


def read_points(sheet: Sheet, options: Options) -> Parts:
    replace(options, source=None).require_one_weight("a list of points")
    if not len(sheet.table):
        raise InputError("there are no points")
    names, body = _layout(sheet, options)
    table = body.table
    if not len(table):
        raise InputError("there are no points")
    options.allow(vertices=len(table), edges=len(table) * (len(table) - 1) // 2)
    names = _padded(names, table)
    chosen = _given_coordinates(names, options)
    label = _label_column(names, table, chosen, sheet.index_columns, options)
    indices = [k for k in range(max(1, sheet.index_columns)) if _is_index(k, names, sheet)]
    free = [k for k in range(len(names)) if k != label and k not in indices]
    chosen = chosen or _guess_coordinates(names, table, free, options)
    if not chosen:
        raise InputError("the points have no coordinates")
    metric = options.metric or "euclidean"
    rows = _coordinates(
        table.columns(*_ordered(chosen, names, options)), len(chosen), sheet, options
    )
    parts = from_points(rows, metric, _labels(table, label, options), options.limits)
    body.notify_of_margins()
    roles = dict.fromkeys(indices, Role.INDEX) | dict.fromkeys(chosen, Role.COORDINATE)
    if label is not None:
        roles[label] = Role.LABEL
    titles = [column_title(k, names) for k in range(len(names))]
    columns = tuple((title, roles.get(k, Role.UNUSED)) for k, title in enumerate(titles))
    weights = f"{metric} distances in {joined([titles[k] for k in chosen])}"
    return replace(parts, account=Account("points", weights, columns, body.skipped))


def _padded(names: list[str], table: Table) -> list[str]:
    """Return a name for each column. Only below a header may a row lack its last cells."""
    width = len(names) or int(table.widths.max())
    odd = np.flatnonzero(table.widths > width if names else table.widths != width)
    if len(odd):
        cause = f"expected {plural(width, 'field')}, but found {table.widths[odd[0]]:,}"
        raise InputError(cause, line=table.line(odd[0]))
    return names or [""] * width


def _is_index(column: int, names: list[str], sheet: Sheet) -> bool:
    return column < sheet.index_columns or (any(names) and is_index_name(names[column]))


def _given_coordinates(names: list[str], options: Options) -> list[int]:
    """A frame's columns go by their names alone, which may be numbers."""
    given = options.columns or ()
    chosen = [find_column(name if options.is_file else str(name), names) for name in given]
    if len(set(chosen)) < len(chosen):
        raise InputError("a column stands twice among the coordinates")
    return chosen


def _label_column(
    names: list[str], table: Table, coordinates: list[int], index_columns: int, options: Options
) -> int | None:
    """Take the column that `source` names, or one named like labels, or the first that can be."""
    if options.source is not None:
        return None if str(options.source) == "0" else find_column(options.source, names)
    if index_columns > 1:
        return None
    free = [k for k in range(len(names)) if k not in coordinates]
    distinct = [k for k in free if table.column(k).are_distinct() and table.column(k).codes.all()]
    is_hamming = options.metric == "hamming"
    named = [k for k in free if _LABEL.fullmatch(plain_name(names[k])) and (k < 2 or k in distinct)]
    if named:
        return named[-1] if named[-1] < 2 else named[0]
    has_index = index_columns == 1 or (any(names) and is_index_name(names[0]))
    texts = [k for k in distinct if not holds_numbers(table, k) and (k == 0 or not is_hamming)]
    if texts and len(names) > 1:
        return texts[0]
    if has_index:
        return 0
    if 0 not in distinct or len(names) < 3 or whole_numbers(table.column(0)).min() < 0:
        return None
    return _first_column_of_whole_numbers(names, table, bool(coordinates), options)


def _first_column_of_whole_numbers(
    names: list[str], table: Table, has_coordinates: bool, options: Options
) -> int | None:
    """Decide whether distinct whole numbers in the first column are labels or coordinates."""
    if is_coordinate_name(names[0]) and _named_coordinates(names):
        return None
    if has_coordinates:
        return 0
    advice = options.advice
    if _named_coordinates(names) or (not any(names) and are_counted(table.column(0).tolist())):
        notify(
            f"took {column_title(0, names)} as labels; if it is a coordinate, list all of those "
            f"with {advice.coordinates}"
        )
        return 0
    stems = {re.sub(r"\d+", "", name) for name in names[:2]}
    if not any(names) or len(stems) > 1:
        notify(
            f"took {column_title(0, names)} as a coordinate; if it holds labels, list the others "
            f"with {advice.coordinates}"
        )
    return None


def _guess_coordinates(
    names: list[str], table: Table, free: list[int], options: Options
) -> list[int]:
    """Take the columns that are named like coordinates, or else all that can be."""
    if options.metric == "hamming":
        return free
    numeric = [k for k in free if holds_numbers(table, k)] or free
    named = [k for k in _named_coordinates(names) if k in free]
    geographic = [k for k in named if _is_geographic(names[k])]
    if len(geographic) == 2 and len(named) > 2:
        planar = [k for k in named if k not in geographic]
        named = planar if len(planar) > 1 and options.metric != "haversine" else geographic
    others = [k for k in numeric if k not in named and not _LABEL.fullmatch(plain_name(names[k]))]
    if len(named) < 2:
        return others or numeric
    if others:
        used, unused = ([column_title(k, names) for k in own] for own in (named, others))
        notify(
            f"took {joined(used)} as the coordinates, and not {joined(unused)}; choose them with "
            f"{options.advice.coordinates}"
        )
    return named


def _is_geographic(name: str) -> bool:
    return bool(_LATITUDE.fullmatch(plain_name(name)) or _LONGITUDE.fullmatch(plain_name(name)))


def _ordered(columns: list[int], names: list[str], options: Options) -> list[int]:
    """Put the latitude first for `haversine`. As on a map, x is a longitude."""
    if options.metric is None and sum(_is_geographic(names[k]) for k in columns) > 1:
        notify(
            "took latitudes and longitudes as points in a plane, so distances are in degrees; "
            f"{options.advice.haversine} gives kilometres on the Earth"
        )
    first = plain_name(names[columns[0]])
    if options.metric == "haversine" and (_LONGITUDE.fullmatch(first) or first == "x"):
        return columns[::-1]
    return columns


def _coordinates(cells: Cells, width: int, sheet: Sheet, options: Options) -> list[list[Any]]:
    unknown = cells.mapped(lambda text: text.lower() in _UNKNOWN)
    if not options.is_file and options.metric == "hamming":
        unknown = cells.codes == 0
    if unknown.any():
        raise InputError("a value is missing", line=int(cells.lines[unknown.argmax()]))
    values: list[Any]
    if options.metric == "hamming" and not cells.all(is_numeric):
        values = cells.tolist()
        for text in set(values):
            require_no_fault(text)
        if width == 1:  # A sequence in each row.
            return list(map(list, values))
    else:
        whole, scale = read_column(cells, options, continental=sheet.continental).exact
        values = [ratio(number, scale) for number in whole.tolist()]
    return [values[k : k + width] for k in range(0, len(values), width)]


def _labels(table: Table, column: int | None, options: Options) -> Sequence[Hashable]:
    if column is None:
        first = 1 if options.is_file else 0
        return range(first, first + len(table))
    cells = table.column(column)
    if not cells.are_distinct():
        raise InputError(f"the labels in column {column + 1} must all differ")
    return declared_labels(cells, options)
