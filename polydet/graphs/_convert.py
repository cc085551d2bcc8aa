"""Conversion of any supported object to a `Graph`, with a notice if it could mean another one."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from polydet.base._notices import notify
from polydet.graphs._direction import count_opposites, is_symmetric, notify_of_both_directions
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.graphs._names import USUAL
from polydet.graphs._objects import from_object
from polydet.rings._numbers import quoted


def as_graph(source: Any, weight: Hashable | None = USUAL, rooted: bool = False) -> Graph:
    """Convert a user's object. `weight` names an attribute or a column, and None makes all 1.

    The notices depend on whether the trees are `rooted`, since a root turns edges into arcs.
    """
    if isinstance(source, Graph):
        return _reweighted(source, weight)
    parts = from_object(source, weight, rooted)
    if parts.directed is None and not rooted and len(parts.tails) > 2:
        if is_symmetric(parts, equal_weight=False):
            notify_of_both_directions(parts, "Graph(edges).merged()", "root=")
    elif parts.directed is None and rooted and not count_opposites(parts, equal_weight=False):
        notify(
            "with a root, each (u, v) is an arc from u to v; for undirected edges pass "
            "Graph(edges, directed=False), and directed=True silences this"
        )
    return graph_of(parts.unweighted() if weight is None else parts)


def _reweighted(graph: Graph, weight: Hashable | None) -> Graph:
    parts = parts_of(graph)
    if weight is None:
        return graph_of(parts.unweighted())
    if weight == USUAL:
        return graph
    if weight in parts.columns:
        return graph_of(replace(parts, weight=parts.columns[str(weight)]))
    notify(f"the graph has no column {quoted(weight)}, so it keeps its own weights")
    return graph
