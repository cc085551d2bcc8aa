"""Graphs and trees as NetworkX graphs, pictures and tables."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from polydet.base._options import public
from polydet.graphs._convert import as_graph
from polydet.graphs._graph import Graph, parts_of, positions_of
from polydet.questions._vocabulary import Edge, GraphLike, Weight
from polydet.rings._numbers import to_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from networkx import MultiGraph

Places: TypeAlias = Mapping[Any, Sequence[float]] | None
Labels: TypeAlias = Mapping[Any, object] | bool | None


@public
def to_networkx(
    graph: GraphLike,
    tree: Iterable[Edge] | None = None,
    *,
    directed: bool | None = None,
    weight: Weight = "weight",
) -> "MultiGraph[Hashable]":
    """Convert a graph, or only the edges of one of its trees, to NetworkX.

    Args:
        tree: The edges to keep, by position or by their ends. By default, all.
        directed: Whether the result has arcs. By default, it has if the graph is directed.

    Returns:
        A multigraph in which each edge has its position as its key, and the attribute `weight`.

    Raises:
        InputError: The graph is malformed, or lacks an edge of the tree.

    Examples:
        >>> list(to_networkx([("a", "b", 3), ("b", "c", 1)], [1]).edges(keys=True, data="weight"))
        [('b', 'c', 1, 1)]
    """
    import networkx as nx

    source = as_graph(graph, weight)
    directed = bool(source.directed if directed is None else directed)
    result: MultiGraph[Hashable] = nx.MultiDiGraph() if directed else nx.MultiGraph()
    result.add_nodes_from(source.vertices)
    nx.set_node_attributes(result, source.coordinates, "pos")
    edges: Iterable[int] = range(source.edge_count)
    if tree is not None:
        edges = positions_of(source).of_all(tree, directed).tolist()
    for edge in edges:
        u, v, w = source.edges[edge]
        result.add_edge(u, v, key=edge, weight=w)
    return result


def plot_graph(
    graph: Graph,
    shades: Sequence[float],
    titles: tuple[str, str | None],
    ax: "Axes | None",
    pos: Places,
    labels: Labels,
) -> "Axes":
    """Draw a graph with a shade for each edge. `titles` are the picture's and the shades'."""
    from polydet.base._graph_plot import plot_edges

    parts = parts_of(graph)
    ends = np.stack((parts.tails, parts.heads), axis=1)
    places = graph.coordinates if pos is None else pos
    return plot_edges(
        graph.vertices,
        ends,
        np.array(shades, dtype=float),
        titles,
        ax,
        places,
        pos is not None,
        labels,
    )


def edge_columns(graph: Graph, edges: Sequence[int]) -> dict[str, list[Any]]:
    names = enumerate(("u", "v", "weight"))
    return {"edge": list(edges)} | {name: [graph.edges[e][k] for e in edges] for k, name in names}


def edge_cells(graph: Graph, edge: int) -> list[Any]:
    u, v, weight = graph.edges[edge]
    return [edge, u, v, to_text(weight)]
