"""Counting spanning trees."""

from collections.abc import Hashable, Iterable
from functools import partial
from math import floor
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import Estimate, Limits
from polydet.graphs._problem import Problem, problem_of
from polydet.graphs._spanning import least_weight, weight_range
from polydet.linalg._determinant import require_method
from polydet.linalg._kronecker import compress_exponents
from polydet.rings._numbers import Exact, exact
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.trees._approximate_distribution import ApproximateDistribution, approximation_of
from polydet.trees._approximation import Logarithms, plan_logarithms
from polydet.trees._distribution import WeightDistribution, distribution_of
from polydet.trees._plans import plan_moments, plan_whole, plan_within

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
    root: Hashable | None = None,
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
    multiplies them.) Put x^w for each edge of weight w in the Laplacian, and delete one row and
    column: the coefficient of x^k in the determinant counts the trees of weight k (Broder and
    Mayr). Parallel edges are distinct, and a loop is in no tree.

    Args:
        graph: A list of `(u, v, weight)` or `(u, v)`, a NetworkX graph, a NumPy or SciPy
            adjacency matrix, or a `Graph`.
        within: Count only the trees that weigh at most this much more than the lightest. The
            cost then follows `within`, and not the size of the weights.
        heaviest: Measure `within` down from the heaviest tree instead.
        approximate: Give logarithms of all counts in double precision, as an
            `ApproximateDistribution`. That needs no primes, and so reaches further.
        root: For a directed graph, count the arborescences that lead away from this vertex.
            With a root, a list of edges is a list of arcs.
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

    A dense graph on n vertices costs n³/6 multiplications, times the range of tree weights, times
    one prime for each 24 bits of the count.

    >>> print(wst_polynomial([("a", "b", 0), ("b", "c", 1), ("c", "a", 1)]))
    2x + x^2
    """
    problem = problem_of(graph, weight, root, include, exclude)
    plan = _plan(problem, within, heaviest, approximate, method)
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
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    weight: Hashable | None = "weight",
) -> Estimate:
    """What `wst_polynomial` would cost with these arguments."""
    return _plan(
        problem_of(graph, weight, root, include, exclude), within, heaviest, approximate, method
    ).estimate


@isolated
def count_trees(
    graph: Any,
    *,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> int:
    """The exact number of spanning trees, whatever their weights (Kirchhoff's theorem).

    The arguments are those of `wst_polynomial`.

    >>> count_trees([(u, v) for u in range(17) for v in range(u)]) == 17**15
    True
    """
    require_method(method)
    problem = problem_of(graph, None, root, include, exclude)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    plan = Plan.known({}) if problem.obstacle else plan_whole(problem.network, method)
    return sum(execute(plan, settings, ("total", problem.identity)).values())


@isolated
def count_minimum_trees(
    graph: Any,
    *,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    method: str = "auto",
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> tuple[Exact | None, int]:
    """The least weight of a spanning tree, and how many have it; `(None, 0)` if there is none.

    The arguments are those of `wst_polynomial`. The time does not depend on the weights' size.

    >>> count_minimum_trees([(0, 1, 5), (1, 2, 10**30), (2, 0, 10**30)])[1]
    2
    """
    require_method(method)
    problem = problem_of(graph, weight, root, include, exclude)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    plan = Plan.known({}) if problem.obstacle else plan_within(problem.network, 0, method)
    terms = execute(plan, settings, ("minimum", problem.identity))
    return next(((problem.in_units(k), count) for k, count in terms.items()), (None, 0))


@isolated
def weight_moments(
    graph: Any,
    *,
    root: Hashable | None = None,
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
    problem = problem_of(graph, weight, root, include, exclude)
    if problem.obstacle:
        return Moments(None, None)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    mean, variance = execute(plan_moments(problem.network), settings, ("moments", problem.identity))
    return Moments(
        exact((mean + problem.offset) / problem.scale), exact(variance / problem.scale**2)
    )


def _plan(
    problem: Problem, within: Any, heaviest: bool, approximate: bool, method: str
) -> Plan[Any]:
    require_method(method)
    if heaviest and within is None:
        raise InputError("heaviest needs within, to say how many of the heaviest weights to count")
    if approximate and (within is not None or method not in ("auto", "fft")):
        raise InputError("approximate counts all trees in doubles, and takes no within or method")
    network, scale, offset = problem.network, problem.scale, problem.offset
    if approximate:
        return _plan_approximate(problem)
    if (reach := exact(0 if within is None else within)) < 0:
        raise InputError("within cannot be negative")
    if problem.obstacle:
        return Plan.known(distribution_of({}, 1))
    if within is None:
        return plan_whole(network, method).then(
            partial(distribution_of, scale=scale, offset=offset)
        )
    sign = -1 if heaviest else 1
    network = network.weighted(sign * network.weights)

    def finish(terms: Terms) -> WeightDistribution:
        counts = {sign * k: terms[k] for k in list(terms)[::sign]}
        if max(terms) == -least_weight(network, -network.weights):
            return distribution_of(counts, scale, offset)
        edge = exact(problem.in_units(sign * min(terms)) + sign * reach)
        return distribution_of(counts, scale, offset, (edge, None) if heaviest else (None, edge))

    return plan_within(network, floor(reach * scale), method).then(finish)


def _plan_approximate(problem: Problem) -> Plan[ApproximateDistribution]:
    network = problem.network
    if problem.obstacle:
        return Plan.known(approximation_of(Logarithms(np.empty(0), np.empty(0), -np.inf), None, 1))
    if network.size == 1:
        only = Logarithms(np.zeros(1), np.full(1, -np.inf), 0)
        return Plan.known(approximation_of(only, problem.in_units(0), 1))
    substitution = compress_exponents(
        network.weights, network.size - 1, partial(weight_range, network), search=False
    )
    least, following = map(
        problem.in_units, substitution.restore({substitution.low: 1, substitution.low + 1: 1})
    )
    plan = plan_logarithms(
        network.weighted(substitution.exponents), substitution.low, substitution.high
    )
    return plan.then(partial(approximation_of, minimum=least, step=exact(following - least)))
