"""The parts of a graph, from any supported object.

An object can come from a library only if that is loaded, so no library is imported here.
"""

import os
from collections import Counter
from collections.abc import Callable, Hashable, ItemsView, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from polydet.base._arrays import Array, is_list
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._adjacency import from_array
from polydet.graphs._edge_lists import from_edges, numeric_attributes
from polydet.graphs._mappings import from_mapping
from polydet.graphs._names import usual_ends
from polydet.graphs._parts import Parts
from polydet.rings._numbers import parse_number, quoted


def from_object(source: Any, weight: Hashable | None, rooted: bool = False) -> Parts:
    """Convert an object. If the trees are `rooted`, a triangular frame holds arcs."""
    if type(source) is list and not (source and isinstance(source[0], Mapping)):
        return _from_items(source, weight)
    library = next((name for name in _LIBRARIES if _comes_from(source, name)), None)
    if library and (parts := _LIBRARIES[library](source, weight)):
        return parts
    if parts := _from_table(source, weight, rooted):
        return parts
    if isinstance(source, np.ndarray) or hasattr(source, "tocoo"):
        return _from_array(source, weight)
    if isinstance(source, Mapping | ItemsView):
        return _from_mapping(source if isinstance(source, Mapping) else dict(source), weight)
    if isinstance(source, Iterable) and not isinstance(source, str | bytes):
        items = list(source)
        return _from_table(items, weight, rooted) or _from_items(items, weight)
    hint = "; read a file with read_graph" if isinstance(source, str | os.PathLike) else ""
    raise InputError(
        "a graph is a list of edges, a mapping, a data frame, a matrix, a Graph, or a graph of "
        f"NetworkX, igraph or rustworkx, not {quoted(source)}{hint}"
    )


def lists_edges(source: Any) -> bool:
    """Tell whether iterating over an object gives its edges, as tuples or rows."""
    if isinstance(source, np.ndarray):
        return source.ndim == 2 and source.shape[1] in (2, 3)
    if type(source).__module__.endswith("reportviews"):
        return True
    if is_list(source):
        return not (len(source) and isinstance(source[0], Mapping))
    is_container = isinstance(source, Mapping | ItemsView) or hasattr(source, "shape")
    return not is_container and not any(_comes_from(source, name) for name in _LIBRARIES)


def _from_table(source: Any, weight: Hashable | None, rooted: bool) -> Parts | None:
    """Convert a frame, a mapping of columns or a list of records. Return None for the rest."""
    if isinstance(source, np.ndarray) and not source.dtype.names:
        return None
    from polydet.graphs._tabular import from_frame, from_series, labelled_values
    from polydet.graphs.readings._mappings import meant_frame
    from polydet.graphs.readings._options import Options
    from polydet.tables._orients import declared_frame

    if _comes_from(source, "pandas") and source.ndim == 1:
        is_indexed_by_ends = getattr(source, "index", source).nlevels > 1 and hasattr(
            source, "iloc"
        )
        return from_series(source, weight) if is_indexed_by_ends else None
    if _comes_from(source, "pandas") and (square := labelled_values(source)):
        values, labels = square
        if labels == list(range(len(labels))):
            _notify_if_edges(values, "Graph.from_frame(frame)")
        return from_array(values, labels, mirror=not rooted)
    options = Options.for_object(weight=weight)
    frame = declared_frame(source)
    if frame is None and isinstance(source, Mapping) and not _comes_from(source, "networkx"):
        frame = meant_frame(source, options)
    if frame is None:
        return None
    return from_frame(frame, replace(options, directed=rooted or None))


def _comes_from(source: Any, library: str) -> bool:
    return any(str(kind.__module__).partition(".")[0] == library for kind in type(source).__mro__)


def _from_networkx(source: Any, weight: Hashable | None) -> Parts | None:
    if hasattr(source, "is_directed"):
        parts = from_edges(source.edges(data=True), source, source.is_directed(), weight)
        return replace(parts, vertex_columns=numeric_attributes(list(source.nodes.values())))
    return (
        from_edges(source, weight=weight)
        if type(source).__module__.endswith("reportviews")
        else None
    )


def _from_igraph(source: Any, weight: Hashable | None) -> Parts | None:
    if not hasattr(source, "get_edgelist"):
        return None
    names = source.vs["name"] if "name" in source.vs.attributes() else []
    labels = names if len(set(names) - {None}) == source.vcount() else range(source.vcount())
    edges = ((labels[edge.source], labels[edge.target], edge.attributes()) for edge in source.es)
    parts = from_edges(edges, labels, source.is_directed(), weight)
    return replace(parts, vertex_columns=numeric_attributes([v.attributes() for v in source.vs]))


def _from_rustworkx(source: Any, weight: Hashable | None) -> Parts | None:
    """Vertices are labelled by their indices. An edge's payload is its weight, or attributes."""
    if not hasattr(source, "weighted_edge_list"):
        return None
    numeric = all(isinstance(payload, Real | Mapping) for payload in source.edges())
    edges = source.edge_list() if weight is None and not numeric else source.weighted_edge_list()
    return from_edges(edges, source.node_indices(), hasattr(source, "in_degree"), weight)


_LIBRARIES: dict[str, Callable[[Any, Hashable | None], Parts | None]] = {
    "networkx": _from_networkx,
    "igraph": _from_igraph,
    "rustworkx": _from_rustworkx,
}


