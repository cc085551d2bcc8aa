"""`solve`."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from math import inf
from numbers import Real
from time import monotonic
from typing import Any, Literal, TypeAlias, Unpack

from polydet.base._errors import InputError
from polydet.base._limits import Estimate, enforce
from polydet.base._notices import inform
from polydet.base._options import public
from polydet.graphs._graph import Graph, parts_of
from polydet.questions._problem import Problem, problem_of
from polydet.questions._rooting import is_rooted, root_numbers
from polydet.questions._selection import Selection
from polydet.questions._vocabulary import (
    EdgeValues,
    GraphLike,
    Nearness,
    Number,
    Trees,
    WithWeights,
)
from polydet.rings._numbers import quoted
from polydet.runtime._bar import progress_bar
from polydet.runtime._progress import Progress
from polydet.runtime._settings import Resources, Settings
from polydet.runtime._threads import count_of
from polydet.search._cases import Case, best_of, for_each_root, lightest, without_outliers_first
from polydet.search._components import solve_each
from polydet.search._effort import NO_LIMIT, Effort, Strategy
from polydet.search._node import Chooser, Constraint, SearchNode, Solution
from polydet.search._statement import task_of, whole_number
from polydet.search._task import Task
from polydet.selection._incremental import DAMPINGS

SOLVERS = ("default", "paper")
BRANCHINGS = ("maxSD*", "maxSD", "exact", "weight")

Report: TypeAlias = Callable[[Solution], object]
Budgets: TypeAlias = Sequence[tuple[EdgeValues, Number]] | Mapping[str, Number] | None


class _Options(Trees, Nearness, WithWeights, Resources, total=False):
    """How often a tree counts has no bearing on which is lightest, so those are left out."""


@public
def solve(
    graph: GraphLike,
    *,
    max_degree: int | Iterable[int] | Mapping[Any, int] | str | None = None,
    max_diameter: int | None = None,
    max_depth: int | None = None,
    budget: Budgets = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    solver: Literal["default", "paper"] | str = "default",
    branching: str | Chooser | None = None,
    constraints: Iterable[Constraint] = (),
    progress: Report | bool | None = None,
    **options: Unpack[_Options],
) -> Solution:
    """Find a lightest spanning tree under side constraints, by branch and bound.

    The problem is NP-hard. A limit, or Ctrl-C, returns the best tree so far and a valid bound. If
    no limit on degrees, diameter, depth or total is given, those in the graph's file apply.

    Args:
        max_degree: One limit for all vertices, a list in the order of `Graph.vertices`,
            `{vertex: limit}` for some of them, or the name of a vertex attribute.
        max_diameter: The most edges on any path.
        max_depth: The most edges between a vertex and its root.
        budget: Pairs of a further weight and the most that it may add up to. Each weight is the
            name of an attribute or a column, or a number for each edge.
        time_limit: Stop after so many seconds.
        node_limit: Stop after so many nodes of the search.
        solver: `default`, or `paper` for the model of Delaite and Pesant.
        branching: `maxSD*` (damped densities; the default of `paper`), `maxSD` (undamped),
            `exact` (cost-based densities), `weight` (lightest edge first), or a function from a
            `SearchNode` to `(edge, whether to require it first)`, or to None to leave the choice.
        constraints: Functions of a `SearchNode`, called at each node and for each tree. One
            returns False to reject it, and may `require` or `forbid` edges.
        progress: True shows a bar. A function is called twice a second with the `Solution` so far.
        heaviest: Find a heaviest tree instead.
        workers: Use so many threads. With `node_limit`, callbacks or `paper`, there is one.
        checkpoint: A search keeps none, and a notice says so.
        executor: A search runs in this process, and a notice says so.

    Returns:
        A `Solution`, whose `status` says whether it is proved.

    Raises:
        InputError: The graph is malformed, or the arguments contradict each other.
        LimitError: The search would pass `limits`.

    Examples:
        >>> star = [(0, 1, 1), (0, 2, 1), (0, 3, 1), (1, 2, 5), (2, 3, 7)]
        >>> found = solve(star, max_degree=2)
        >>> found.status, found.weight
        ('optimal', 7)
    """
    _check(solver, branching, time_limit)
    settings = Settings.of({**options, "progress": progress})
    selection = Selection.of(options)
    problem = problem_of(graph, options)
    selection.require_fit(problem)
    graph = problem.graph
    if max_depth is not None and not is_rooted(options):
        raise InputError("max_depth needs a root to measure from (root= or --root), or any_root")
    if max_depth is not None and not problem.rooting.directed and _lacks_roots(problem):
        raise InputError("max_depth needs a root, and the graph has a component without one")
    if all(limit is None for limit in (max_degree, max_diameter, max_depth, selection.total)):
        max_diameter = graph.max_diameter
        max_degree = file_degrees(graph)
    if settings.checkpoint is not None or settings.executor is not None:
        inform("a search runs in this process and keeps no checkpoint")
    problem.notify_if_no_trees()
    limits = {
        "max_degree": max_degree,
        "max_diameter": max_diameter,
        "max_depth": max_depth,
        "budget": budget,
    }
    nodes = (
        NO_LIMIT if node_limit is None else min(whole_number(node_limit, "node_limit"), NO_LIMIT)
    )
    seconds = inf if time_limit is None else time_limit
    constraints = tuple(constraints)
    with _reports(progress, seconds) as report:
        effort = Effort(seconds, nodes, count_of(settings.workers), report)
        if _has_several_centres(problem, max_diameter):
            if budget or constraints or selection.is_band or callable(branching):
                raise InputError(
                    "a forest with max_diameter or any_root is searched component by component, "
                    "and so takes no budget, callback or selection by weight"
                )
            own = partial(solve, solver=solver, branching=branching, limits=settings.limits)
            return solve_each(problem, limits, effort, partial(own, workers=settings.workers))
        task = task_of(problem, selection, limits, constraints)
        if task is None:
            return Solution(status="infeasible", graph=graph)
        search = partial(_search, problem, solver, branching, settings)
        if problem.rooting.any_root and task.whole.size > 1:
            return best_of(for_each_root(task, problem.by_first_weight()), search, effort)
        return search(task, effort)


def file_degrees(graph: Graph) -> str | None:
    """Name the attribute with the limits that came with the graph's file, if any did."""
    parts = parts_of(graph)
    return "max_degree" if parts.account.format and "max_degree" in parts.vertex_columns else None


