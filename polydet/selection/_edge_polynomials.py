"""`edge_polynomials`."""

from dataclasses import replace
from typing import Unpack

from polydet.base._limits import in_sequence
from polydet.base._options import public
from polydet.linalg._product import plan_product
from polydet.networks._blocks import Decomposition, decompose
from polydet.networks._narrowing import narrow
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import GraphLike, Measure
from polydet.rings._terms import Terms, multiply
from polydet.runtime._plan import Plan, together
from polydet.runtime._settings import Work
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import running_products
from polydet.selection._edge_counts import check_polynomials, plan_polynomials
from polydet.trees._distribution import WeightDistribution
from polydet.trees._plans import plan_tree_block
from polydet.trees._selected import selected_distribution, window_of

# The key under which the polynomial of all trees stands beside those of the edges.
_ALL = -1


class _Options(Measure, Work, total=False):
    """Those that apply to the trees of one weight."""


@public
def edge_polynomials(graph: GraphLike, **options: Unpack[_Options]) -> list[WeightDistribution]:
    """Count the selected trees of each weight that have an edge, for every edge.

    For one edge e, `wst_polynomial(graph, include=[e])` is quicker.

    Returns:
        A `WeightDistribution` for each edge, in order.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(edge_polynomials([(0, 1, 0), (1, 2, 1), (2, 0, 1)])[1])
        x + x^2
    """
    question = question_of(graph, options)
    problem = question.problem
    problem.notify_if_no_trees()
    found = question.run(_plan(question), "edge polynomials", *question.choices)
    window = window_of(question, found.get(_ALL, {}))
    edges = range(problem.graph.edge_count)
    return [selected_distribution(question, found.get(edge, {}), window) for edge in edges]


def _plan(question: Question) -> Plan[dict[int, Terms]]:
    problem, selection = question.problem, question.selection
    if problem.obstacle:
        return Plan.known({})
    included = problem.included.tolist()
    if not selection.is_band and not problem.quota:
        return _plan_through_edges(decompose(problem.network), included)
    least = problem.ends[0]
    low = least
    high = least + (selection.reach(problem) or 0)
    if selection.total is not None:
        weight = selection.weight(problem)
        if weight is None:
            return Plan.known({})
        low = high = weight

    def selected(found: dict[int, Terms]) -> dict[int, Terms]:
        shift = least - min(found[_ALL])  # Narrowing has shifted the weights.
        return {
            edge: {k + shift: count for k, count in terms.items() if low <= k + shift <= high}
            for edge, terms in found.items()
        }

    parts = (
        narrow(problem.network, high - least)[1]
        if selection.is_band
        else decompose(problem.network)
    )
    return _plan_through_edges(parts, included).then(selected)


def _plan_through_edges(parts: Decomposition, included: list[int]) -> Plan[dict[int, Terms]]:
    forced, blocks = parts
    factors = [plan_tree_block(block) for block in blocks]
    plans = list(map(plan_polynomials, blocks))

    def run(workers: Workers) -> dict[int, Terms]:
        wholes = [{int(forced.weights.sum()): forced.multiplicity}]
        wholes += together([factor.plan for factor in factors]).run(workers)
        prefixes = running_products(wholes, None)
        suffixes = running_products(wholes[::-1], None)[::-1]
        found = dict.fromkeys([_ALL, *forced.ids.tolist(), *included], prefixes[-1])
        for k, (block, plan) in enumerate(zip(blocks, plans, strict=True), 1):
            through = plan.run(workers)
            check_polynomials(block, wholes[k], through)
            others = multiply(prefixes[k], suffixes[k + 1])
            if others != {0: 1}:
                through = [multiply(terms, others) for terms in through]
            found |= zip(block.ids.tolist(), through, strict=True)
        return found

    edges = sum(len(part.ids) for part in (forced, *blocks))
    terms = sum(factor.size_bound.terms for factor in factors)
    bits = sum(factor.size_bound.bits for factor in factors)
    estimate = in_sequence([plan_product(factors).estimate, *(plan.estimate for plan in plans)])
    return Plan(replace(estimate, memory=estimate.memory + edges * terms * (100 + bits / 8)), run)
