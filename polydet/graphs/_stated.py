"""Conversions for which the user has stated the reading: as edges, as a matrix or as points."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.base._limits import Limits
from polydet.base._notices import notify
from polydet.graphs._adjacency import as_square, from_array, require_labels, require_zeros
from polydet.graphs._names import is_coordinate_name
from polydet.graphs._parts import Parts
from polydet.graphs._points import from_points
from polydet.graphs._tabular import from_frame, labelled_values, require_frame
from polydet.graphs.readings._edge_table import read_edges
from polydet.graphs.readings._mappings import likeliest_frame
from polydet.graphs.readings._matrix import read_matrix_table
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._points import read_points
from polydet.tables._frames import Frame
from polydet.tables._orients import declared_frame
from polydet.tables._typed import text_of


def as_edges(source: Any, tail: Any, head: Any, weight: Any) -> Parts:
    """A frame's columns go by their names alone, which may be numbers."""
    tail, head, weight = (None if name is None else text_of(name) for name in (tail, head, weight))
    options = Options.for_object(source=tail, target=head, weight=weight)
    return from_frame(require_frame(source), options, read_edges)


def as_matrix(
    source: Any, labels: Sequence[Hashable] | None, zeros: str | None, directed: bool | None
) -> Parts:
    require_zeros(zeros)
    square = labelled_values(source) if hasattr(source, "iloc") and source.ndim == 2 else None
    if square is None and (isinstance(source, Mapping) or declared_frame(source)):
        options = Options.for_object(zeros=zeros, directed=directed)
        parts = from_frame(require_frame(source), options, read_matrix_table)
    else:
        array, own = square or (as_square(source), None)
        parts = from_array(array, own, zeros, mirror=not directed, keep_arcs=bool(directed))
    if labels is not None:
        parts = replace(parts, labels=require_labels(labels, len(parts.labels)))
    return replace(parts, directed=False) if directed is False else parts


def as_points(
    source: Any,
    metric: Any,
    labels: Sequence[Hashable] | None,
    columns: Sequence[Hashable] | None,
    limits: Limits,
) -> Parts:
    if columns is not None and not (is_list(columns) and len(columns)):
        raise InputError("columns must be a list of names")
    frame = declared_frame(source)
    if frame is None and isinstance(source, Mapping):
        frame = _frame_of_points(source, columns is not None)
    if frame is not None:
        parts = from_frame(
            frame, Options.for_object(limits, metric=metric, columns=columns), read_points
        )
        if labels is None:
            return parts
        labels = require_labels(labels, len(parts.labels))
        places = dict(zip(labels, parts.coordinates.values(), strict=False))
        return replace(parts, labels=labels, coordinates=places)
    if columns is not None:
        raise InputError("only a frame, or a mapping of columns, has columns to choose")
    if isinstance(source, Mapping):
        labels = list(source) if labels is None else labels
        source = list(source.values())
    elif hasattr(source, "to_numpy"):
        source = source.to_numpy()
    return from_points(source, metric or "euclidean", labels, limits)


def _frame_of_points(source: Mapping[Any, Any], has_columns: bool) -> Frame | None:
    """Return the table in a mapping, or None if it maps each label to its coordinates."""
    frame = likeliest_frame(source)
    if frame is None or has_columns or isinstance(next(iter(source.values())), Mapping):
        return frame
    kinds = {isinstance(column[0], str) for column in frame.columns if len(column)}
    are_coordinates = sum(map(is_coordinate_name, frame.header)) > 1
    if len(kinds) > 1 or (are_coordinates and len(frame.columns[0]) > 3):
        return frame
    if are_coordinates:
        notify("took each key as the label of a point; if the keys name columns, give columns=")
    return None
