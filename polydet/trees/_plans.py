"""Plans for a network's wst-polynomial: whole, near its lowest term, or only its moments.

Every network here must be `usable`, and have a tree.
"""

from fractions import Fraction
from functools import partial
from math import comb

from polydet.base._arrays import integers
from polydet.base._methods import PLAIN_METHODS
from polydet.linalg._determinant import METHODS, Methods, plan_block, plan_blocks, plan_determinant
from polydet.linalg._planner import Method, choose
from polydet.linalg._product import Factor, SizeBound, plan_product
from polydet.linalg._tiny import is_tiny, plan_tiny
from polydet.networks._blocks import decompose
from polydet.networks._narrowing import narrow
from polydet.networks._network import Network
from polydet.questions._problem import Problem
from polydet.rings._terms import Terms, shifted, times_monomial, truncated
from polydet.runtime._plan import Plan, together
from polydet.trees._laplacian import LaplacianBlock, laplacian_terms, quota_matrix
from polydet.trees.methods._lifting import LIFTING
from polydet.trees.methods._star_mesh import SERIES, TruncatedSeries, lowest_terms, taylor_terms

# To add a method that needs the graph itself, write its module in methods/ and list it here.
TREE_METHODS: Methods = (*METHODS, LIFTING)


def plan_problem(problem: Problem, method: str = "auto") -> Plan[Terms]:
    """Plan the polynomial of the network's trees that stand for the user's."""
    if problem.obstacle:
        return Plan.known({})
    if not problem.quota:
        return plan_whole(problem.network, method)
    matrix = quota_matrix(problem.network.weighted(problem.plain_weights), problem.rooting.any_root)
    shift = problem.quota * problem.penalty
    return plan_determinant(matrix, method).then(partial(shifted, shift=shift))


def plan_whole(network: Network, method: str = "auto") -> Plan[Terms]:
    size = network.size - 1
    if is_tiny(size, len(network.tails), method) and (
        tiny := plan_tiny(size, laplacian_terms(network))
    ):
        return tiny
    forced, blocks = decompose(network)
    laplacians = [LaplacianBlock(block, reducible=method not in PLAIN_METHODS) for block in blocks]
    plan = plan_blocks(laplacians, TREE_METHODS, method)
    return plan.then(partial(times_monomial, int(forced.weights.sum()), forced.multiplicity))


def plan_tree_block(block: Network, method: str = "auto", within: int | None = None) -> Factor:
    return plan_block(
        LaplacianBlock(block, method not in PLAIN_METHODS, within), TREE_METHODS, method
    )


def plan_within(network: Network, within: int, method: str = "auto") -> Plan[Terms]:
    """Plan the terms at most `within` above the lowest."""
    least, (forced, blocks) = narrow(network, within)
    plan = plan_product([plan_block_within(block, within, method) for block in blocks], within)
    return plan.then(lambda terms: times_monomial(least - min(terms), forced.multiplicity, terms))


def plan_block_within(block: Network, within: int, method: str = "auto") -> Factor:
    """Plan a block from `narrow`, by truncating its whole polynomial or by truncated series."""
    whole = plan_tree_block(block, method, within)
    plan = whole.plan.then(partial(truncated, within=within))
    terms, span, bits = whole.size_bound
    if within < span:
        plan = _or_series(plan, lowest_terms(block, within + 1), method)
    return Factor(plan, SizeBound(min(terms, within + 1), min(span, within), bits))


def plan_moments(network: Network, method: str = "auto") -> Plan[tuple[Fraction, Fraction]]:
    """Plan the mean and variance of a tree's weight."""
    forced, blocks = decompose(network)

    def combined(results: list[Terms]) -> tuple[Fraction, Fraction]:
        mean, variance = Fraction(int(forced.weights.sum())), Fraction(0)
        for block, taylor in zip(blocks, results, strict=True):
            first, second = (Fraction(taylor.get(k, 0), taylor[0]) for k in (1, 2))
            mean += first + (block.size - 1) * int(block.weights.min())
            variance += 2 * second + first - first**2
        return mean, variance

    from_zero = [block.weighted(integers(block.weights - block.weights.min())) for block in blocks]
    return together([_plan_taylor(block, method) for block in from_zero]).then(combined)


def _expanded(terms: Terms) -> Terms:
    return {j: sum(comb(k, j) * count for k, count in terms.items()) for j in range(3)}


def _plan_taylor(block: Network, method: str) -> Plan[Terms]:
    """Plan the first three terms of P(1 + t), where no weight is negative."""
    whole = plan_tree_block(block, method).plan.then(_expanded)
    return _or_series(whole, taylor_terms(block), method)


def _or_series(from_whole: Plan[Terms], series: TruncatedSeries, method: str) -> Plan[Terms]:
    """Choose between a whole polynomial and a truncated series, unless the user has chosen."""
    if method not in ("auto", "modular", "series"):
        return from_whole
    whole: Method[TruncatedSeries, Terms] = Method("whole", lambda _: from_whole)
    return choose((whole, SERIES), series, "series" if method == "series" else "auto")
