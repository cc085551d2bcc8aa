"""`solve`."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from math import inf
from numbers import Integral, Real
from typing import Any

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError, LimitError, NoTreesError
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, enforce
from polydet.base._words import plural
from polydet.graphs._graph import Graph, network_of
from polydet.graphs._problem import edge_numbers, problem_of
from polydet.rings._numbers import exact, quoted
from polydet.search._node import Chooser, Constraint, SearchNode, Solution
from polydet.search._task import Task
from polydet.selection._densities import edge_densities
from polydet.selection._sampling import sample_trees

SOLVERS = ("default", "paper")
BRANCHINGS = ("maxSD*", "maxSD", "exact", "weight")

_DAMPINGS = {"maxSD*": Fraction(9, 10), "maxSD": Fraction(1)}

# The branching `exact` counts the trees within this share of a node's minimum.
_EPSILON = Fraction(1, 20)

# Exact counting may help the search only while it is this quick.
_QUICK = Limits(seconds=2)

_SAMPLES = 50


@isolated
def solve(
    graph: Any,
    *,
    max_degree: Any = None,
    max_diameter: int | None = None,
    total: Any = None,
    time_limit: float | None = None,
    node_limit: int | None = None,
    solver: str = "default",
    branching: str | Chooser | None = None,
    constraints: Iterable[Constraint] = (),
    progress: Callable[[Solution], None] | None = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
) -> Solution:
    """A lightest spanning tree under side constraints, by branch and bound on one core.

    The problem is NP-hard. A limit, or Ctrl-C, returns the best tree so far and a valid bound.
    Arguments not listed here are those of `wst_polynomial`.

    Args:
        max_degree: One limit for all vertices, a list in the order of `Graph.vertices`, or
            `{vertex: limit}` for some of them.
        max_diameter: The most edges on any path. If no constraint of the three is given, the
            limit that came with the graph's file applies.
        total: The exact weight that the tree must have.
        time_limit: In seconds.
        node_limit: In nodes of the search.
        solver: `default`, or `paper` for the model of Delaite and Pesant.
        branching: `maxSD*` (damped densities; the default of `paper`), `maxSD` (undamped),
            `exact` (cost-based densities), `weight` (lightest edge first), or a function from a
            `SearchNode` to `(edge, whether to require it first)`, or to None to leave the choice.
        constraints: Functions of a `SearchNode`, called at each node and for each tree. One
            returns False to reject it, and may `require` or `forbid` edges.
        progress: Called twice a second with the `Solution` so far.

    >>> star = [(0, 1, 1), (0, 2, 1), (0, 3, 1), (1, 2, 5), (2, 3, 7)]
    >>> found = solve(star, max_degree=2)
    >>> found.status, found.weight
    ('optimal', 7)
    """
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; use one of {', '.join(SOLVERS)}")
    if not (branching is None or callable(branching) or branching in BRANCHINGS):
        raise InputError(f"unknown branching {branching!r}; use one of {', '.join(BRANCHINGS)}")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {quoted(time_limit)}")
    include, exclude = (
        list(edges) if isinstance(edges, Iterable) else edges for edges in (include, exclude)
    )
    problem = problem_of(graph, weight, root, include, exclude)
    graph, (whole, scale) = problem.graph, network_of(problem.graph, root)
    if max_degree is None and max_diameter is None and total is None:
        max_diameter = graph.max_diameter
    wanted = None if total is None else Fraction(exact(total) * scale)
    task = Task(
        graph,
        whole,
        scale,
        problem.included,
        edge_numbers(exclude, graph),
        _degrees(max_degree, graph),
        None if max_diameter is None else _whole(max_diameter, "max_diameter"),
        None if wanted is None else int(wanted),
        tuple(constraints),
    )
    nodes = 2**62 if node_limit is None else min(_whole(node_limit, "node_limit"), 2**62)
    if problem.obstacle or (wanted is not None and wanted.denominator > 1):
        return Solution(status="infeasible", graph=graph)
    if whole.size == 1:
        return (
            Solution(status="optimal", weight=0, bound=0, edges=(), graph=graph)
            if task.wants([])
            else Solution(status="infeasible", graph=graph)
        )
    branching = branching or ("maxSD*" if solver == "paper" else None)
    damping = _DAMPINGS.get(branching) if isinstance(branching, str) else None
    tables = 100 if damping else 4 * (task.diameter is not None)
    enforce(
        limits or DEFAULT_LIMITS,
        Estimate(method="search", memory=tables * whole.size**2 + 300 * graph.edge_count),
    )

    from polydet.search._driver import Driver, Strategy

    chooser = branching if callable(branching) else None
    if branching == "exact":
        chooser = partial(_by_exact_density, root)
    # The paper's solver does this in its kernel.
    elif (solver, branching) == ("default", "weight"):
        chooser = _lightest
    strategy = Strategy(
        strong=solver == "default",
        filtering=solver == "default" or branching != "weight",
        damping=damping,
        chooser=chooser,
        time_limit=inf if time_limit is None else time_limit,
        node_limit=nodes,
        progress=progress,
    )
    return Driver(task, strategy).run(
        partial(_first_trees, task, root) if strategy.strong else list
    )


def _whole(value: Any, name: str) -> int:
    if not isinstance(value, Integral) or value < 0:
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    return int(value)


def _degrees(given: Any, graph: Graph) -> Indices:
    n = len(graph.vertices)
    if isinstance(given, Mapping):
        if unknown := given.keys() - set(graph.vertices):
            raise InputError(f"max_degree names {quoted(unknown.pop())}, which is not a vertex")
        given = [given.get(vertex, n) for vertex in graph.vertices]
    listed = list(given) if isinstance(given, Iterable) else [n if given is None else given] * n
    if len(listed) != n:
        raise InputError(f"max_degree has {plural(len(listed), 'limit')} for {plural(n, 'vertex')}")
    return np.array([min(_whole(limit, "max_degree"), n) for limit in listed], dtype=np.int64)


def _first_trees(task: Task, root: Hashable | None) -> list[list[int]] | None:
    """Random trees of the wanted total. None if exact counting shows that there are none."""
    if task.total is None:
        return []
    given: dict[str, Any] = {
        "root": root,
        "include": task.included,
        "exclude": task.excluded,
        "limits": _QUICK,
    }
    try:
        return list(
            map(
                list,
                sample_trees(
                    task.graph, _SAMPLES, total=Fraction(task.total, task.scale), rng=0, **given
                ),
            )
        )
    except NoTreesError:
        return None
    except LimitError:
        return []


def _by_exact_density(root: Hashable | None, node: SearchNode) -> tuple[int, bool] | None:
    """maxSD* on exact cost-based densities. Where those are out of reach, the solver chooses."""
    given: dict[str, Any] = {
        "root": root,
        "include": node.required,
        "exclude": node.forbidden,
        "limits": _QUICK,
    }
    try:
        densities = edge_densities(
            node.graph, epsilon=_EPSILON, workers=1, progress=False, **given
        ).densities
    except (LimitError, NoTreesError):
        return None
    edge = max(node.free, key=lambda e: (abs(2 * densities[e] - 1), densities[e]))
    return edge, 2 * densities[edge] > 1


def _lightest(node: SearchNode) -> tuple[int, bool]:
    return min(node.free, key=lambda edge: node.graph.edges[edge][2]), True
