"""`solve`."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from numbers import Real
from typing import Any, Unpack

from polydet.base._errors import InputError, LimitError, NoTreesError
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, enforce
from polydet.base._options import public
from polydet.graphs._graph import Graph, parts_of
from polydet.questions._problem import problem_of
from polydet.questions._vocabulary import GraphLike, Nearness, Trees
from polydet.rings._numbers import exact, quoted
from polydet.runtime._settings import Resources
from polydet.runtime._threads import count_of
from polydet.search._node import Chooser, Constraint, SearchNode, Solution
from polydet.search._statement import (
    budgets_of,
    degrees_of,
    for_each_root,
    whole_number,
    with_new_root,
)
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


class _Options(Trees, Nearness, Resources, total=False):
    pass


@public
def solve(
    graph: GraphLike,
    *,
    max_degree: Any = None,
    max_diameter: int | None = None,
    budget: Any = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    solver: str = "default",
    branching: str | Chooser | None = None,
    constraints: Iterable[Constraint] = (),
    progress: Callable[[Solution], None] | None = None,
    **options: Unpack[_Options],
) -> Solution:
    """A lightest spanning tree under side constraints, by branch and bound.

    The problem is NP-hard. A limit, or Ctrl-C, returns the best tree so far and a valid bound.
    Arguments not listed here are those of `wst_polynomial`.

    Args:
        max_degree: One limit for all vertices, a list in the order of `Graph.vertices`,
            `{vertex: limit}` for some of them, or the name of a vertex attribute.
        max_diameter: The most edges on any path. If no constraint of the three is given, the
            limits that came with the graph's file apply.
        total: The exact weight that the tree must have.
        budget: Pairs of a further weight and the most that it may add up to. Each weight is the
            name of an attribute or a column, or a number for each edge.
        heaviest: Find a heaviest tree instead.
        workers: The number of threads. With `node_limit`, callbacks or `paper`, there is one.
        time_limit: In seconds.
        node_limit: In nodes of the search.
        solver: `default`, or `paper` for the model of Delaite and Pesant.
        branching: `maxSD*` (damped densities; the default of `paper`), `maxSD` (undamped),
            `exact` (cost-based densities), `weight` (lightest edge first), or a function from a
            `SearchNode` to `(edge, whether to require it first)`, or to None to leave the choice.
        constraints: Functions of a `SearchNode`, called at each node and for each tree. One
            returns False to reject it, and may `require` or `forbid` edges.
        progress: Called twice a second with the `Solution` so far.

    Returns:
        The solution.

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
    problem = problem_of(graph, options)
    given: Any = options
    total, heaviest, workers, limits, root = (
        given.get(name) for name in ("total", "heaviest", "workers", "limits", "root")
    )
    graph, parts, scale = problem.graph, parts_of(problem.graph), problem.scale
    if max_degree is None and max_diameter is None and total is None:
        max_diameter, max_degree = graph.max_diameter, file_degrees(graph)
    wanted = None if total is None else Fraction(exact(total) * scale)
    whole = (
        replace(problem.rooting.whole, root=0)
        if problem.rooting.any_root
        else problem.rooting.whole
    )
    task = Task(
        graph,
        whole.weighted(parts.weight.exact[0] * (-1 if heaviest else 1)),
        scale,
        problem.included,
        problem.excluded,
        degrees_of(max_degree, graph),
        None if max_diameter is None else whole_number(max_diameter, "max_diameter"),
        None if wanted is None else int(wanted),
        tuple(constraints),
        budgets_of(() if budget is None else budget, graph),
    )
    task = with_new_root(task, problem.rooting.roots) if len(problem.rooting.roots) > 1 else task
    nodes = 2**62 if node_limit is None else min(whole_number(node_limit, "node_limit"), 2**62)
    workers = count_of(workers)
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

    from polydet.search._driver import Driver, Effort
    from polydet.search._edge_search import Strategy

    def search(task: Task, effort: Effort, below: int | None = None) -> Solution:
        own_root = graph.vertices[task.whole.root or 0] if problem.rooting.any_root else root
        chooser = branching if callable(branching) else None
        if branching == "exact":
            chooser = partial(_by_exact_density, own_root, heaviest)
        elif (solver, branching) == (
            "default",
            "weight",
        ):  # The paper's solver does it in its kernel.
            chooser = partial(_lightest, task)
        strong = solver == "default"
        driver = Driver(
            task, Strategy(strong, strong or branching != "weight", damping, chooser), effort, below
        )
        return driver.run(partial(_first_trees, task, own_root) if strong else list)

    effort = Effort(inf if time_limit is None else time_limit, nodes, workers, progress)
    if not problem.rooting.any_root:
        return search(task, effort)
    return _best_of(for_each_root(task, problem), search, effort)


