"""`wst_polynomial`, and the `estimate` of its cost."""

from functools import partial
from typing import Any, Literal, Unpack, overload

from polydet.base._errors import InputError
from polydet.base._limits import Estimate
from polydet.base._methods import MethodOption
from polydet.base._options import public
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import Counting, GraphLike, Measure
from polydet.runtime._plan import Plan
from polydet.trees._distribution import WeightDistribution
from polydet.trees._oversize import advice_for, hopeless_part
from polydet.trees._selected import plan_selected, selected_distribution
from polydet.trees.approximate._distribution import ApproximateDistribution


class _Planning(Measure, MethodOption, total=False):
    """The options on which a cost depends."""


@overload
def wst_polynomial(
    graph: Any, *, approximate: Literal[False] = False, **options: Unpack[Counting]
) -> WeightDistribution: ...
@overload
def wst_polynomial(
    graph: Any, *, approximate: Literal[True], **options: Unpack[Counting]
) -> ApproximateDistribution: ...
@overload
def wst_polynomial(
    graph: Any, *, approximate: bool, **options: Unpack[Counting]
) -> WeightDistribution | ApproximateDistribution: ...
@public
def wst_polynomial(
    graph: GraphLike, *, approximate: bool = False, **options: Unpack[Counting]
) -> WeightDistribution | ApproximateDistribution:
    """Count the spanning trees of each weight, exactly.

    A tree's weight is the sum of its edges' weights. (NetworkX's `number_of_spanning_trees`
    multiplies, as `multiplicity` does.) Put x^w for each edge of weight w in the Laplacian, and
    delete one row and column: the coefficient of x^k in the determinant counts the trees of
    weight k (Broder and Mayr). Parallel edges are distinct, and a loop is in no tree.

    A large graph costs about its edges, times the range of tree weights, times the count's digits.

    Args:
        approximate: Give the logarithms of all counts in doubles, which is much quicker.

    Returns:
        A `WeightDistribution`, which is `truncated` if the selection leaves trees out. With
        `approximate`, an `ApproximateDistribution`.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`. The message says what would work instead.

    Examples:
        >>> print(wst_polynomial([("a", "b", 0), ("b", "c", 1), ("c", "a", 1)]))
        2x + x^2
    """
    question = question_of(graph, options)
    problem, selection = question.problem, question.selection
    problem.notify_if_no_trees()
    plan = plan_distribution(question, bool(approximate))
    more = selection.within, problem.heaviest, bool(approximate)
    is_plain = (selection.total, selection.epsilon, selection.damping) == (None, None, None)
    advice = partial(advice_for, question, bool(approximate), plan_distribution)
    result: WeightDistribution | ApproximateDistribution = question.run(
        plan, "counts", *more, *(() if is_plain else question.choices), advice=advice
    )
    return result


@public
def estimate(
    graph: GraphLike, *, approximate: bool = False, **options: Unpack[_Planning]
) -> Estimate:
    """Predict what `wst_polynomial` would cost, without doing the work.

    Args:
        approximate: Predict the cost of the approximate counts.

    Returns:
        An `Estimate` of the method, the time and the memory.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.

    Examples:
        >>> estimate([(u, v, u + v) for u in range(30) for v in range(u)]).seconds < 60
        True
    """
    return plan_distribution(question_of(graph, options), bool(approximate)).estimate


def plan_distribution(question: Question, approximate: bool) -> Plan[Any]:
    selection = question.selection
    if question.problem.heaviest and not selection.is_band:
        raise InputError("heaviest needs within or epsilon, to say how many weights to count")
    if approximate and (selection.is_band or question.method not in ("auto", "fft", "approximate")):
        raise InputError("approximate counts all trees in doubles, without a selection or a method")
    if not selection.is_band and (hopeless := hopeless_part(question.problem)):
        return hopeless
    if approximate:
        from polydet.trees.approximate._counts import plan_approximate

        return plan_approximate(question)
    return plan_selected(question).then(partial(selected_distribution, question))
