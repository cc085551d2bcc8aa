"""Conversion of any supported object to a `Graph`.

An object can come from a library only if that is loaded, so no library is imported here.
"""

import os
from collections import Counter
from collections.abc import Callable, Hashable, ItemsView, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from polydet.base._arrays import Array, is_list
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._adjacency import from_array, labelled_values
from polydet.graphs._direction import is_symmetric, notify_of_both_directions, reversals
from polydet.graphs._edge_lists import from_edges, numeric_attributes
from polydet.graphs._frames import frame_columns, from_columns
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.graphs._mappings import from_mapping
from polydet.graphs._names import USUAL, usual_ends
from polydet.graphs._parts import Parts
from polydet.rings._numbers import parse_number, quoted


def as_graph(source: Any, weight: Hashable | None = USUAL, rooted: bool = False) -> Graph:
    """`weight` names an attribute or a column. With None, every edge has weight 1.

    If the object could be meant in another way, a notice says so. That depends on whether the
    trees are `rooted`, since a root turns a list of edges into arcs.
    """
    if isinstance(source, Graph):
        parts = parts_of(source)
        if weight not in (None, USUAL) and weight in parts.columns:
            return graph_of(replace(parts, weight=parts.columns[str(weight)]))
        if weight not in (None, USUAL):
            notify(f"the graph has no column {quoted(weight)}, so it keeps its own weights")
        return source if weight is not None else graph_of(parts.unweighted())
    parts = _converted(source, weight)
    if parts.directed is None and not rooted and len(parts.tails) > 2 and is_symmetric(parts):
        notify_of_both_directions(parts, "Graph(edges).merged()", "root=")
    if parts.directed is None and rooted and not reversals(parts, equal_weight=False).any():
        notify(
            "with a root, each (u, v) is an arc from u to v; for undirected edges pass "
            "Graph(edges, directed=False), and directed=True silences this"
        )
    return graph_of(parts.unweighted() if weight is None else parts)


def _converted(source: Any, weight: Hashable | None) -> Parts:
    if type(source) is list:
        return _from_items(source, weight)
    library = next((name for name in _LIBRARIES if _comes_from(source, name)), None)
    if library and (parts := _LIBRARIES[library](source, weight)):
        return parts
    if (columns := frame_columns(source)) is not None:
        return from_columns(columns, None, None, weight, None)
    if isinstance(source, np.ndarray) or hasattr(source, "tocoo"):
        return _from_array(source, weight)
    if isinstance(source, Mapping | ItemsView):
        return _from_mapping(source if isinstance(source, Mapping) else dict(source), weight)
    if isinstance(source, Iterable) and not isinstance(source, str | bytes):
        return _from_items(list(source), weight)
    hint = "; read a file with read_graph" if isinstance(source, str | os.PathLike) else ""
    raise InputError(
        "a graph is a list of edges, a mapping, a data frame, a matrix, a Graph, or a graph of "
        f"NetworkX, igraph or rustworkx, not {quoted(source)}{hint}"
    )


def _comes_from(source: Any, library: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library for kind in type(source).__mro__)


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


def _from_pandas(source: Any, weight: Hashable | None) -> Parts | None:
    if not hasattr(source, "index") or not hasattr(source, "to_numpy"):
        return None
    if source.ndim == 1:  # A series of weights by (u, v), or of edges.
        if source.index.nlevels == 1:
            return _from_items(source.tolist(), weight)
        return from_edges((key[0], key[1], x) for key, x in source.dropna().items())
    rows, columns = source.index.tolist(), source.columns.tolist()
    if set(map(str, rows)) != set(map(str, columns)):
        if (
            len(rows) == len(columns)
            and _looks_like_matrix(source.to_numpy().tolist())
            and not usual_ends(list(map(str, columns)))
        ):
            notify("took the rows as edges; if the frame is a matrix, use Graph.from_matrix")
        return None
    values, labels = labelled_values(source)
    if labels == list(range(len(labels))):
        if any(isinstance(cell, str) for cell in values.ravel().tolist()):
            return None
        _notify_if_edges(values, "Graph.from_frame(frame)")
    return from_array(values, labels, None, None)


