"""The arguments of `solve`, checked and turned into tasks."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import floor
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, Integers, is_list
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._graph import Graph, column_of, parts_of
from polydet.networks._forest import components
from polydet.networks._network import Network
from polydet.networks._spanning import edmonds
from polydet.questions._problem import Problem
from polydet.rings._numbers import exact, quoted
from polydet.search._task import Task


def whole_number(value: Any, name: str) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    return int(value)


def degrees_of(given: Any, graph: Graph) -> Indices:
    n, columns = len(graph.vertices), parts_of(graph).vertex_columns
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


def with_new_root(task: Task, roots: list[int]) -> Task:
    """Forests as trees: a new vertex has an edge to each root, which every tree must have."""
    if task.diameter is not None:
        raise InputError("a forest has no one diameter, so max_diameter takes at most one root")
    whole, zeros, degrees = (
        task.whole,
        np.zeros(len(roots), np.int64),
        np.append(task.degrees, len(roots)),
    )
    ids, root = len(whole.ids) + np.arange(len(roots)), None if whole.root is None else whole.size
    old, new = (
        (whole.tails, whole.heads, whole.weights, whole.ids),
        (zeros + whole.size, np.array(roots), zeros, ids),
    )
    tails, heads, weights, all_ids = map(np.append, old, new)
    degrees[roots] += 1
    return replace(
        task,
        whole=Network(whole.size + 1, tails, heads, weights, all_ids, root),
        included=np.append(task.included, ids),
        degrees=degrees,
        budgets=tuple((np.append(loads, zeros), most) for loads, most in task.budgets),
    )


def for_each_root(task: Task, problem: Problem) -> list[tuple[int, Task]]:
    """For `any_root`: a bound on the weight and a task for each possible root, the best first."""
    network = problem.network
    dual = edmonds(network, network.weights)
    bounds = (
        (network.weights - dual.paid(network, dual.prices)).astype(object)
        + sum(dual.prices)
        + problem.offset
    )
    # The root of the user's tree is the one vertex in its part that no included arc enters.
    included = task.whole.keep(task.included)
    parts = components(task.whole.size + 1, included.tails, included.heads)[1]
    tops = {parts[v]: v for v in np.delete(np.arange(task.whole.size), included.heads).tolist()}
    new = np.flatnonzero(network.tails == network.root)
    ranked = sorted((bounds[arc], tops[network.heads[arc]]) for arc in new.tolist())
    return [(bound, replace(task, whole=replace(task.whole, root=root))) for bound, root in ranked]
