"""TSPLIB 95 (Reinelt): complete graphs, from a matrix or from coordinates."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Floats, Indices, integers
from polydet.base._errors import InputError, located
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import read_count, vertex_number
from polydet.io.graphs._cells import Row, tabulate, words_by_line
from polydet.io.graphs._options import Options
from polydet.io.graphs._weights import read_weights
from polydet.rings._numbers import quoted

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]+)\s*(:?)\s*(.*)")

# Whether a layout runs through the upper triangle row by row, and whether it has the diagonal.
# The columns of one triangle are the rows of the other.
_LAYOUTS = {
    f"{side}_{'DIAG_' * diagonal}{way}": ((side == "UPPER") == (way == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for way in ("ROW", "COL")
    for diagonal in (False, True)
}


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


def _squared(a: Floats, b: Floats) -> Floats:
    return ((a - b) ** 2).sum(axis=0)


def _geographical(a: Floats, b: Floats) -> Floats:
    """From degrees.minutes, with TSPLIB's own π and radius. The degrees are truncated."""
    a, b = (3.141592 * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (a, b))
    q1, q2, q3 = np.cos(a[1] - b[1]), np.cos(a[0] - b[0]), np.cos(a[0] + b[0])
    return np.floor(6378.388 * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)) + 1)


_METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "CEIL_2D": lambda a, b: np.ceil(np.sqrt(_squared(a, b))),
    "ATT": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)),
    "GEO": _geographical,
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda a, b: _nearest(np.sqrt(_squared(a, b)))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: _nearest(abs(a - b).sum(axis=0))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: _nearest(abs(a - b)).max(axis=0)),
}


class _Entry(NamedTuple):
    """A keyword's line and first word, and the rows below it."""

    line: int
    value: str
    rows: list[Row]


class _Entries(dict[str, _Entry]):
    def __missing__(self, keyword: str) -> _Entry:
        raise InputError(f"{keyword} is missing")


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("TSPLIB")
    options.allow_text(text, other_lines=options.limits.edges)
    entries = _entries(text, options)
    line, value, _ = entries["DIMENSION"]
    size = read_count(value, "the number of vertices", line)
    if "TYPE" in entries and entries["TYPE"].value == "SOP":
        cause = "the type SOP is not supported: its entries of -1 are precedences, and not weights"
        raise InputError(cause, line=entries["TYPE"].line)
    directed = "TYPE" in entries and entries["TYPE"].value == "ATSP"
    options.allow(vertices=size, edges=size * (size - 1) // (2 - directed), line=line)
    if "EDGE_DATA_SECTION" in entries:
        raise InputError(
            "only complete graphs are supported", line=entries["EDGE_DATA_SECTION"].line
        )
    line, metric, _ = entries["EDGE_WEIGHT_TYPE"]
    if metric != "EXPLICIT" and metric not in _METRICS:
        raise InputError(f"{quoted(metric)} is none of EXPLICIT, {', '.join(_METRICS)}", line=line)
    tails, heads = np.nonzero(~(np.eye if directed else np.tri)(size, dtype=bool))
    tails, heads = np.ascontiguousarray(tails), np.ascontiguousarray(heads)
    if metric == "EXPLICIT":
        weight = _explicit(entries, size, tails, heads, directed, options)
    else:
        points = _points(entries["NODE_COORD_SECTION"], size, 2 + metric.endswith("3D"))
        distances = _METRICS[metric](points[:, tails], points[:, heads])
        weight = Column(integers(distances.astype(np.int64)))
    parts = Parts(
        tuple(range(1, size + 1)), tails, heads, weight, directed, weight_origin=f"{metric} weights"
    )
    shown = entries.get("DISPLAY_DATA_SECTION") or entries.get("NODE_COORD_SECTION")
    if shown is None or not shown.rows or len(shown.rows[0][1]) != 3:
        return parts
    x, y = _points(shown, size, 2)[:: -1 if metric == "GEO" else 1].tolist()
    return replace(parts, coordinates=dict(zip(parts.labels, zip(x, y, strict=True), strict=True)))


def _entries(text: str, options: Options) -> _Entries:
    entries, rows = _Entries(), None
    for line, words in words_by_line(text, ("#", "%")):
        match = _KEYWORD.fullmatch(" ".join(words)) if words[0][0].isalpha() else None
        keyword = match[1].upper() if match else ""
        if keyword == "EOF":
            break
        if match and (keyword.endswith("_SECTION") or match[2] or rows is None):
            if keyword in entries and keyword != "COMMENT":
                raise InputError(f"{keyword} stands twice", line=line)
            rest = match[3].split()
            if keyword == "DIMENSION" and (size := vertex_number("".join(rest[:1]))) > 0:
                options.allow(vertices=size, edges=size * (size - 1) // 2, line=line)
            rows = ([(line, rest)] if rest else []) if keyword.endswith("_SECTION") else None
            entries[keyword] = _Entry(line, "".join(rest[:1]).upper(), [] if rows is None else rows)
        elif rows is not None:
            rows.append((line, words))
        elif entries and "COMMENT" not in list(entries)[-1:]:
            raise InputError(f"{quoted(words[0])} is outside any section", line=line)
    return entries


def _points(section: _Entry, size: int, dimensions: int) -> Floats:
    """One column for each vertex."""
    if len(section.rows) != size:
        raise InputError(
            f"expected {size:,} points, but found {len(section.rows):,}", line=section.line
        )
    points = np.full((dimensions, size), np.nan)
    base = int(all(words[0] != "0" for _, words in section.rows))
    for line, (number, *words) in section.rows:
        vertex = read_count(number, "the number of a vertex", line) - base
        if not 0 <= vertex < size or not np.isnan(points[0, vertex]):
            raise InputError(f"vertex {number} is out of range, or stands twice", line=line)
        try:
            coordinates = [float(word.replace(",", ".").replace("_", "?")) for word in words]
        except ValueError:
            coordinates = []
        if len(coordinates) != dimensions or not all(abs(x) < 1e15 for x in coordinates):
            raise InputError(f"expected {dimensions} coordinates, each below 1e15", line=line)
        points[:, vertex] = coordinates
    return points


def _explicit(
    entries: _Entries, size: int, tails: Indices, heads: Indices, directed: bool, options: Options
) -> Column:
    line, layout, _ = entries["EDGE_WEIGHT_FORMAT"]
    if layout == "FULL_MATRIX":
        present = np.ones((size, size), dtype=bool)
    elif layout in _LAYOUTS and not directed:
        upper, diagonal = _LAYOUTS[layout]
        present = np.tri(size, k=diagonal - 1, dtype=bool)
        present = present.T if upper else present
    else:
        raise InputError(f"{quoted(layout)} is no layout for this type of problem", line=line)
    section, count = entries["EDGE_WEIGHT_SECTION"], int(present.sum())
    cells = tabulate(section.rows).cells()
    with located(line=section.line):
        column = read_weights(cells, options)
        if len(cells) != count:
            raise InputError(f"{layout} needs {plural(count, 'number')}, not {len(cells):,}")
    numbers = column.exact[0]
    positions = np.zeros((size, size), dtype=np.int64)
    positions[present] = np.arange(count)
    positions = np.where(present, positions, positions.T)
    weights = numbers[positions[tails, heads]]
    if not directed and len(odd := np.flatnonzero(weights != numbers[positions[heads, tails]])):
        u, v = tails[odd[0]], heads[odd[0]]
        cause = f"entry ({v + 1}, {u + 1}) differs from its mirror image, but the TYPE is not ATSP"
        raise InputError(cause, line=int(cells.lines[positions[v, u]]))
    return column.select(positions[tails, heads])
