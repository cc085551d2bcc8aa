"""Graphs and trees as NetworkX graphs."""

from collections.abc import Hashable, Iterable
from typing import Any

from polydet.trees._convert import as_graph
from polydet.trees._problem import edge_numbers


def to_networkx(
    graph: Any,
    tree: Iterable[int] | None = None,
    *,
    directed: bool | None = None,
    weight: Hashable | None = "weight",
) -> Any:
    """A graph, or only the edges of one of its trees, as a NetworkX multigraph.

    Each edge has its position as its key, and the attribute `weight`. The result is directed if
    the graph is, or if `directed` says so.

    >>> list(to_networkx([("a", "b", 3), ("b", "c", 1)], [1]).edges(keys=True, data="weight"))
    [('b', 'c', 1, 1)]
    """
    import networkx as nx

    source = as_graph(graph, weight)
    result = (
        nx.MultiDiGraph()
        if (source.directed if directed is None else directed)
        else nx.MultiGraph()
    )
    result.add_nodes_from(source.vertices)
    nx.set_node_attributes(result, source.coordinates, "pos")
    for edge in range(source.edge_count) if tree is None else edge_numbers(tree, source).tolist():
        u, v, w = source.edges[edge]
        result.add_edge(u, v, key=edge, weight=w)
    return result
