"""A forest whose trees each have their own centre or root, as one search for each component."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError
from polydet.graphs._graph import Graph, parts_of
from polydet.networks._forest import components
from polydet.questions._problem import Problem
from polydet.rings._numbers import exact
from polydet.search._effort import NO_LIMIT, Effort
from polydet.search._node import Solution, status_of
from polydet.search._statement import ONE_ROOT_EACH, absent_edges, degree_limits


def solve_each(
    problem: Problem, limits: dict[str, Any], effort: Effort, solve: Callable[..., Solution]
) -> Solution:
    """Share the limits on time and nodes out among the components, the smallest first."""
    graph, rooting = problem.graph, problem.rooting
    whole, weights = rooting.whole, parts_of(graph).weight
    count, labels = components(whole.size, whole.tails, whole.heads)
    if len(rooting.roots) > count:
        raise InputError(ONE_ROOT_EACH)
    degrees = degree_limits(problem, limits["max_degree"])
    absent = absent_edges(problem)
    vertex_groups = _groups(labels, count)
    edge_groups = _groups(labels[whole.tails], count)
    total = Solution(status="optimal", weight=0, bound=0, edges=(), graph=graph)
    for k, label in enumerate(np.argsort(np.bincount(labels), kind="stable").tolist()):
        vertices = vertex_groups[label]
        edges = np.setdiff1d(edge_groups[label], absent)
        numbers, scale = weights.select(edges).exact
        ends = whole.tails[edges].tolist(), whole.heads[edges].tolist()
        arcs = list(zip(*ends, numbers.tolist(), strict=True))
        share = 0 if total.interrupted else 1 / (count - k)
        nodes = int(max(effort.node_limit - total.nodes, 0) * share)
        found = solve(
            Graph(arcs, vertices=vertices.tolist(), directed=rooting.directed),
            root=np.intersect1d(rooting.roots, vertices).tolist() or None,
            any_root=rooting.any_root,
            include=np.flatnonzero(np.isin(edges, problem.included)),
            heaviest=problem.heaviest,
            max_degree=degrees[vertices],
            max_diameter=limits["max_diameter"],
            max_depth=limits["max_depth"],
            time_limit=max(effort.time_limit - total.seconds, 0) * share if share else 0,
            node_limit=None if effort.node_limit >= NO_LIMIT else nodes,
        )
        total = _joined(total, found, edges, scale)
        if total.status == "infeasible":
            break
    return total


def _groups(labels: Indices, count: int) -> list[Indices]:
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends[:-1])


def _joined(total: Solution, found: Solution, edges: Indices, scale: int) -> Solution:
    def added(first: Any, second: Any) -> Any:
        return None if None in (first, second) else exact(first + Fraction(second, scale))

    weight, bound = added(total.weight, found.weight), added(total.bound, found.bound)
    tree = sorted([*(total.edges or ()), *edges[list(found.edges or ())].tolist()])
    return replace(
        total,
        status=status_of(weight, bound),
        weight=weight,
        bound=bound,
        edges=None if weight is None else tuple(tree),
        nodes=total.nodes + found.nodes,
        seconds=total.seconds + found.seconds,
        interrupted=total.interrupted or found.interrupted,
    )
