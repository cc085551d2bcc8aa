"""Points or profiles: a row for each vertex, whose distances are the weights."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._names import USUAL, paired_ends, plain_name, usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs._points import from_points
from polydet.io.graphs._building import (
    distinct_labels,
    holds_numbers,
    vertex_number,
    vertex_numbers,
)
from polydet.io.graphs._cells import Table
from polydet.io.graphs._fit import Fit
from polydet.io.graphs._header import commented_header, named_column
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import Sheet, split
from polydet.io.graphs._weights import is_numeric, read_weights
from polydet.rings._numbers import ratio

_COORDINATE = re.compile(r"[xyz](coord\w*)?|lat(itude)?|lo?ng?|longitude|easting|northing")
_SAMPLE = re.compile(r"(st|sample|strain|isolate|taxon|file|genome|individual)(id|name)?")
_LABEL = re.compile(
    rf"|unnamed\d*|(node|vertex|point|city)?(id|name|label|index)?|{_SAMPLE.pattern}"
)

# Ways to write that a value in a profile is unknown.
_UNKNOWN = {"", "-", "?", "na", "nan", "n/a"}

_FLAGS = "--format points, with a --metric such as euclidean or hamming"


def read(text: str, options: Options) -> Parts:
    return read_sheet(split(text, options), options)


def _header(sheet: Sheet, options: Options) -> tuple[list[str], Table]:
    """The names of the columns, if any, and the rows below them."""
    table, first = sheet.table, sheet.table.row(0)
    if (
        len(table) > 1
        and len(first) == 1 < table.widths[1]
        and vertex_number(first[0]) == len(table) - 1
    ):
        return [], table[1:]
    if options.header is False:
        return [], table
    own, rest = table[:1].cells(), table[1:]
    numbered = len(first) > 1 and first[not first[0] :] == list(
        map(str, range(len(first) - (not first[0])))
    )
    texts = len(rest) and not any(map(is_numeric, first)) and not own.among(rest.cells()).any()
    if (
        options.header
        or (numbered and not first[0])
        or (texts and len(set(first)) == len(first) > 1)
    ):
        return [""] * int(len(rest) > 0 and rest.widths[0] == len(first) + 1) + first, rest
    if numbered and options.metric is not None:
        notify(f"took line {table.line(0)} as a point; if it numbers the columns, add --header")
    above = commented_header(sheet, 0, len(first))
    return above[1] if above else [], table


def fit(sheet: Sheet, options: Options) -> Fit | None:
    if sheet.table.widths[-1] < 2:
        return None
    names, body = _header(replace(sheet, table=sheet.table[:1000]), options)
    plain = list(map(plain_name, names))
    if not len(body) or usual_ends(names) or np.ptp(body.widths):
        return None
    ends, width = body.columns(0, 1), int(body.widths[0])
    fractional = ends.all(is_numeric) and not ends.all(
        lambda text: vertex_number(text.lstrip("-")) >= 0
    )
    listed = body.column(0).are_distinct() and len(body) > 2
    if sum(bool(_COORDINATE.fullmatch(name)) for name in plain) > 1 and holds_numbers(
        body, width - 1
    ):
        as_ends = plain[:2] == ["x", "y"] and not fractional
        return (
            None
            if as_ends and not ends.all(is_numeric)
            else Fit("a list of points", _FLAGS, not as_ends and not paired_ends(names), None)
        )
    if plain and listed and width > 2 and _SAMPLE.fullmatch(plain[0]):
        return Fit("a list of profiles", _FLAGS, True, None)
    counted = listed and np.all(np.diff(vertex_numbers(body.column(0))) == 1)
    unknown = (
        listed
        and width > 3 + (plain[:1] == [""])
        and (names or counted or not is_numeric(body.row(0)[0]))
        and not paired_ends(names)
    )
    if fractional or (unknown and body.without_columns(1).cells().all(is_numeric)):
        return Fit("a list of points or profiles", _FLAGS, False, None)
    return None


def read_sheet(sheet: Sheet, options: Options) -> Parts:
    if not len(sheet.table):
        raise InputError("there are no points")
    replace(options, source=None).require_one_weight("a list of points")
    metric = options.metric or "euclidean"
    names, body = _header(sheet, replace(options, metric=metric))
    size, width = len(body), max(len(names), int(body.widths.max(initial=0)))
    options.allow(vertices=size, edges=size * (size - 1) // 2)
    if len(odd := np.flatnonzero(body.widths != width)):
        cause = f"expected {plural(width, 'field')}, but found {body.widths[odd[0]]:,}"
        raise InputError(cause, line=body.line(odd[0]))
    label = _label_column(names, body, width, options)
    labels = range(1, size + 1) if label is None else body.column(label).tolist()
    if label is not None and not body.column(label).are_distinct():
        raise InputError(f"the labels in column {label + 1} must all differ")
    indices = [k for k, name in enumerate(names[:1]) if not name and label != k]
    chosen = [k for k in range(width) if k != label and k not in indices]
    if not chosen or not size:
        raise InputError("the points have no coordinates")
    cells = body.columns(*chosen)
    if (unknown := cells.mapped(lambda text: text.lower() in _UNKNOWN)).any():
        raise InputError("a value is missing", line=int(cells.lines[unknown.argmax()]))
    if metric == "hamming" and not cells.all(is_numeric):
        values: list[Any] = cells.tolist()
    else:
        whole, scale = read_weights(
            cells, replace(options, weight=USUAL), continental=sheet.separator == ";"
        ).exact
        values = [ratio(number, scale) for number in whole.tolist()]
    rows = [values[k : k + len(chosen)] for k in range(0, len(values), len(chosen))]
    rows = [list(row[0]) if len(row) == 1 and isinstance(row[0], str) else row for row in rows]
    own = labels if isinstance(labels, range) else distinct_labels(labels)
    parts = from_points(rows, metric, own, options.limits)
    return replace(
        parts,
        format="points",
        weight_origin=f"{metric} distances in {plural(len(chosen), 'column')}",
    )


def _label_column(names: list[str], body: Table, width: int, options: Options) -> int | None:
    """`--source` names it, or is 0 if there is none."""
    if options.source is not None:
        return (
            None
            if str(options.source) == "0"
            else named_column(options.source, names or [""] * width)
        )
    if named := [k for k, name in enumerate(names[:2]) if _LABEL.fullmatch(plain_name(name))]:
        return named[-1]
    first = body.column(0)
    if not len(body) or width < 2 or not first.are_distinct():
        return None
    if not first.all(is_numeric):
        return 0
    numbers = vertex_numbers(first)
    if not names and width > 2 and numbers[0] in (0, 1) and np.all(np.diff(numbers) == 1):
        notify("took the first column as labels; if it is a coordinate, add --source 0")
        return 0
    return None
