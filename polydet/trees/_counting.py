"""Counting spanning trees."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from polydet._limits import Limits
from polydet._methods.choice import require_method
from polydet._methods.plan import Plan, Terms, execute
from polydet.trees._convert import as_graph
from polydet.trees._distribution import WeightDistribution, distribution_of
from polydet.trees._graph import Network, network_of
from polydet.trees._laplacian import plan_trees
from polydet.trees._spanning import why_no_trees


def wst_polynomial(
    graph: Any,
    *,
    root: Hashable | None = None,
    method: str = "auto",
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
) -> WeightDistribution:
    """The exact number of spanning trees of each weight.

    A tree's weight is the sum of its edges' weights. (NetworkX's `number_of_spanning_trees`
    multiplies them.) Put x^w for each edge of weight w in the Laplacian, and strike one vertex:
    the coefficient of x^k in the determinant counts the trees of weight k (Broder and Mayr).
    Parallel edges are distinct, and a loop is in no tree.

    Args:
        graph: A list of `(u, v, weight)` or `(u, v)`, a NetworkX graph, a NumPy or SciPy
            adjacency matrix, or a `Graph`.
        root: For a directed graph, count the arborescences that lead away from this vertex.
            With a root, a list of edges is a list of arcs.
        method: `auto`, or one of the methods of `det`.
        workers: The number of threads; by default, one for each usable core.
        weight: The attribute that holds a NetworkX graph's weights. None makes every weight 1.
        limits: When to refuse; by default, `Limits()`.

    Raises:
        InputError: The graph is malformed, or directed and without a root.
        LimitError: The work would pass `limits`.

    For n vertices it costs n³/6 multiplications, times the range of tree weights, times one
    prime for each 24 bits of the count.

    >>> print(wst_polynomial([("a", "b", 0), ("b", "c", 1), ("c", "a", 1)]))
    2x + x^2
    """
    network, scale = network_of(as_graph(graph, weight), root)
    return distribution_of(execute(_plan(network, method), workers, limits), scale)


def count_trees(
    graph: Any,
    *,
    root: Hashable | None = None,
    method: str = "auto",
    workers: int | None = None,
    limits: Limits | None = None,
) -> int:
    """The exact number of spanning trees, whatever their weights (Kirchhoff's theorem).

    The arguments are those of `wst_polynomial`.

    >>> count_trees([(u, v) for u in range(17) for v in range(u)]) == 17**15
    True
    """
    network, _ = network_of(as_graph(graph, None), root)
    plan = _plan(replace(network, weights=np.zeros_like(network.tails)), method)
    return execute(plan, workers, limits).get(0, 0)


def _plan(network: Network, method: str) -> Plan[Terms]:
    require_method(method)
    return Plan.known({}) if why_no_trees(network) else plan_trees(network, method)