_LIBRARIES: dict[str, Callable[[Any, Hashable | None], Parts | None]] = {
    "networkx": _from_networkx,
    "igraph": _from_igraph,
    "rustworkx": _from_rustworkx,
    "pandas": _from_pandas,
}


def _from_mapping(source: Mapping[Any, Any], weight: Hashable | None) -> Parts:
    names = [name for name in source if isinstance(name, str) and len(name) > 2]
    if len(names) == len(source) and usual_ends(names):
        columns = dict(source)
        if _are_indexed_columns(source):
            rows = list(source[names[0]])
            columns = {name: [source[name][row] for row in rows] for name in names}
        if all(map(is_list, columns.values())):
            return from_columns({k: list(x) for k, x in columns.items()}, None, None, weight, None)
    if "nodes" in source and source.keys() & {"links", "edges", "adjacency"}:
        raise InputError(
            "this is NetworkX's JSON data; convert it there, or read its file with read_graph"
        )
    return from_mapping(source, weight)


def _are_indexed_columns(source: Mapping[str, Any]) -> bool:
    """As pandas' `to_dict` gives them: each maps the same row numbers to its cells."""
    first = next(iter(source.values()))
    alike = all(isinstance(x, Mapping) and x.keys() == first.keys() for x in source.values())
    return alike and all(type(row) is int for row in first)


def _from_array(array: Any, weight: Hashable | None) -> Parts:
    shape = array.shape
    if len(shape) == 2 and shape[0] == shape[1] and array.dtype.kind not in "US":
        _require_no_nan(array)
        if isinstance(array, np.ndarray):
            _notify_if_edges(np.asarray(array), "array.tolist()")
        return from_array(array, None, None, None)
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
    """For a small square array that is taken as a matrix."""
    rows = square.tolist()
    if len(rows) in (2, 3) and not _looks_like_matrix(rows):
        ends = [end for row in rows for end in row[:2]]
        if all(type(end) is int or (type(end) is float and end.is_integer()) for end in ends):
            notify(
                "took the square array as an adjacency matrix; if its rows are edges, pass "
                f"{other_way}"
            )


def _looks_like_matrix(rows: Sequence[Any]) -> bool:
    """Whether the rows are a square of numbers, with no diagonal or else symmetric."""
    if len(rows) < 2 or not all(is_list(row) and len(row) == len(rows) for row in rows):
        return False
    if not all(x is None or isinstance(x, Real | Decimal) for row in rows for x in row):
        return False
    hollow = all(row[k] in (0, None, inf) or row[k] != row[k] for k, row in enumerate(rows))
    return hollow or all(row[j] == rows[j][i] for i, row in enumerate(rows) for j in range(i))


def _from_items(items: list[Any], weight: Hashable | None) -> Parts:
    """A list of edges, unless it is plainly something else."""
    if items and all(isinstance(item, Mapping) for item in items):
        names = dict.fromkeys(chain.from_iterable(items))
        return from_columns(
            {k: [item.get(k) for item in items] for k in names}, None, None, weight, None
        )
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
            return from_array(np.array(items, dtype=object), None, None, None)
        if not any(type(item) is tuple for item in items) or all(
            row[k] == 0 for k, row in enumerate(items)
        ):
            notify("took the rows as edges; if they are an adjacency matrix, use Graph.from_matrix")
    parts = from_edges(items, weight=weight)
    if weight is not None and _has_keys(parts):
        notify(
            "the weights look like the keys of a NetworkX multigraph; if so, pass the graph itself"
        )
    return parts


def _has_keys(parts: Parts) -> bool:
    """Whether there are parallel edges, and the weights number each bundle of them from 0."""
    if len(parts.tails) < 3 or parts.weight.has_floats or parts.weight.exact[0][0]:
        return False
    (weights, scale), seen = parts.weight.exact, Counter[tuple[int, int]]()
    if scale > 1 or not weights.any():
        return False
    for u, v, key in zip(parts.tails.tolist(), parts.heads.tolist(), weights.tolist(), strict=True):
        if key != seen[u, v]:
            return False
        seen[u, v] += 1
    return True