def file_degrees(graph: Graph) -> str | None:
    """The attribute with the limits that came with the graph's file, if any did."""
    parts = parts_of(graph)
    return "max_degree" if parts.account.format and "max_degree" in parts.vertex_columns else None


def _best_of(
    tasks: list[tuple[int, Task]], search: Callable[..., Solution], effort: Any
) -> Solution:
    """Search each task, which comes with a bound, for a tree that beats the earlier ones."""
    graph, scale = tasks[0][1].graph, tasks[0][1].scale
    best = Solution(status="infeasible", graph=graph)

    def merged(found: Solution, waiting: list[tuple[int, Task]]) -> Solution:
        tree = best if found.weight is None else found
        bounds = [x * scale for x in (found.bound, tree.weight) if x is not None] + [
            b for b, _ in waiting[:1]
        ]
        bound = exact(Fraction(min(bounds), scale)) if bounds else None
        status: Any = ("optimal", "feasible", "infeasible", "unknown")[
            2 * (tree.weight is None) + (bound != tree.weight)
        ]
        nodes, seconds = best.nodes + found.nodes, best.seconds + found.seconds
        return replace(
            tree,
            status=status,
            bound=bound,
            nodes=nodes,
            seconds=seconds,
            interrupted=found.interrupted,
        )

    for k, (_, task) in enumerate(tasks, 1):
        report = effort.progress and (lambda now, k=k: effort.progress(merged(now, tasks[k:])))
        left = replace(
            effort,
            time_limit=max(effort.time_limit - best.seconds, 0),
            node_limit=effort.node_limit - best.nodes * (effort.node_limit < 2**62),
            progress=report,
        )
        found = search(task, left, None if best.weight is None else int(best.weight * scale))
        best = merged(found, tasks[k:])
        if best.status == "optimal" or found.status in ("feasible", "unknown") or found.interrupted:
            break
    return best


def _first_trees(task: Task, root: Hashable | None) -> list[list[int]] | None:
    """Random trees of the wanted total. None if exact counting shows that there are none."""
    if task.total is None:
        return []
    given: dict[str, Any] = {
        "root": root,
        "include": task.included[task.included < task.graph.edge_count],
        "exclude": task.excluded,
        "limits": _QUICK,
    }
    try:
        trees = sample_trees(
            task.graph, _SAMPLES, total=Fraction(task.total, task.scale), rng=0, **given
        )
        return [[*tree, *task.whole.ids[task.graph.edge_count :].tolist()] for tree in trees]
    except NoTreesError:
        return None
    except LimitError:
        return []


def _by_exact_density(root: Any, heaviest: bool, node: SearchNode) -> tuple[int, bool] | None:
    """maxSD* on exact cost-based densities. Where those are out of reach, the solver chooses."""
    given: dict[str, Any] = {
        "root": root,
        "include": node.required,
        "exclude": node.forbidden,
        "limits": _QUICK,
    }
    try:
        densities = edge_densities(
            node.graph, epsilon=_EPSILON, heaviest=heaviest, workers=1, progress=False, **given
        ).densities
    except (LimitError, NoTreesError):
        return None
    return max(node.free, key=densities.__getitem__), True


def _lightest(task: Task, node: SearchNode) -> tuple[int, bool]:
    return min(node.free, key=task.whole.weights.__getitem__), True
