"""Four functions of NetworkX, with its arguments, meanings and errors.

NetworkX looks its functions up by name in this module. There is no `backend_info` entry point,
since NetworkX would load that whenever it is imported.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

import networkx as nx
import numpy as np

import polydet
from polydet.backend import _signed
from polydet.base._arrays import Floats
from polydet.base._notices import held_notices


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Nothing is converted ahead, since each function reads just the edges that it needs."""
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def can_run(name: str, arguments: Sequence[Any], keywords: dict[str, Any]) -> bool | str:
    graph = arguments[0] if arguments else keywords["G"]
    if name == "random_spanning_tree" and graph.is_directed():
        return "random_spanning_tree takes no root, so the graph must be undirected"
    return True


def number_of_spanning_trees(G: Any, *, root: Hashable = None, weight: Hashable = None) -> Any:
    """The count is exact, unless the weights are floats."""
    if not len(G):
        raise nx.NetworkXPointlessConcept("Graph G must contain at least one node.")
    if G.is_directed() and root is None:
        raise nx.NetworkXError("Input `root` must be provided when G is directed")
    if G.is_directed() and root not in G:
        raise nx.NetworkXError("The node root is not in the graph G.")
    graph, factors = _read(G, weight)
    top = list(G).index(root) if G.is_directed() else None
    if min(factors, default=0) < 0:
        return _signed.count(graph, factors, top or 0)
    with held_notices():
        return polydet.count_trees(
            graph, root=top, multiplicity=None if weight is None else factors
        )


def random_spanning_tree(
    G: Any, weight: Hashable = None, *, multiplicative: bool = True, seed: Any = None
) -> Any:
    """A tree's chance is in proportion to the product of its weights, or else to their sum."""
    if len(G) < 2:
        return nx.empty_graph(G.nodes)
    graph, factors = _read(G, weight)
    rng = np.random.default_rng([int(seed.random() * 2**53) for _ in range(4)])
    options: dict[str, Any] = {}
    try:
        if weight is not None and multiplicative:
            options["multiplicity"] = factors
        elif weight is not None:
            options["include"] = [_edge_by_share(graph, factors, rng)]
        (tree,) = polydet.sample_trees(graph, 1, rng=rng, **options)
    except (polydet.NoTreesError, polydet.InputError) as error:
        raise nx.NetworkXError(str(error).partition(";")[0]) from error
    labels: Any = list(G)
    edges = graph.edges
    return nx.Graph((labels[edges[e][0]], labels[edges[e][1]]) for e in tree)


def _edge_by_share(graph: polydet.Graph, weights: list[Any], rng: np.random.Generator) -> int:
    """Draw an edge by its share in the weight of all trees. A uniform tree with it then follows."""
    shares = np.array(weights, float) * polydet.edge_densities(graph, damping=1.0).densities
    if shares.min() < 0 or not shares.any():
        raise polydet.InputError("the weights must not be negative, and not all 0")
    return int(rng.choice(len(shares), p=shares / shares.sum()))


def resistance_distance(
    G: Any,
    nodeA: Hashable = None,
    nodeB: Hashable = None,
    weight: Hashable = None,
    invert_weight: bool = True,
) -> Any:
    if not len(G):
        raise nx.NetworkXError("Graph G must contain at least one node.")
    if not nx.is_connected(G):
        raise nx.NetworkXError("Graph G must be strongly connected.")
    for name, node in (("A", nodeA), ("B", nodeB)):
        if node is not None and node not in G:
            raise nx.NetworkXError(f"Node {name} is not in graph G.")
    graph, conductances = _circuit(G, weight, invert_weight)
    labels = list(G)
    ends = [labels.index(node) for node in (nodeA, nodeB) if node is not None]
    if len(ends) == 2 and min(conductances, default=0) >= 0:
        resistance: Any = polydet.effective_resistance(graph, ends[0], ends[1], conductances)
        return float(resistance)
    matrix = _resistances(graph, conductances)
    if len(ends) == 2:
        return float(matrix[ends[0], ends[1]])
    if ends:
        return dict(zip(labels, matrix[ends[0]].tolist(), strict=True))
    rows = (dict(zip(labels, row.tolist(), strict=True)) for row in matrix)
    return dict(zip(labels, rows, strict=True))


def effective_graph_resistance(
    G: Any, weight: Hashable = None, invert_weight: bool = True
) -> float:
    if not len(G):
        raise nx.NetworkXError("Graph G must contain at least one node.")
    if not nx.is_connected(G):
        return inf
    return float(_resistances(*_circuit(G, weight, invert_weight)).sum() / 2)


def _read(G: Any, weight: Hashable) -> tuple[polydet.Graph, list[Any]]:
    """Number the nodes, and list the weights. As in NetworkX, a missing one is 1."""
    # NetworkX would warn at each later call that a cached conversion may be out of date.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("polydet", None)
    numbers = {node: k for k, node in enumerate(G)}
    ends = [(numbers[u], numbers[v]) for u, v in G.edges()]
    weights = [1 if weight is None else data.get(weight, 1) for _, _, data in G.edges(data=True)]
    return polydet.Graph(ends, vertices=range(len(G)), directed=G.is_directed()), weights


def _circuit(G: Any, weight: Hashable, invert: bool) -> tuple[polydet.Graph, list[float]]:
    graph, weights = _read(G, weight)
    return graph, [1 / float(own) if invert else float(own) for own in weights]


def _resistances(graph: polydet.Graph, conductances: list[float]) -> Floats:
    if min(conductances, default=0) < 0:
        return _signed.resistances(graph, list(map(Fraction, conductances)))
    return np.asarray(polydet.resistance_matrix(graph, multiplicity=conductances), float)
