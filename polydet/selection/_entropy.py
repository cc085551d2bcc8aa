"""`tree_entropy`: how uncertain a random tree is."""

from fractions import Fraction
from math import fsum, log
from typing import Unpack

import gmpy2
import numpy as np

from polydet.base._limits import in_sequence
from polydet.base._options import public
from polydet.networks._network import Network
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import (
    Damping,
    GraphLike,
    Nearness,
    Trees,
    WithMultiplicity,
    WithWeights,
)
from polydet.rings._approximate import Approximate
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.runtime._plan import Plan, together
from polydet.runtime._settings import Work
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._damping import plan_block_densities
from polydet.trees._damping import Damped
from polydet.trees._elimination import EliminationOrder
from polydet.trees._partition import MAX_FOLDED, plan_block_partition
from polydet.trees._selected import refuse_total, require_band


class _Options(Trees, Nearness, WithMultiplicity, WithWeights, Work, total=False):
    """All options but the damping, which may be given by position."""


@public
def tree_entropy(
    graph: GraphLike, damping: Damping = None, **options: Unpack[_Options]
) -> Approximate:
    """Find the entropy, in nats, of the distribution over trees that `edge_densities` uses.

    It is ln Z - Σ density·ln(conductance) over the edges, where Z is the sum over all trees. Large
    scores do no harm, and a score of -inf forbids an edge.

    Returns:
        An `Approximate`. Without a damping or multiplicities it is the logarithm of the count.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        NoTreesError: The selection is empty. The message says why.
        LimitError: The work would pass `limits`.

    Examples:
        >>> round(tree_entropy([(0, 1, 5000.0), (0, 1, 5000.0)], 2.718281828459045), 6)
        0.693147
    """
    question = question_of(graph, {**options, "damping": damping}, needs_weights=False)
    problem, selection = question.problem, question.selection
    problem.require_trees()
    if selection.is_band:
        return _from_counts(question)
    damped = Damped.of(problem, selection.damping or 1, MAX_FOLDED)
    blocks = damped.decay.decomposition(damped.network).blocks
    plans = together([_plan_block(block, damped) for block in blocks])
    found = question.run(plans, "entropy", *question.choices)
    entropy = fsum(value for value, _ in found)
    return Approximate(max(entropy, 0.0), sum(error for _, error in found))


def _plan_block(block: Network, damped: Damped) -> Plan[tuple[float, float]]:
    """Plan the entropy of one block, with its error."""
    order = EliminationOrder(block)
    logs = damped.decay.conductances(block).log2() * log(2)
    partition = plan_block_partition(block, order, damped.decay)
    shares = plan_block_densities(block, order, damped.decay)
    rounding = damped.error + order.error

    def run(workers: Workers) -> tuple[float, float]:
        densities = shares.run(workers)
        entropy = partition.run(workers) - Fraction(fsum(densities * logs))
        # A tiny density is wrong by at most its own size.
        errors = np.minimum(densities, rounding) * abs(logs)
        return float(entropy), rounding + float(errors.sum())

    return Plan(in_sequence((partition.estimate, shares.estimate)), run)


def _from_counts(question: Question) -> Approximate:
    undamped = question.undamped()
    band = require_band(undamped)
    trees, counts = question.run(plan_edge_counts(band), "entropy", *question.choices)
    if not trees:
        refuse_total(question)
    factors = dict(
        zip(band.network.ids.tolist(), band.network.multiplicities.tolist(), strict=True)
    )
    with gmpy2.context(precision=200):
        terms = [
            gmpy2.mpq(count, trees) * gmpy2.log(factors[edge]) for edge, count in counts.items()
        ]
        entropy = max(float(gmpy2.log(trees) - gmpy2.fsum(terms)), 0.0)
    return Approximate(entropy, UNIT_ROUNDOFF * (1 + entropy))
