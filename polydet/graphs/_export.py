"""Graphs and trees as NetworkX graphs, pictures and tables."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from polydet.graphs._convert import as_graph
from polydet.graphs._graph import Graph, parts_of
from polydet.graphs._problem import edge_numbers
from polydet.rings._numbers import to_text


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


def plot_graph(
    graph: Graph, shades: Sequence[float], title: str, legend: str | None, ax: Any
) -> Any:
    from polydet.base._plot import plot_edges

    parts = parts_of(graph)
    ends = np.stack((parts.tails, parts.heads), axis=1)
    return plot_edges(
        graph.vertices, ends, np.array(shades, dtype=float), graph.coordinates, title, legend, ax
    )


def edge_columns(graph: Graph, edges: Sequence[int]) -> dict[str, list[Any]]:
    names = enumerate(("u", "v", "weight"))
    return {"edge": list(edges)} | {name: [graph.edges[e][k] for e in edges] for k, name in names}


def edge_cells(graph: Graph, edge: int) -> list[Any]:
    u, v, weight = graph.edges[edge]
    return [edge, u, v, to_text(weight)]
