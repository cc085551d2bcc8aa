"""TSPLIB 95 (Reinelt): complete graphs, from a matrix or from coordinates."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Floats, Indices, integers
from polydet.base._errors import InputError, located
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weights import read_column
from polydet.rings._numbers import quoted
from polydet.tables._builder import tabulate
from polydet.tables._cells import Row
from polydet.tables._lines import words_by_line
from polydet.tables._numerals import read_count

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]+)\s*(:?)\s*(.*)")

_USED = (
    *("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"),
)
# These describe the file, or a routing problem on its graph.
_IGNORED = (
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "CAPACITY", "DISTANCE"),
    *("VEHICLES", "SALESMEN", "SERVICE_TIME", "GTSP_SETS", "COST_LIMIT", "BEST_KNOWN"),
    *("DEPOT_SECTION", "DEMAND_SECTION", "FIXED_EDGES_SECTION", "TOUR_SECTION", "GTSP_SET_SECTION"),
    *("TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "PICKUP_AND_DELIVERY_SECTION"),
    *("BACKHAUL_SECTION", "NODE_SCORE_SECTION", "DRAFT_LIMIT_SECTION"),
)
_REFUSED = {
    "EDGE_DATA_SECTION": "only complete graphs are read",
    "SCALE": "it would change the distances",
}
# Whether the graph of each type of problem is directed.
_TYPES = dict.fromkeys(("TSP", "CVRP", "DCVRP", "CVRPTW", "VRPTW", "TSPTW", "GTSP", "OP"), False)
_TYPES |= dict.fromkeys(("ATSP", "ACVRP", "AGTSP"), True)
# Distances are computed so many at a time, which bounds the memory for their coordinates.
_BATCH = 2**18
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
    """Measure from degrees.minutes, with TSPLIB's own π and radius. The degrees are truncated."""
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
    size = read_count(entries["DIMENSION"].value, "a number", entries["DIMENSION"].line)
    directed = "TYPE" in entries and _is_directed(entries["TYPE"])
    pairs = size * (size - 1)
    options.allow(vertices=size, edges=pairs if directed else pairs // 2)
    line, metric, _ = entries["EDGE_WEIGHT_TYPE"]
    if metric != "EXPLICIT" and metric not in _METRICS:
        raise InputError(f"{quoted(metric)} is none of EXPLICIT, {', '.join(_METRICS)}", line=line)
    absent = np.eye(size, dtype=bool) if directed else np.tri(size, dtype=bool)
    tails, heads = map(np.ascontiguousarray, np.nonzero(~absent))
    if metric == "EXPLICIT":
        weight = _explicit(entries, size, tails, heads, directed, options)
    else:
        weight = _computed(entries, size, tails, heads, metric)
    parts = Parts(tuple(range(1, size + 1)), tails, heads, weight, directed)
    parts = parts.noting(weights=f"{metric} weights")
    parts = parts.skipping(*(keyword for keyword in entries if keyword not in _USED))
    shown = entries.get("DISPLAY_DATA_SECTION") or entries.get("NODE_COORD_SECTION")
    if shown is None or not shown.rows or len(shown.rows[0][1]) != 3:
        return parts
    x, y = _points(shown, size, 2)[:: -1 if metric == "GEO" else 1].tolist()
    return replace(parts, coordinates=dict(zip(parts.labels, zip(x, y, strict=True), strict=True)))


def _is_directed(kind: _Entry) -> bool:
    if kind.value == "SOP":
        cause = "the type SOP is not supported: its entries of -1 are precedences, and not weights"
        raise InputError(cause, line=kind.line)
    if kind.value not in _TYPES:
        notify(f"took the unknown TYPE {quoted(kind.value)} on line {kind.line} as TSP")
    return _TYPES.get(kind.value, False)


def _entries(text: str, options: Options) -> _Entries:
    entries = _Entries()
    rows: list[Row] | None = None  # Those of the open section.
    lines = words_by_line(text, ("#", "%"))
    for line, words in lines:
        match = _KEYWORD.fullmatch(" ".join(words)) if words[0][0].isalpha() else None
        keyword = match[1].upper() if match else ""
        if keyword == "EOF" and len(words) == 1:
            break
        is_section = keyword.endswith("_SECTION")
        continues_comment = list(entries)[-1:] == ["COMMENT"]
        is_known = keyword in _USED or keyword in _IGNORED
        if match and (is_section or match[2] or (rows is None and is_known)):
            rest = match[3].split()
            _require_supported(keyword, rest, line, options)
            if keyword in entries and keyword != "COMMENT":
                raise InputError(f"{keyword} stands twice", line=line)
            rows = [(line, rest)] if rest else []
            entries[keyword] = _Entry(line, "".join(rest[:1]).upper(), rows)
            rows = rows if is_section else None
        elif rows is not None:
            rows.append((line, words))
        elif not entries:
            notify(f"skipped the title {quoted(' '.join(words))} on line {line}")
        elif not continues_comment:
            raise InputError(f"{quoted(words[0])} is outside any section", line=line)
    for line, words in lines:
        notify(f"skipped {quoted(words[0])} on line {line} and all below it, after EOF")
        break
    return entries


def _require_supported(keyword: str, words: list[str], line: int, options: Options) -> None:
    if keyword in _REFUSED:
        raise InputError(f"{keyword} is not supported: {_REFUSED[keyword]}", line=line)
    if keyword.endswith("_SECTION") and keyword not in (*_USED, *_IGNORED):
        raise InputError(f"{quoted(keyword)} is not supported", line=line)
    if keyword not in (*_USED, *_IGNORED):
        notify(f"skipped {quoted(keyword)} on line {line}, which is not supported")
    elif keyword in _USED and not keyword.endswith("_SECTION"):
        has_remark = keyword == "TYPE" and words[1:] and words[1].startswith("(")
        if len(words) != 1 and not has_remark:
            raise InputError(f"{keyword} needs one word, not {quoted(' '.join(words))}", line=line)
    if keyword == "DIMENSION":
        size = read_count(words[0], "the number of vertices", line)
        options.allow(vertices=size, edges=size * (size - 1) // 2, line=line)


def _computed(entries: _Entries, size: int, tails: Indices, heads: Indices, metric: str) -> Column:
    layout = entries.get("EDGE_WEIGHT_FORMAT")
    if "EDGE_WEIGHT_SECTION" in entries:
        cause = f"the weights are listed, but EDGE_WEIGHT_TYPE is {metric} and not EXPLICIT"
        raise InputError(cause, line=entries["EDGE_WEIGHT_SECTION"].line)
    if layout and layout.value not in ("FUNCTION", "FULL_MATRIX", *_LAYOUTS):
        raise InputError(f"{quoted(layout.value)} is no EDGE_WEIGHT_FORMAT", line=layout.line)
    points = _points(entries["NODE_COORD_SECTION"], size, 3 if metric.endswith("3D") else 2)
    distances = np.empty(len(tails), dtype=np.int64)
    for start in range(0, len(tails), _BATCH):
        part = slice(start, start + _BATCH)
        distances[part] = _METRICS[metric](points[:, tails[part]], points[:, heads[part]])
    return Column(integers(distances))


def _points(section: _Entry, size: int, dimensions: int) -> Floats:
    """Return the coordinates, with a column for each vertex."""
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
    section = entries["EDGE_WEIGHT_SECTION"]
    count = int(present.sum())
    cells = tabulate(section.rows).cells()
    with located(line=section.line):
        column = read_column(cells, options)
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
