"""Conversion of any supported object to a `Graph`, with a notice if it could mean another one."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._account import Role
from polydet.graphs._direction import count_opposites, is_symmetric, notify_of_both_directions
from polydet.graphs._edge_lists import forbidding
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.graphs._names import USUAL
from polydet.graphs._objects import from_object
from polydet.rings._numbers import quoted


def as_graph(
    source: Any, weight: Hashable | None = USUAL, rooted: bool = False, damping: Any = None
) -> Graph:
    """Convert a user's object. `weight` names an attribute or a column, and None makes all 1.

    The notices depend on whether the trees are `rooted`, since a root turns edges into arcs. An
    infinite weight is allowed only where the `damping` turns it into a factor of zero.
    """
    if isinstance(source, Graph):
        return _reweighted(source, weight)
    if damping is None or damping == 1:
        parts = from_object(source, weight, rooted)
    else:
        with forbidding(-inf if damping > 1 else inf):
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


def notify_of_unused_weights(graph: Graph, advice: str) -> None:
    """Say that a question ignores the graph's weights, unless they are all 1.

    In `advice`, `{0}` stands for the name of their column.
    """
    parts = parts_of(graph)
    titles = parts.account.titles(Role.WEIGHT)
    name = next((name for name in parts.columns if quoted(name) in titles), USUAL)
    is_unweighted = parts.account.weights == "unweighted"
    weight = parts.weight if is_unweighted else parts.columns.get(USUAL, parts.weight)
    with suppress(InputError):
        if not weight.is_all_ones:
            notify(f"this ignores the {parts.account.weights or 'weights'}: {advice.format(name)}")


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
