"""`weight_histogram`: exact counts where they are cheap, and contour integrals elsewhere.

An integral cannot resolve a bin that holds few trees or lies in a deep valley. Such bins are
bracketed by exact counts of rounded weights.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import inf
from numbers import Integral
from typing import Any, Unpack

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Floats, is_list
from polydet.base._errors import InputError, LimitError, PrecisionError
from polydet.base._notices import notify
from polydet.base._options import public
from polydet.base._words import plural
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import GraphLike, Measure, Number
from polydet.rings._numbers import exact, quoted
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._settings import Work
from polydet.runtime._workers import Workers
from polydet.trees._plans import plan_problem
from polydet.trees.approximate._bins import Bins, Lattice, bracketed, lattice_of
from polydet.trees.approximate._contour import TOLERANCE, plan_ranges
from polydet.trees.approximate._counts import in_doubles
from polydet.trees.approximate._tilted import Tilted
from polydet.trees.approximate._weight_histogram import WeightHistogram, histogram_of

MAX_BINS = 100_000

# Weights are rounded to so many steps for the integrals, and at most so many for exact counts.
_FINE_STEPS, _COARSE_STEPS = 2**40, 2**20


class _Binning(Measure, Work, total=False):
    """The options of a histogram, which chooses its own method."""


@public
def weight_histogram(
    graph: GraphLike, bins: int | Iterable[Number] = 100, **options: Unpack[_Binning]
) -> WeightHistogram:
    """Find the logarithm of the number of spanning trees in each bin of weights.

    The weights may be any real numbers, and the cost does not depend on their size. A notice says
    if the error of some bin is above 0.001.

    Args:
        bins: A number of equal bins from the lightest to the heaviest selected tree, or ascending
            boundaries. As in `numpy.histogram`, a bin holds its lower boundary, and the last both.

    Returns:
        A `WeightHistogram`.

    Raises:
        InputError: The graph or the bins are malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> found = weight_histogram([(0, 1, 0.1), (1, 2, 2**0.5), (2, 0, 1.5)], bins=3)
        >>> np.exp(found.logs).round().tolist()
        [2.0, 0.0, 1.0]
    """
    wanted = _checked(bins)
    question = question_of(graph, options).undamped()
    question.problem.notify_if_no_trees()
    if question.problem.obstacle:
        boundaries = _equal(0, 1, wanted) if isinstance(wanted, int) else wanted
        return histogram_of(boundaries, np.tile((-inf, 0), (len(boundaries) - 1, 1)))
    fine = lattice_of(question.problem, _FINE_STEPS)
    cuts = _bins(question, fine, wanted)
    subject = repr(cuts)
    rows = question.run(_plan(question, fine, cuts), "histogram", subject)
    if loose := int((rows[:, 1] > TOLERANCE).sum()):
        notify(f"{plural(loose, 'bin')} could not be resolved to an error of {TOLERANCE}")
    return histogram_of(cuts.boundaries, rows)


def _checked(bins: Any) -> int | list[Any]:
    if isinstance(bins, Integral) and not isinstance(bins, bool) and int(bins) > 0:
        count = int(bins)
        wanted = None
    elif is_list(bins) or isinstance(bins, range):
        wanted = [x if x in (inf, -inf) else exact(x) for x in bins]
        count = len(wanted) - 1
        if count < 1 or any(left >= right for left, right in pairwise(wanted)):
            raise InputError("the boundaries of bins must be two or more ascending numbers")
    else:
        raise InputError(f"bins must be a positive integer or boundaries, not {quoted(bins)}")
    if count > MAX_BINS:
        raise LimitError(f"{count:,} bins are too many; the most is {MAX_BINS:,}")
    return wanted or count


def _equal(low: Any, high: Any, count: int) -> list[Fraction]:
    if low == high:
        low, high = low - Fraction(1, 2), high + Fraction(1, 2)
    return [low + Fraction(k, count) * (high - low) for k in range(count + 1)]


def _bins(question: Question, lattice: Lattice, wanted: int | Sequence[Any]) -> Bins:
    problem, selection = question.problem, question.selection
    is_quick = len(problem.shape.tails) <= tuning.QUICK_EDGES
    least, most = sorted(map(problem.in_units, problem.ends)) if is_quick else lattice.ends
    low, high = least, most
    if selection.total is not None:
        low = high = selection.total
    elif selection.is_band:
        distance = selection.within
        if distance is None:
            distance = abs(Fraction(most if problem.heaviest else least) * (selection.epsilon or 0))
        low = max(least, most - distance) if problem.heaviest else least
        high = most if problem.heaviest else min(most, least + distance)
    boundaries = _equal(low, high, wanted) if isinstance(wanted, int) else wanted
    return Bins(tuple(boundaries), low, high, least, most)


def _plan(question: Question, fine: Lattice, bins: Bins) -> Plan[Floats]:
    problem = replace(question.problem, heaviest=False)
    exactly = None
    if len(problem.shape.tails) <= tuning.QUICK_EDGES or not fine.slack:
        unrounded = Lattice(problem, 0, 1, (0, 0))
        exactly = plan_problem(problem).then(partial(bracketed, unrounded, bins))
        if exactly.estimate.seconds <= tuning.HISTOGRAM_SECONDS / 3:
            return exactly
    integrals = _plan_integrals(fine, bins)

    def run(workers: Workers) -> Floats:
        try:
            rows = integrals.run(workers)
        except PrecisionError:
            rows = np.tile((np.nan, inf), (len(bins.boundaries) - 1, 1))
        for seconds in (tuning.HISTOGRAM_SECONDS / 30, tuning.HISTOGRAM_SECONDS):
            if rows[:, 1].max() <= TOLERANCE:
                break
            is_cheap = exactly and exactly.estimate.seconds <= seconds
            if brackets := exactly if is_cheap else _plan_rounded(question, bins, seconds):
                others = run_within_limits(brackets, workers)
                is_better = (others[:, 1] < rows[:, 1]) | np.isnan(rows[:, 0])
                rows[is_better] = others[is_better]
        return rows

    return Plan(integrals.estimate, run)


def _plan_integrals(lattice: Lattice, bins: Bins) -> Plan[Floats]:
    problem = lattice.problem
    network, level = in_doubles(problem)
    low, high = (end - problem.quota * problem.penalty for end in problem.ends)
    lightest = problem.in_units(problem.ends[0])
    ranges = [
        range(max(0, first - lightest), min(high - low, last - lightest) + 1)
        for first, last in bins.on(lattice, (0, 0))
    ]
    filled = [k for k, weights in enumerate(ranges) if weights]
    rows = np.tile((-inf, 0.0), (len(ranges), 1))
    for k, (first, last) in enumerate(bins.on(lattice, lattice.widening)):
        if max(first, lightest) <= min(last, lightest + high - low):
            rows[k] = np.nan, inf
    if not filled:
        return Plan.known(rows)

    def finish(found: Floats) -> Floats:
        rows[filled] = found + np.array([level, 1e-14 * abs(level)])
        return rows

    tilted = Tilted.of(network, problem.quota, low, high)
    return plan_ranges(tilted, [ranges[k] for k in filled], lattice.slack).then(finish)


def _plan_rounded(question: Question, bins: Bins, seconds: float) -> Plan[Floats] | None:
    """Plan the exact count of the finest rounding that takes at most so long, if any does."""
    steps = _COARSE_STEPS
    while steps:
        lattice = lattice_of(question.problem, steps)
        plan = plan_problem(lattice.problem)
        excess = max(plan.estimate.seconds / seconds, plan.estimate.memory / 5e8)
        if excess <= 1:
            return plan.then(partial(bracketed, lattice, bins))
        steps = int(steps / min(1.2 * excess, 64))
    return None