def _check(solver: str, branching: Any, time_limit: Any) -> None:
    if solver not in SOLVERS:
        raise InputError(f"unknown solver {solver!r}; use one of {', '.join(SOLVERS)}")
    if not (branching is None or callable(branching) or branching in BRANCHINGS):
        raise InputError(f"unknown branching {branching!r}; use one of {', '.join(BRANCHINGS)}")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {quoted(time_limit)}")


def _lacks_roots(problem: Problem) -> bool:
    """Whether an undirected forest has a tree for which the user has named no root."""
    return len(root_numbers(problem.graph, problem.options.get("root"))) < problem.rooting.trees


def _has_several_centres(problem: Problem, diameter: int | None) -> bool:
    rooting = problem.rooting
    if problem.obstacle or rooting.trees == 1 or not problem.options.get("forest"):
        return False
    return rooting.any_root or diameter is not None


@contextmanager
def _reports(progress: Report | bool | None, limit: float) -> Iterator[Report | None]:
    """A bar shows the time against its limit, or else the bound against the best weight."""
    if progress is not True:
        yield progress or None
        return

    def draw(now: Solution) -> None:
        fraction = now.seconds / limit
        remaining = max(limit - now.seconds, 0)
        if limit == inf and now.weight and now.gap is not None:
            fraction = 1 - min(abs(float(Fraction(now.gap, now.weight))), 1)
        left = None if limit == inf else remaining
        bar(Progress(fraction=min(fraction, 1), resumed=0, elapsed=now.seconds, remaining=left))

    with progress_bar() as bar:
        yield draw


def _search(
    problem: Problem, solver: str, branching: Any, settings: Settings, task: Task, effort: Effort
) -> Solution:
    """Search a task that has one root or none. A lightest tree of all may settle it at once."""
    is_default = solver == "default" and branching is None
    if task.whole.size == 1 or (is_default and effort.node_limit):
        start = monotonic()
        tree = lightest(task)
        if task.allows(tree) and task.wants(tree):
            nodes = int(task.whole.size > 1)
            return task.solution((task.weight(tree), tree), None, nodes, monotonic() - start)
        if task.whole.size == 1:
            return task.solution(None, None, 0, 0)
    strategy = _strategy(problem, task, solver, branching)
    tables = 100 if strategy.damping else 4 * (task.diameter is not None)
    memory = tables * task.whole.size**2 + 400 * task.graph.edge_count
    enforce(settings.limits, Estimate(method="search", memory=memory))

    from polydet.search._by_counting import trees_of_total
    from polydet.search._driver import Driver

    def run(task: Task, effort: Effort) -> Solution:
        first_trees = partial(trees_of_total, task, _rooting(problem, task))
        return Driver(task, strategy, effort).run(first_trees if strategy.strong else list)

    return best_of(without_outliers_first(task) if is_default else [Case(0, task)], run, effort)


def _rooting(problem: Problem, task: Task) -> dict[str, Hashable]:
    """Return the options with which the counting functions see the task's trees."""
    names = "root", "towards", "single_root", "forest"
    options = {name: problem.options[name] for name in names if name in problem.options}
    if problem.rooting.any_root:
        options["root"] = task.graph.vertices[task.top]
    return options


def _strategy(problem: Problem, task: Task, solver: str, branching: Any) -> Strategy:
    from polydet.search._by_counting import by_exact_density

    is_strong = solver == "default"
    branching = branching or (None if is_strong else "maxSD*")
    chooser = branching if callable(branching) else None
    if branching == "exact":
        chooser = partial(
            by_exact_density, {**_rooting(problem, task), "heaviest": problem.heaviest}
        )
    elif branching == "weight" and is_strong:  # The paper's solver does this in its kernel.
        chooser = partial(_lightest_edge, task)
    damping = DAMPINGS.get(branching) if isinstance(branching, str) else None
    return Strategy(is_strong, is_strong or branching != "weight", damping, chooser)


def _lightest_edge(task: Task, node: SearchNode) -> tuple[int, bool]:
    return min(node.free, key=task.whole.weights.__getitem__), True
