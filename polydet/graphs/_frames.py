"""Graphs from data frames of pandas, Polars, Arrow and the like, without importing any."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._column import Column
from polydet.graphs._edge_lists import from_edges
from polydet.graphs._names import (
    USUAL,
    choose_weight,
    is_weight_name,
    listed,
    paired_ends,
    usual_ends,
)
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted


def frame_columns(source: Any) -> dict[Any, list[Any]] | None:
    """The columns by name, or None if this is no data frame."""
    if hasattr(source, "index") and hasattr(source, "reset_index") and hasattr(source, "columns"):
        if source.index.nlevels > 1:  # The ends, as after `groupby`.
            source = source.reset_index()
        cells = source.astype(object).where(source.notna(), None)
        narrow = {name for name, kind in source.dtypes.items() if kind == np.float32}
        columns = [
            list(source[name].to_numpy()) if name in narrow else cells.iloc[:, k].tolist()
            for k, name in enumerate(source.columns)
        ]
        names = source.columns.tolist()
    elif isinstance(source, np.ndarray):
        names = list(source.dtype.names or ())
        columns = [source[name].tolist() for name in names]
    elif hasattr(source, "column_names") and hasattr(source, "to_pydict"):
        names, columns = source.column_names, [column.to_pylist() for column in source.columns]
    elif hasattr(source, "get_column") and hasattr(source, "columns"):
        names = list(source.columns)
        columns = [source.get_column(name).to_list() for name in names]
    else:
        return None
    if len(set(names)) < len(names):
        raise InputError("two columns of the frame have the same name")
    return dict(zip(names, columns, strict=True)) if names else None


def from_columns(
    columns: Mapping[Any, Sequence[Any]],
    source: Any,
    target: Any,
    weight: Any,
    directed: bool | None,
) -> Parts:
    """One edge for each row. A column that is not named is found by its usual name."""
    table = {str(name): values for name, values in columns.items()}
    names = list(table)
    for name in (source, target):
        if name is not None and str(name) not in table:
            raise InputError(f"there is no column {quoted(name)}, only {listed(names)}")
    if source is None or target is None:
        free = [
            k for k, name in enumerate(names) if not is_weight_name(name) and name != str(weight)
        ]
        ends = usual_ends(names) or paired_ends(names)
        if ends is None and not (len(free) == 2 or len(free) == len(names) == 3):
            raise InputError(
                f"cannot tell which of {listed(names)} are the ends of an edge; name them in "
                "Graph.from_frame(frame, source, target), or use Graph.from_points or "
                "Graph.from_matrix"
            )
        if ends is None and names[:3] != ["0", "1", "2"][: len(names)]:
            notify(
                f"took {listed([names[k] for k in free[:2]])} as the ends of the edges; "
                "Graph.from_frame takes other columns, and Graph.from_points coordinates"
            )
        found = [names[k] for k in ends or free[:2]]
        source, target = (
            (found[0] if source is None else source),
            (found[1] if target is None else target),
        )
    tails, heads = table.pop(str(source)), table.pop(str(target), None)
    if heads is None:
        raise InputError("the two ends must be different columns")
    if missing := [k for k, ends in enumerate(zip(tails, heads, strict=True)) if None in ends]:
        raise InputError(f"edge {missing[0]} lacks an end")
    numeric = [
        name
        for name, values in table.items()
        if any(isinstance(x, Real | Decimal) for x in values[:100])
    ]
    chosen = (
        "2"
        if names == ["0", "1", "2"] and weight == USUAL and "2" in table
        else choose_weight(list(table), numeric, weight)
    )
    weights = [None] * len(tails) if chosen is None else table[chosen]
    if chosen is not None and weights and all(x is None for x in weights):
        raise InputError(f"the column {quoted(chosen)} is empty; weight=None would ignore it")
    parts = from_edges(zip(tails, heads, weights, strict=True), (), directed)
    return replace(parts, columns={name: Column.of(table[name]) for name in numeric})
