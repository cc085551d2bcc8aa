"""Conversion of any supported object to a `Graph`."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.rings._numbers import quoted


def as_graph(source: Any, weight: Hashable | None = "weight") -> Graph:
    """`weight` names the attribute of a NetworkX graph. With None, every edge has weight 1."""
    # An object can come from a library only if that is loaded, so nothing is imported here.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(source, networkx.Graph):
        return _from_networkx(source, weight)
    if isinstance(source, Graph):
        graph = source
    elif sparse and sparse.issparse(source):
        entries = source.tocoo(copy=True)
        entries.sum_duplicates()
        graph = _from_adjacency(source.shape, entries.row, entries.col, entries.data)
    elif isinstance(source, np.ndarray):
        graph = _from_array(source)
    elif isinstance(source, Iterable) and not isinstance(source, str | bytes | Mapping):
        graph = Graph(source)
    elif isinstance(source, Iterable) and type(source).__module__.startswith("networkx."):
        graph = Graph(source)  # A view of edges is a mapping too.
    else:
        hint = "; read a file with read_graph" if isinstance(source, str | os.PathLike) else ""
        raise InputError(
            "a graph is a list of edges, a NetworkX graph, an adjacency matrix or a Graph, "
            f"not {quoted(source)}{hint}"
        )
    if weight is None:
        parts = parts_of(graph)
        return graph_of(parts._replace(weights=np.ones_like(parts.tails), scale=1))
    return graph


def _from_networkx(source: Any, weight: Hashable | None) -> Graph:
    edges = [(u, v, data.get(weight)) for u, v, data in source.edges(data=True)]
    missing = [edge for edge in edges if edge[2] is None]
    if missing and weight is not None and (weight != "weight" or len(missing) < len(edges)):
        u, v, _ = missing[0]
        raise InputError(
            f"the edge ({quoted(u)}, {quoted(v)}) has no attribute {weight!r}; "
            "give it one, or pass weight=None to give every edge weight 1"
        )
    return Graph(edges, vertices=source, directed=source.is_directed())


def _from_array(array: Array) -> Graph:
    """Zero means no edge, except in a masked array, where the mask does."""
    _require_square(array.shape)
    data = np.asarray(array)
    rows, columns = np.nonzero(~np.ma.getmaskarray(array) if np.ma.isMaskedArray(array) else data)
    return _from_adjacency(array.shape, rows, columns, data[rows, columns])


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {shape}; "
            "pass an array of edges as a list, with .tolist()"
        )


def _from_adjacency(shape: tuple[int, ...], rows: Array, columns: Array, data: Array) -> Graph:
    """A symmetric matrix is undirected, and its edges are the upper triangle, row by row."""
    _require_square(shape)
    if data.dtype.kind == "f" and not (finite := np.isfinite(data)).all():
        at = finite.argmin()
        raise InputError(f"entry ({rows[at]}, {columns[at]}) of the matrix is {data[at]}")
    order, mirror = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    symmetric = all(
        np.array_equal(a[order], b[mirror])
        for a, b in ((rows, columns), (columns, rows), (data, data))
    )
    if symmetric:
        order = order[rows[order] <= columns[order]]
    # A float32 must stay one: as a double, its 0.1 would read 0.10000000149.
    weights = list(data[order]) if data.dtype.kind == "f" else data[order].tolist()
    edges = zip(rows[order].tolist(), columns[order].tolist(), weights, strict=True)
    return Graph(edges, vertices=range(shape[0]), directed=not symmetric)
