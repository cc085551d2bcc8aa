"""The counts of the selected trees by weight, and the refusal of an empty selection."""

from fractions import Fraction
from math import ceil
from typing import NoReturn

from polydet.base._errors import LimitError, NoTreesError
from polydet.base._limits import Limits
from polydet.questions._damping import powers
from polydet.questions._problem import Problem
from polydet.questions._question import Question
from polydet.questions._selection import Band
from polydet.rings._approximate import to_float
from polydet.rings._numbers import Exact, exact, quoted
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.trees._distribution import WeightDistribution, WeightRange, distribution_of
from polydet.trees._plans import plan_problem, plan_within

# The search for the nearest weights with trees only serves a message, so it gives up early.
_NEAREST = Settings(limits=Limits(seconds=20))


def plan_selected(question: Question) -> Plan[Terms]:
    """Plan the counts of the selected trees, by their weights in the problem's network."""
    problem, selection, method = question.problem, question.selection, question.method
    if problem.obstacle or not selection.is_band:
        return plan_problem(problem, method)
    band = selection.band(problem)
    if band is None:
        return Plan.known({})
    plan = plan_within(band.network, band.high, method)
    weight = None if selection.total is None else selection.weight(problem)
    if weight is None:
        return plan
    key = weight if band.network is problem.network else -weight
    return plan.then(lambda terms: {weight: terms[key]} if key in terms else {})


def exact_counts(question: Question, terms: Terms) -> dict[Exact, Exact]:
    """Return the user's counts by the user's weights, with any damping, before any rounding."""
    problem, selection = question.problem, question.selection
    pairs = reversed(terms.items()) if problem.heaviest else terms.items()
    counts = {problem.in_units(k): problem.counted_exactly(count) for k, count in pairs}
    if selection.damping is None:
        return counts
    weights = [selection.total[0]] * len(counts) if problem.weights else list(counts)
    factors = powers(selection.damping, weights, selection.exact)
    return {w: exact(c * factor) for (w, c), factor in zip(counts.items(), factors, strict=True)}


def as_count(question: Question, count: Exact) -> Exact | float:
    """Round a count if the multiplicities or the damping were floats."""
    is_exact = question.selection.exact and not question.problem.has_floats
    return count if is_exact else to_float(count)


def selected_distribution(
    question: Question, terms: Terms, window: WeightRange | None = None
) -> WeightDistribution:
    problem = question.problem
    window = window or window_of(question, terms)
    if problem.multiplicity or problem.heaviest or question.selection.damping is not None:
        counts = exact_counts(question, terms).items()
        return distribution_of({w: as_count(question, c) for w, c in counts}, 1, 0, window)
    return distribution_of(terms, problem.scale, problem.offset, window)


def window_of(question: Question, terms: Terms) -> WeightRange:
    """Return the weights whose counts are known, with None where no tree is left out."""
    problem, selection = question.problem, question.selection
    if problem.obstacle or not selection.is_band:
        return None, None
    if selection.total is not None:
        return selection.total, selection.total
    if terms and max(terms) == problem.ends[1]:
        return None, None
    best = problem.in_units(problem.ends[0])
    distance = selection.distance(problem) or 0
    return (exact(best - distance), None) if problem.heaviest else (None, exact(best + distance))


def require_band(question: Question) -> Band:
    """Return the selected trees, unless it is plain that there are none."""
    question.problem.require_trees()
    return question.selection.band(question.problem) or refuse_total(question)


def refuse_total(question: Question) -> NoReturn:
    """Raise `NoTreesError` for `total`, naming the nearest weights that have trees."""
    problem, total = question.problem, question.selection.total
    if problem.weights:
        raise NoTreesError(f"no spanning tree has the totals {', '.join(map(quoted, total))}")
    nearest = _nearest(problem, Fraction(total * problem.scale - problem.offset))
    weights = tuple(sorted(map(problem.in_units, nearest)))
    listed = " and ".join(map(quoted, weights))
    error = NoTreesError(
        f"no spanning tree has weight {quoted(total)}; the nearest with trees: {listed}"
    )
    error.nearest = weights
    raise error


def _nearest(problem: Problem, weight: Fraction) -> list[int]:
    """Find the nearest weights with trees, below and above. A costly one is left out."""
    least, most = problem.ends
    if not least < weight < most:
        return [least if weight < least else most]
    from_below = problem.quota or weight - least <= most - weight
    sign, end = (1, least) if from_below else (-1, most)
    network = problem.network.weighted(sign * problem.network.weights)
    found = [end]
    beyond = 16
    try:
        while sign * found[-1] < sign * weight:
            plan = plan_within(network, ceil(abs(weight - end)) + beyond)
            found = [sign * k for k in execute(plan, _NEAREST)]
            beyond *= 16
    except LimitError:
        pass
    below = [k for k in found if k < weight]
    above = [k for k in found if k > weight]
    return sorted(below)[-1:] + sorted(above)[:1]
