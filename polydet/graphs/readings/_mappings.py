"""Telling a table in a mapping from a mapping of vertices to their neighbours."""

from collections.abc import Mapping
from decimal import Decimal
from math import inf
from numbers import Real
from typing import Any

from polydet.base._notices import held_notices, notify
from polydet.graphs._names import is_coordinate_name, is_weight_name, named_ends
from polydet.graphs.readings._matrix import fit_matrix
from polydet.graphs.readings._options import Options
from polydet.tables._frames import Frame
from polydet.tables._names import are_counted
from polydet.tables._orients import possible_frames
from polydet.tables._typed import text_of


def meant_frame(source: Mapping[Any, Any], options: Options) -> Frame | None:
    """Return the table that a mapping is meant as, or None if it maps vertices to neighbours."""
    frames = possible_frames(source)
    if not frames or not all(map(_has_plain_cells, frames[0].columns)):
        return None
    keys = set(map(text_of, source))
    if len(frames) == 1:
        return _meant_lists(frames[0], keys, options)
    inner = set(map(text_of, next(iter(source.values()))))
    if inner == keys:
        return _meant_matrix(source, frames[1])
    numbered = [frame for frame in frames if _has_numbered_columns(frame)]
    if numbered and (keys <= inner or inner <= keys):
        return numbered[0]
    if keys & inner:
        return None
    for frame in sorted(frames, key=_has_only_numbers_as_names):
        if _is_plainly_a_table(frame, options):
            return frame
    if len(keys) > 1 and (are_counted(sorted(keys, key=_by_length)) or not frames[0].index_columns):
        _notify_of_table(options)
    return None


def likeliest_frame(source: Mapping[Any, Any]) -> Frame | None:
    """Return the table in a mapping that the user says is one."""
    frames = possible_frames(source)
    if len(frames) < 2:
        return next(iter(frames), None)
    by_columns, by_rows = frames
    if set(map(text_of, source)) == set(by_rows.header[by_rows.index_columns :]):
        return by_rows
    for is_likely in (_has_telling_names, _has_numbered_columns, lambda f: not f.index_columns):
        for frame in frames:
            if is_likely(frame):
                return frame
    return by_columns


def _has_plain_cells(column: Any) -> bool:
    """Tell whether the cells are no attributes of edges, and no pairs of a vertex and a weight."""
    return not any(isinstance(cell, Mapping | list) for cell in column[:10])


def _meant_lists(frame: Frame, keys: set[str], options: Options) -> Frame | None:
    """Judge a mapping whose values are lists of one length."""
    names = frame.header
    ends = named_ends(names)
    if ends and max(len(names[k]) for k in ends) > 2:
        return frame
    cells = {text_of(cell) for column in frame.columns for cell in column[:1000]}
    labels_the_rows = list(map(text_of, frame.columns[0])) == names[1:]
    if (labels_the_rows or not cells & keys) and _is_plainly_a_table(frame, options):
        return frame
    is_rectangle = len(keys) > 1 and len(frame.columns[0]) > 1
    if is_rectangle and (not cells & keys or (_has_numbered_columns(frame) and cells - keys)):
        _notify_of_table(options)
    return None


def _meant_matrix(source: Mapping[Any, Any], by_rows: Frame) -> Frame | None:
    """Judge a mapping in which every vertex has an entry for every vertex, itself included."""
    rows = by_rows.columns[by_rows.index_columns :]
    if not any(cell in (0, None, inf, -inf) for row in rows for cell in row):
        return None
    cells = {(text_of(u), text_of(v)): x for u, row in source.items() for v, x in row.items()}
    if any(x != cells[v, u] and x == x for (u, v), x in cells.items()):
        notify(
            "took each outer key as a row of the matrix, and so as the tail of its arcs; pandas "
            "writes columns there, unless it is given orient='index'"
        )
    return by_rows


def _has_numbered_columns(frame: Frame) -> bool:
    """Tell whether this is an edge list whose columns pandas has numbered."""
    names = frame.header[frame.index_columns :]
    return names in (["0", "1"], ["0", "1", "2"]) and len(frame.columns[0]) > len(names)


def _has_only_numbers_as_names(frame: Frame) -> bool:
    return all(map(str.isdecimal, frame.header[frame.index_columns :]))


def _has_telling_names(frame: Frame) -> bool:
    names = frame.header
    has_weight = any(len(name) > 2 and is_weight_name(name) for name in names)
    return bool(named_ends(names)) or has_weight or _has_coordinates(frame)


def _has_coordinates(frame: Frame) -> bool:
    pairs = zip(frame.header, frame.columns, strict=True)
    numeric = [name for name, column in pairs if column and isinstance(column[0], Real | Decimal)]
    return sum(map(is_coordinate_name, numeric)) > 1 and len(frame.columns[0]) > 3


def _is_plainly_a_table(frame: Frame, options: Options) -> bool:
    if _has_telling_names(frame):
        return True
    if len(frame.names) < 2 or not any(frame.header):
        return False
    with held_notices():
        fit = fit_matrix(frame.sheet(), options)
    return bool(fit and fit.certain)


def _by_length(text: str) -> tuple[int, str]:
    return len(text), text


def _notify_of_table(options: Options) -> None:
    notify(
        "took each key as a vertex, with its neighbours; if this is a table of edges, use "
        f"{options.advice.edges}"
    )
