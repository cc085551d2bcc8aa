"""`log_partition`: the sum over all trees, in doubles of any magnitude."""

from dataclasses import replace
from fractions import Fraction
from math import exp, fsum, inf
from typing import Unpack

import gmpy2
import numpy as np

from polydet.base._defaults import DefaultNumber, is_stated
from polydet.base._errors import LimitError
from polydet.base._methods import MethodOption
from polydet.base._options import public
from polydet.graphs._convert import notify_of_unused_weights
from polydet.networks._network import Network
from polydet.networks._spanning import least_weight
from polydet.questions._problem import Problem
from polydet.questions._question import Question, question_of
from polydet.questions._selection import Selection
from polydet.questions._vocabulary import (
    GraphLike,
    Nearness,
    Number,
    Trees,
    WithMultiplicity,
    WithWeights,
)
from polydet.rings._approximate import Approximate, out_of_range
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.rings._numbers import Exact
from polydet.runtime._plan import Plan, together
from polydet.runtime._settings import Work
from polydet.runtime._workers import Workers
from polydet.trees._damping import Damped, Decay
from polydet.trees._elimination import EliminationOrder
from polydet.trees._selected import exact_counts, plan_selected

with gmpy2.context(precision=200):
    _LOG_2 = Fraction(*map(int, gmpy2.const_log2().as_integer_ratio()))

# Beyond this, x^weight goes through exact weights even if they are floats.
MAX_FOLDED = 2**20
_UNDAMPED = DefaultNumber(1)


class _Partitioning(
    Trees, Nearness, WithMultiplicity, WithWeights, MethodOption, Work, total=False
):
    """All options but the damping, which may be given by position."""


@public
def log_partition(
    graph: GraphLike, damping: Number = _UNDAMPED, **options: Unpack[_Partitioning]
) -> Approximate:
    """Find the natural logarithm of the sum of damping^weight over the selected trees.

    Nothing is subtracted and nothing overflows, whatever the weights.

    Args:
        damping: A positive number. With `math.e` the weights are scores, as in a dependency
            parser, `edge_densities` gives the marginals, and -inf forbids an edge.

    Returns:
        An `Approximate`, which is -inf if there is no tree.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`, or even the logarithm the range of floats.

    Examples:
        >>> round(log_partition([(0, 1, 5000.0), (0, 1, 5000.0)], 2.718281828459045), 6)
        5000.693147
    """
    question = question_of(graph, {**options, "damping": damping})
    problem, selection = question.problem, question.selection
    problem.notify_if_no_trees()
    if not is_stated(damping) and not selection.is_band and not problem.multiplicity:
        notify_of_unused_weights(
            problem.graph,
            "every tree counts once; --damping e (damping=math.e) takes them as scores",
        )
    if problem.obstacle:
        return Approximate(-inf)
    if selection.is_band or question.method not in ("auto", "star-mesh"):
        return _from_counts(question)
    logarithm, error = question.run(plan_partition(problem, selection.damping or 1), "partition")
    return _rounded(logarithm, error)


def _from_counts(question: Question) -> Approximate:
    selection = question.selection
    terms = question.run(plan_selected(question), "counts", *question.choices)
    counts = exact_counts(replace(question, selection=Selection()), terms)
    if not counts:
        return Approximate(-inf)
    with gmpy2.context(precision=200):
        rate = gmpy2.log(gmpy2.mpq(selection.damping or 1))
        weights = [selection.total[0]] if question.problem.weights else counts
        pairs = zip(weights, counts.values(), strict=True)
        logs = [gmpy2.log(gmpy2.mpq(count)) + rate * gmpy2.mpq(w) for w, count in pairs]
        top = max(logs)
        logarithm = top + gmpy2.log(gmpy2.fsum([gmpy2.exp(own - top) for own in logs]))
    return _rounded(Fraction(*map(int, logarithm.as_integer_ratio())), UNIT_ROUNDOFF)


def _rounded(logarithm: Fraction, error: float) -> Approximate:
    if abs(logarithm) > 1e308:
        raise LimitError("even the logarithm is beyond the range of floats")
    return Approximate(float(logarithm), error + UNIT_ROUNDOFF * abs(logarithm))


def plan_partition(problem: Problem, damping: Exact = 1) -> Plan[tuple[Fraction, float]]:
    """Plan the logarithm and its error, for a problem that has trees."""
    damped = Damped.of(problem, damping, MAX_FOLDED)
    network, decay = damped.network, damped.decay
    forced, blocks = decay.decomposition(network)
    level = damped.level + (0 if forced.logs is None else Fraction(fsum(forced.logs)))
    if decay.rate:  # The blocks' weights were shifted.
        minima = [least_weight(part, part.weights) for part in (network, *blocks)]
        level -= decay.rate * (minima[0] - sum(minima[1:]))
    orders = list(map(EliminationOrder, blocks))
    error = damped.error + sum(order.error for order in orders)
    pairs = zip(blocks, orders, strict=True)
    plans = together([plan_block_partition(block, order, decay) for block, order in pairs])
    return plans.then(lambda logarithms: (level + sum(logarithms), error))


def plan_block_partition(block: Network, order: EliminationOrder, decay: Decay) -> Plan[Fraction]:
    estimate = order.estimate()

    def run(_: Workers) -> Fraction:
        from polydet.kernels.floating._densities import eliminated

        mesh = eliminated(*order.arrays, decay.conductances(block), estimate.seconds)
        pivots = mesh.fill.starts[: block.size - 1]
        return Fraction(fsum(np.log(mesh.mantissas[pivots]))) + _LOG_2 * sum(
            mesh.powers[pivots].tolist()
        )

    return Plan(estimate, run)


def exponential(logarithm: Fraction, error: float) -> Approximate:
    if not -708 < logarithm < 709:
        raise out_of_range()
    value = exp(logarithm) * (1 + float(logarithm - Fraction(float(logarithm))))
    return Approximate(value, value * (error + 2 * UNIT_ROUNDOFF))
