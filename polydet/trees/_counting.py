"""Counting spanning trees."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from math import floor
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import Estimate, Limits
from polydet.graphs._problem import Problem, problem_of
from polydet.graphs._spanning import weight_range
from polydet.linalg._determinant import require_method
from polydet.linalg._kronecker import compress_exponents
from polydet.rings._numbers import Exact, exact
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.trees._approximate_distribution import ApproximateDistribution, approximation_of
from polydet.trees._approximation import Logarithms, plan_logarithms
from polydet.trees._damping import Damped
from polydet.trees._distribution import WeightDistribution, users_distribution
from polydet.trees._partition import exponential, plan_partition
from polydet.trees._plans import moments_of, plan_moments, plan_problem, plan_within

_ADVICE = (
    "--within D counts only the lightest trees, --round STEP coarsens the weights, and "
    "--approximate gives logarithms (within=, round= in read_graph, approximate=)"
)


class Moments(NamedTuple):
    """Of the weight of a uniformly random spanning tree. Both are None if there is no tree."""

    mean: Exact | None
    variance: Exact | None


@overload
def wst_polynomial(
    graph: Any, *, approximate: Literal[True], **options: Any
) -> ApproximateDistribution: ...


@overload
def wst_polynomial(
    graph: Any, *, approximate: Literal[False] = False, **options: Any
) -> WeightDistribution: ...


@isolated  # type: ignore[misc]
def wst_polynomial(
    graph: Any,
    *,
    within: Any = None,
    heaviest: bool = False,
    approximate: bool = False,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> WeightDistribution | ApproximateDistribution:
    """The exact number of spanning trees of each weight.

    A tree's weight is the sum of its edges' weights. (NetworkX's `number_of_spanning_trees`
    multiplies, as `multiplicity` does.) Put x^w for each edge of weight w in the Laplacian, and
    delete one row and column: the coefficient of x^k in the determinant counts the trees of
    weight k (Broder and Mayr). Parallel edges are distinct, and a loop is in no tree.

    Args:
        graph: A list of `(u, v, weight)` or `(u, v)`, a NetworkX graph, a NumPy or SciPy
            adjacency matrix, or a `Graph`.
        within: Count only the trees that weigh at most this much more than the lightest. The
            cost then follows `within`, and not the size of the weights.
        heaviest: Measure `within` down from the heaviest tree instead.
        approximate: Give logarithms of all counts in double precision, as an
            `ApproximateDistribution`. That needs no primes, and so reaches further.
        root: For a directed graph, count the arborescences that lead away from this vertex.
            With a root, a list of edges is a list of arcs. With a list of roots, count the
            forests that have one tree at each.
        any_root: Count the arborescences from all vertices together.
        multiplicity: Count each tree as the product of its edges' multiplicities: the name of an
            attribute or a column, or a number for each edge. Floats give floats.
        include: Count only the trees that have all of these edges, given by position.
        exclude: Count only the trees that have none of these.
        method: `auto`, or one of the methods of `det`.
        workers: The number of threads; by default, one for each usable core.
        weight: The attribute that holds a NetworkX graph's weights. None makes every weight 1.
        limits: When to refuse; by default, `Limits()`.
        progress: True shows a bar for long work on a terminal or in a notebook, and False shows
            none. A function is called with a `Progress` ten times a second, on this thread.
        checkpoint: A folder that keeps finished work, from which the same call resumes.
        executor: A `concurrent.futures` executor or a Dask client, to do the work instead.

    Raises:
        InputError: The graph is malformed, or directed and without a root.
        LimitError: The work would pass `limits`.

    A large graph costs about its edges, times the range of tree weights, times the count's digits.
    >>> print(wst_polynomial([("a", "b", 0), ("b", "c", 1), ("c", "a", 1)]))
    2x + x^2
    """
    problem = problem_of(graph, weight, root, include, exclude, any_root, heaviest, multiplicity)
    plan = _plan(problem, within, approximate, method)
    reach = None if within is None else exact(within)
    question = "counts", problem.identity, reach, bool(heaviest), bool(approximate)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    return execute(plan, settings, question, _ADVICE)


@isolated
def estimate(
    graph: Any,
    *,
    within: Any = None,
    heaviest: bool = False,
    approximate: bool = False,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    weight: Hashable | None = "weight",
) -> Estimate:
    """What `wst_polynomial` would cost with these arguments."""
    problem = problem_of(graph, weight, root, include, exclude, any_root, heaviest, multiplicity)
    return _plan(problem, within, approximate, method).estimate


@isolated
def count_trees(
    graph: Any,
    *,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Any:
    """The exact number of spanning trees, whatever their weights (Kirchhoff's theorem).

    The arguments are those of `wst_polynomial`. The result is an int; with fractions as
    multiplicities it may be a `Fraction`, and with floats it is an `Approximate`.

    >>> count_trees([(u, v) for u in range(17) for v in range(u)]) == 17**15
    True
    """
    require_method(method)
    problem = problem_of(graph, None, root, include, exclude, any_root, False, multiplicity)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    if problem.has_floats and method == "auto" and not problem.obstacle:
        return exponential(*execute(plan_partition(problem), settings, ("partition",)))
    plan = plan_problem(problem, method)
    return problem.counted(sum(execute(plan, settings, ("total", problem.identity)).values()))


@isolated
def count_minimum_trees(
    graph: Any,
    *,
    heaviest: bool = False,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> tuple[Exact | None, Any]:
    """The least weight of a spanning tree, and how many have it; `(None, 0)` if there is none.

    The arguments are those of `wst_polynomial`. The time does not depend on the weights' size.

    >>> count_minimum_trees([(0, 1, 5), (1, 2, 10**30), (2, 0, 10**30)])[1]
    2
    """
    require_method(method)
    problem = problem_of(graph, weight, root, include, exclude, any_root, heaviest, multiplicity)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    plan = Plan.known({}) if problem.obstacle else plan_within(problem.network, 0, method)
    terms = execute(plan, settings, ("maximum" if heaviest else "minimum", problem.identity))
    return next(
        ((problem.in_units(k), problem.counted(count)) for k, count in terms.items()), (None, 0)
    )


@isolated
def weight_moments(
    graph: Any,
    *,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Moments:
    """The exact mean and variance of a tree's weight, without the whole distribution.

    The arguments are those of `wst_polynomial`. It takes the first three terms of the
    wst-polynomial around x = 1, in a time that does not depend on the weights' size.

    >>> weight_moments([(0, 1, 0), (0, 1, 10**9)])
    Moments(mean=500000000, variance=250000000000000000)
    """
    problem = problem_of(graph, weight, root, include, exclude, any_root, False, multiplicity)
    if problem.obstacle:
        return Moments(None, None)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    plan = (
        plan_problem(problem).then(moments_of)
        if problem.any_root
        else plan_moments(problem.network)
    )
    mean, variance = execute(plan, settings, ("moments", problem.identity))
    number: Any = float if problem.has_floats else exact
    return Moments(
        number((mean + problem.offset) / problem.scale), number(variance / problem.scale**2)
    )


def _plan(problem: Problem, within: Any, approximate: bool, method: str) -> Plan[Any]:
    require_method(method)
    if problem.heaviest and within is None:
        raise InputError("heaviest needs within, to say how many of the heaviest weights to count")
    if approximate and (within is not None or method not in ("auto", "fft")):
        raise InputError("approximate counts all trees in doubles, and takes no within or method")
    if approximate:
        return _plan_approximate(problem)
    if within is not None and (reach := exact(within)) < 0:
        raise InputError("within cannot be negative")
    if within is None or problem.obstacle:
        return plan_problem(problem, method).then(partial(users_distribution, problem))
    steps = floor(reach * abs(problem.scale))

    def finish(terms: Terms) -> WeightDistribution:
        if max(terms) == problem.ends[1]:
            return users_distribution(problem, terms)
        edge = exact(problem.in_units(min(terms)) + (-reach if problem.heaviest else reach))
        return users_distribution(
            problem, terms, (edge, None) if problem.heaviest else (None, edge)
        )

    return plan_within(problem.network, problem.limited(steps), method).then(finish)


def _plan_approximate(problem: Problem) -> Plan[ApproximateDistribution]:
    if problem.any_root:
        raise InputError("approximate counts need one root; the exact counts take any_root")
    if problem.obstacle:
        return Plan.known(approximation_of(Logarithms(np.empty(0), np.empty(0), -np.inf), None, 1))
    damped = Damped.of(problem, 1, 0)
    network, level = replace(problem.network, logs=damped.network.logs), float(damped.level)
    if network.size == 1:
        only = Logarithms(np.full(1, level), np.full(1, -np.inf), level)
        return Plan.known(approximation_of(only, problem.in_units(0), 1, level))
    smallest = 0.0
    if network.logs is not None:  # The included edges' multiplicity is spread over a tree's edges.
        logs = network.logs + level / (network.size - 1)
        network, smallest = replace(network, logs=logs), (network.size - 1) * float(logs.min())
    substitution = compress_exponents(
        network.weights, network.size - 1, partial(weight_range, network), search=False
    )
    least, following = map(
        problem.in_units, substitution.restore({substitution.low: 1, substitution.low + 1: 1})
    )
    plan = plan_logarithms(
        network.weighted(substitution.exponents), substitution.low, substitution.high
    )
    return plan.then(
        partial(approximation_of, minimum=least, step=exact(following - least), least=smallest)
    )
