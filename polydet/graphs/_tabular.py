"""Graphs from tables in memory: frames, mappings of columns, and lists of records."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._names import USUAL, named_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edge_table import read_edges
from polydet.graphs.readings._mappings import likeliest_frame
from polydet.graphs.readings._matrix import fit_matrix
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._points import fit_points
from polydet.graphs.readings._weighing import Reader, weigh
from polydet.rings._numbers import quoted
from polydet.tables._frames import Frame, values_of
from polydet.tables._names import listed
from polydet.tables._orients import declared_frame
from polydet.tables._typed import located_by_position


def require_frame(source: Any) -> Frame:
    """Return the columns of an object that the user says is a table."""
    frame = declared_frame(source)
    if frame is None and isinstance(source, Mapping):
        frame = likeliest_frame(source)
    if frame is None:
        raise InputError(f"expected a data frame, or columns of one length, not {quoted(source)}")
    return frame


def from_frame(frame: Frame, options: Options, reader: Reader | None = None) -> Parts:
    """Read a table as `reader` does, or by default in the way that fits it."""
    with located_by_position("row"):
        if reader:
            return reader(frame.sheet(), options)
        return weigh(frame.sheet(), options, read_edges, (fit_matrix, fit_points))


def from_series(series: Any, weight: Hashable | None) -> Parts:
    """Convert a pandas series of weights, whose index has the two ends among its levels."""
    series = series.dropna()
    names = ["" if name is None else str(name) for name in series.index.names]
    ends = named_ends(names)
    if ends is None and len(names) > 2:
        notify(
            f"took the first two of the index's levels {listed(names)} as the ends; for others, "
            "use Graph.from_frame(series.reset_index(), source, target)"
        )
    levels = [values_of(series.index.get_level_values(k)) for k in ends or (0, 1)]
    frame = Frame(["source", "target", USUAL], [*levels, values_of(series)])
    parts = from_frame(frame, Options.for_object(weight=weight and USUAL), read_edges)
    if series.name is None or USUAL not in parts.columns:
        return parts
    return replace(parts, columns={str(series.name): parts.columns[USUAL], **parts.columns})


def labelled_values(frame: Any) -> tuple[Array, Sequence[Hashable]] | None:
    """Return the numbers and the labels of a pandas frame whose rows and columns are alike."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if len(rows) != len(columns) or not all(kind.kind in "biuf" for kind in set(frame.dtypes)):
        return None
    for names in (rows, list(map(str, rows))):  # After read_csv, only the index holds numbers.
        if len(set(names)) == len(names) and set(names) == set(columns):
            positions = {name: k for k, name in enumerate(columns)}
            return _values(frame)[:, [positions[name] for name in names]], rows
    return None


def _values(frame: Any) -> Array:
    kinds = set(frame.dtypes)
    if len(kinds) == 1 and isinstance(kinds.pop(), np.dtype):
        return frame.to_numpy()
    values = np.empty(frame.shape, dtype=object)
    for k in range(frame.shape[1]):
        values[:, k] = values_of(frame.iloc[:, k])
    return values
