"""`count_trees`, `count_minimum_trees` and `weight_moments`: a few numbers about all trees."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Unpack, overload

from polydet.base._methods import MethodOption
from polydet.base._options import public
from polydet.questions._question import Question, question_of
from polydet.questions._selection import Selection
from polydet.questions._symbols import symbols_of
from polydet.questions._vocabulary import Everything, GraphLike, Nearness, Trees, WithWeights
from polydet.rings._approximate import Approximate
from polydet.rings._numbers import Exact, exact
from polydet.runtime._settings import Work
from polydet.trees._partition import exponential, plan_partition
from polydet.trees._plans import plan_moments, plan_problem
from polydet.trees._selected import as_count, exact_counts, plan_selected

if TYPE_CHECKING:
    from polydet.matrices._det import Expression

Count: TypeAlias = int | Fraction | Approximate


class _EachOnce(Trees, Nearness, WithWeights, MethodOption, Work, total=False):
    """The options with which a count is an int."""


class Moments(NamedTuple):
    """The mean and the variance of a random tree's weight. Both are None if there is no tree."""

    mean: Exact | float | None
    variance: Exact | float | None


@overload
def count_trees(graph: Any, **options: Unpack[_EachOnce]) -> int: ...
@overload
def count_trees(graph: Any, **options: Unpack[Everything]) -> "Count | Expression": ...
@public
def count_trees(graph: GraphLike, **options: Unpack[Everything]) -> "Count | Expression":
    """Count the spanning trees exactly, by Kirchhoff's theorem.

    Parallel edges are distinct, and a loop is in no tree. The weights matter only to an option
    that selects or damps trees by weight.

    Args:
        multiplicity: Count each tree as the product of these numbers on its edges: the name of an
            attribute or a column, or a number for each edge. With symbols in place of numbers, as
            text or from SymPy, the result is the Kirchhoff polynomial.

    Returns:
        An int. With multiplicities or a damping it may be a `Fraction`, an `Approximate` if they
        are floats, or a polynomial if they are symbols. If it is 0, a notice says why.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> count_trees([(u, v) for u in range(17) for v in range(u)]) == 17**15
        True
        >>> print(count_trees([(0, 1), (1, 2), (2, 0)], multiplicity=["a", "b", "c"]))
        a*b + a*c + b*c
    """
    if symbols := symbols_of(graph, options.get("multiplicity")):
        from polydet.trees._kirchhoff import kirchhoff_polynomial

        return kirchhoff_polynomial(graph, symbols, options)
    question = question_of(graph, options, needs_weights=False)
    question.problem.notify_if_no_trees()
    return count_selected(question)


def count_selected(question: Question) -> Any:
    problem, selection = question.problem, question.selection
    if selection.is_band or problem.obstacle:
        terms = question.run(plan_selected(question), "total", *question.choices)
        return as_count(question, exact(sum(exact_counts(question, terms).values())))
    if (problem.has_floats or not selection.exact) and question.method == "auto":
        return exponential(
            *question.run(plan_partition(problem, selection.damping or 1), "partition")
        )
    problem = question.undamped().problem
    if selection.damping is not None:
        problem = problem.unweighted()
    terms = question.run(plan_problem(problem, question.method), "total", *question.choices)
    return problem.counted(sum(terms.values()))


@overload
def count_minimum_trees(graph: Any, **options: Unpack[_EachOnce]) -> tuple[Exact | None, int]: ...
@overload
def count_minimum_trees(
    graph: Any, **options: Unpack[Everything]
) -> tuple[Exact | None, Count]: ...
@public
def count_minimum_trees(
    graph: GraphLike, **options: Unpack[Everything]
) -> tuple[Exact | None, Count]:
    """Find the least weight of a selected tree, and count the trees that have it.

    The time does not depend on the size of the weights.

    Returns:
        The weight and the count, or `(None, 0)` if there is no tree.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> count_minimum_trees([(0, 1, 5), (1, 2, 10**30), (2, 0, 10**30)])[1]
        2
    """
    question = question_of(graph, options)
    problem, selection = question.problem, question.selection
    problem.notify_if_no_trees()
    if selection.total is None:
        lightest = Selection(within=0, damping=selection.damping, exact=selection.exact)
        question = replace(question, selection=lightest)
    more = () if selection.total is None else question.choices
    terms = question.run(
        plan_selected(question), "maximum" if problem.heaviest else "minimum", *more
    )
    for weight, count in exact_counts(question, terms).items():
        counted: Any = as_count(question, count)
        return selection.total[0] if problem.weights else weight, counted
    return None, 0


@public
def weight_moments(graph: GraphLike, **options: Unpack[Everything]) -> Moments:
    """Find the exact mean and variance of a selected tree's weight.

    For all trees that takes the first three terms of the wst-polynomial around x = 1, in a time
    that does not depend on the size of the weights.

    Returns:
        `Moments`, with floats if the multiplicities or the damping are.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> weight_moments([(0, 1, 0), (0, 1, 10**9)])
        Moments(mean=500000000, variance=250000000000000000)
    """
    question = question_of(graph, options)
    problem, selection = question.problem, question.selection
    problem.notify_if_no_trees()
    number: Any = exact if selection.exact and not problem.has_floats else float
    if selection.is_band or problem.quota or problem.obstacle:
        terms = question.run(plan_selected(question), "moments", *question.choices)
        counts = exact_counts(question, terms)
        if not counts:
            return Moments(None, None)
        if problem.weights:
            return Moments(number(selection.total[0]), number(0))
        total, first, second = (sum(w**j * c for w, c in counts.items()) for j in range(3))
        mean = Fraction(first, total)
        return Moments(number(mean), number(Fraction(second, total) - mean**2))
    problem = question.undamped().problem
    plan = plan_moments(problem.network, question.method)
    mean, variance = question.run(plan, "moments", *question.choices)
    return Moments(
        number((mean + problem.offset) / problem.scale), number(variance / problem.scale**2)
    )