def _from_mapping(source: Mapping[Any, Any], weight: Hashable | None) -> Parts:
    if "nodes" in source and source.keys() & {"links", "edges", "adjacency"}:
        raise InputError(
            "this is NetworkX's JSON data; convert it there, or read its file with read_graph"
        )
    return from_mapping(source, weight)


def _from_array(array: Any, weight: Hashable | None) -> Parts:
    shape = array.shape
    if len(shape) == 2 and shape[0] == shape[1] and array.dtype.kind not in "US":
        _require_no_nan(array)
        if isinstance(array, np.ndarray):
            _notify_if_edges(np.asarray(array), "array.tolist()")
        return from_array(array)
    if not isinstance(array, np.ndarray) or len(shape) != 2 or not {2, 3} & set(shape):
        raise InputError(
            f"an adjacency matrix must be square, and an array of edges needs 2 or 3 columns, but "
            f"the shape is {shape}; see also Graph.from_matrix and Graph.from_points"
        )
    columns = list(np.asarray(array).T if shape[1] in (2, 3) else np.asarray(array))
    if array.dtype.kind == "f":
        ends = np.array(columns[:2])
        if not np.all(np.isfinite(ends) & (ends == np.rint(ends))):
            raise InputError(
                "the ends of the edges are not whole numbers; for coordinates, use "
                "Graph.from_points"
            )
        columns[:2] = [np.array(list(map(int, end)), dtype=object) for end in ends.tolist()]
    if array.dtype.kind in "US" and len(columns) == 3:
        columns[2] = np.array(
            list(map(parse_number, columns[2].astype(str).tolist())), dtype=object
        )
    items = (list(column) if column.dtype.kind == "f" else column.tolist() for column in columns)
    return from_edges(zip(*items, strict=True), weight=weight)


def _require_no_nan(array: Any) -> None:
    """Off the diagonal, NaN may be a value that was lost."""
    if array.dtype.kind == "f":
        rows, columns = (array != array).nonzero()
        if len(off := np.flatnonzero(rows != columns)):
            raise InputError(
                f"entry ({rows[off[0]]}, {columns[off[0]]}) of the matrix is nan; "
                "Graph.from_matrix takes that as no edge"
            )


def _notify_if_edges(square: Array, other_way: str) -> None:
    """Say if a small square array, which is taken as a matrix, could be a list of edges."""
    rows = square.tolist()
    if len(rows) in (2, 3) and not _looks_like_matrix(rows):
        ends = [end for row in rows for end in row[:2]]
        if all(type(end) is int or (type(end) is float and end.is_integer()) for end in ends):
            notify(
                "took the square array as an adjacency matrix; if its rows are edges, pass "
                f"{other_way}"
            )


def _looks_like_matrix(rows: Sequence[Any]) -> bool:
    """Tell whether the rows are a square of numbers, with no diagonal or else symmetric."""
    if len(rows) < 2 or not all(is_list(row) and len(row) == len(rows) for row in rows):
        return False
    if not all(x is None or isinstance(x, Real | Decimal) for row in rows for x in row):
        return False
    hollow = all(row[k] in (0, None, inf) or row[k] != row[k] for k, row in enumerate(rows))
    return hollow or all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))


def _from_items(items: list[Any], weight: Hashable | None) -> Parts:
    """Convert a list of edges, unless it is plainly something else."""
    if items and all(type(item) is tuple and len(item) == 2 for item in items):
        if all(
            type(key) is tuple and len(key) == 2 and isinstance(x, Real | Decimal)
            for key, x in items
        ):
            notify(
                "took each ((u, v), w) as an edge with its weight; Graph(edges) takes it as two "
                "ends"
            )
            return from_edges((*key, x) for key, x in items)
        if all(isinstance(x, Mapping) for _, x in items):
            return from_mapping(dict(items), weight)
    if items and is_list(items[0]) and len(items[0]) == len(items) and _looks_like_matrix(items):
        if len(items) > 3:
            return from_array(np.array(items, dtype=object))
        if not any(type(item) is tuple for item in items) or all(
            row[k] == 0 for k, row in enumerate(items)
        ):
            notify("took the rows as edges; if they are an adjacency matrix, use Graph.from_matrix")
    if items and _is_header(items[0]):
        notify("took the first row as an edge; if it names the columns, leave it out")
    parts = from_edges(items, weight=weight)
    if weight is not None and _has_keys(parts):
        notify(
            "the weights look like the keys of a NetworkX multigraph; if so, pass the graph itself"
        )
    return parts


def _is_header(row: Any) -> bool:
    are_words = is_list(row) and all(isinstance(name, str) and len(name) > 1 for name in row)
    return are_words and usual_ends(row) is not None


def _has_keys(parts: Parts) -> bool:
    """Tell whether the weights number each bundle of parallel edges from 0."""
    if len(parts.tails) < 3 or parts.weight.has_floats or parts.weight.exact[0][0]:
        return False
    weights, scale = parts.weight.exact
    seen = Counter[tuple[int, int]]()
    if scale > 1 or not weights.any():
        return False
    for u, v, key in zip(parts.tails.tolist(), parts.heads.tolist(), weights.tolist(), strict=True):
        if key != seen[u, v]:
            return False
        seen[u, v] += 1
    return True
