"""The arguments of `solve`, checked and turned into tasks."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import floor
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, Integers, is_list
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._graph import Graph, column_of, parts_of
from polydet.networks._network import Network
from polydet.questions._problem import Problem
from polydet.questions._selection import Selection
from polydet.rings._numbers import exact, quoted
from polydet.search._node import Constraint
from polydet.search._task import Task

ONE_ROOT_EACH = "max_diameter takes at most one root in each component; max_depth takes several"


def whole_number(value: Any, name: str) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    return int(value)


def degrees_of(given: Any, graph: Graph) -> Indices:
    n = len(graph.vertices)
    columns = parts_of(graph).vertex_columns
    if isinstance(given, str):
        if given not in columns:
            known = ", ".join(map(quoted, columns)) or "none"
            raise InputError(
                f"max_degree names the attribute {quoted(given)}, but the vertices have {known}"
            )
        given = [n if limit is None else exact(limit) for limit in columns[given]]
    if isinstance(given, Mapping):
        if unknown := given.keys() - set(graph.vertices):
            raise InputError(f"max_degree names {quoted(unknown.pop())}, which is not a vertex")
        given = [given.get(vertex, n) for vertex in graph.vertices]
    listed = list(given) if isinstance(given, Iterable) else [n if given is None else given] * n
    if len(listed) != n:
        raise InputError(f"max_degree has {plural(len(listed), 'limit')} for {plural(n, 'vertex')}")
    return np.array([min(whole_number(limit, "max_degree"), n) for limit in listed], dtype=np.int64)


def budgets_of(given: Any, graph: Graph) -> tuple[tuple[Integers, int], ...]:
    pairs = list(given.items()) if isinstance(given, Mapping) else given
    if not is_list(pairs) or not all(is_list(pair) and len(pair) == 2 for pair in pairs):
        raise InputError(f"budget must be a list of (weights, limit), not {quoted(given)}")
    columns = [(column_of(graph, weights, "budget").exact, exact(most)) for weights, most in pairs]
    return tuple((loads, floor(most * scale)) for (loads, scale), most in columns)


def task_of(
    problem: Problem,
    selection: Selection,
    limits: dict[str, Any],
    constraints: tuple[Constraint, ...],
) -> Task | None:
    """State a problem with `solve`'s limits, or return None if plainly no tree is selected."""
    graph, rooting = problem.graph, problem.rooting
    whole, scale = parts_of(graph).weight.exact
    if problem.heaviest:
        whole, scale = -whole, -scale
    degrees = degree_limits(problem, limits["max_degree"])
    diameter, depth = (
        None if limits[name] is None else whole_number(limits[name], name)
        for name in ("max_diameter", "max_depth")
    )
    budgets = budgets_of(() if limits["budget"] is None else limits["budget"], graph)
    total = selection.total
    if problem.weights and total is not None:
        total, *others = total
        for column, wanted in zip(problem.weights[1:], others, strict=True):
            loads, factor = column.exact
            budgets += (loads, floor(wanted * factor)), (-loads, floor(-wanted * factor))
    if problem.obstacle or (total is not None and Fraction(total * scale).denominator > 1):
        return None
    distance, below = selection.distance(plain := problem.by_first_weight()), None
    if distance is not None:
        below = floor(plain.in_units(plain.ends[0]) * scale + distance * abs(scale)) + 1
    task = Task(
        graph,
        replace(rooting.whole, root=0 if rooting.any_root else rooting.whole.root).weighted(whole),
        scale,
        problem.included,
        absent_edges(problem),
        degrees,
        diameter,
        depth,
        top=rooting.roots[0] if rooting.roots else 0,
        total=None if total is None else int(total * scale),
        below=below,
        constraints=constraints,
        budgets=budgets,
    )
    return _with_new_root(task, rooting.roots) if len(rooting.roots) > 1 else task


def degree_limits(problem: Problem, given: Any) -> Indices:
    """Return the user's limit at each vertex, and at most 1 at a root that has one child."""
    degrees = degrees_of(given, problem.graph)
    rooting = problem.rooting
    if rooting.single_root:
        degrees[rooting.roots[0]] = min(degrees[rooting.roots[0]], 1)
    return degrees


def absent_edges(problem: Problem) -> Indices:
    """List the edges that are excluded, or that a score of -inf forbids."""
    forbidden = parts_of(problem.graph).forbidden
    return np.union1d(problem.excluded, forbidden) if len(forbidden) else problem.excluded


def _with_new_root(task: Task, roots: list[int]) -> Task:
    """Turn forests into trees, which must all have the edges from a new vertex to the roots."""
    if task.diameter is not None:
        raise InputError(ONE_ROOT_EACH)
    whole = task.whole
    zeros = np.zeros(len(roots), np.int64)
    ids = len(whole.ids) + np.arange(len(roots))
    joined = Network(
        whole.size + 1,
        np.append(whole.tails, zeros + whole.size),
        np.append(whole.heads, roots),
        np.append(whole.weights, zeros),
        np.append(whole.ids, ids),
        None if whole.root is None else whole.size,
    )
    degrees = np.append(task.degrees, len(roots))
    degrees[roots] += 1
    return replace(
        task,
        whole=joined,
        included=np.append(task.included, ids),
        degrees=degrees,
        depth=None if task.depth is None else task.depth + 1,
        top=whole.size,
        budgets=tuple((np.append(loads, zeros), most) for loads, most in task.budgets),
    )
