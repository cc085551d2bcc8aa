"""Plans for a network's wst-polynomial: whole, near its lowest term, or only its moments.

Every network here must be `usable`, and have a tree.
"""

from fractions import Fraction
from functools import partial
from math import comb

from polydet.base._arrays import integers
from polydet.graphs._blocks import decompose
from polydet.graphs._narrowing import narrow
from polydet.graphs._network import Network
from polydet.graphs._problem import Problem
from polydet.linalg._determinant import METHODS, Methods, plan_block, plan_blocks, plan_determinant
from polydet.linalg._planner import Method, choose
from polydet.linalg._product import Factor, SizeBound, plan_product
from polydet.linalg._tiny import is_tiny, plan_tiny
from polydet.rings._terms import Terms, shifted, times_monomial, truncated
from polydet.runtime._plan import Plan, together
from polydet.trees._laplacian import LaplacianBlock, any_root_matrix, laplacian_terms
from polydet.trees.methods._lifting import LIFTING
from polydet.trees.methods._star_mesh import SERIES, TruncatedSeries, lowest_terms, taylor_terms

# To add a method that needs the graph itself, write its module in methods/ and list it here.
TREE_METHODS: Methods = (*METHODS, LIFTING)


def plan_problem(problem: Problem, method: str = "auto") -> Plan[Terms]:
    """For the polynomial of the network's trees that stand for the user's."""
    if problem.obstacle:
        return Plan.known({})
    if not problem.any_root:
        return plan_whole(problem.network, method)
    plan = plan_determinant(any_root_matrix(problem.network), method)
    return plan.then(partial(shifted, shift=int(problem.network.weights[-1])))


def plan_whole(network: Network, method: str = "auto") -> Plan[Terms]:
    size = network.size - 1
    if is_tiny(size, len(network.tails), method) and (
        tiny := plan_tiny(size, laplacian_terms(network))
    ):
        return tiny
    forced, blocks = decompose(network)
    laplacians = [LaplacianBlock(block, reducible=method == "auto") for block in blocks]
    plan = plan_blocks(laplacians, TREE_METHODS, method)
    return plan.then(partial(times_monomial, int(forced.weights.sum()), forced.multiplicity))


def plan_tree_block(block: Network, method: str = "auto", within: int | None = None) -> Factor:
    return plan_block(LaplacianBlock(block, method == "auto", within), TREE_METHODS, method)


def plan_within(network: Network, within: int, method: str = "auto") -> Plan[Terms]:
    """For the terms at most `within` above the lowest."""
    least, (forced, blocks) = narrow(network, within)
    plan = plan_product([plan_block_within(block, within, method) for block in blocks], within)
    return plan.then(lambda terms: times_monomial(least - min(terms), forced.multiplicity, terms))


def plan_block_within(block: Network, within: int, method: str = "auto") -> Factor:
    """For a block from `narrow`: by truncating its whole polynomial, or by truncated series."""
    whole = plan_tree_block(block, method, within)
    plan, (terms, span, bits) = whole.plan.then(partial(truncated, within=within)), whole.size_bound
    if method in ("auto", "modular") and within < span:
        plan = _or_series(plan, lowest_terms(block, within + 1))
    return Factor(plan, SizeBound(min(terms, within + 1), min(span, within), bits))


def plan_moments(network: Network) -> Plan[tuple[Fraction, Fraction]]:
    """For the mean and variance of a tree's weight."""
    forced, blocks = decompose(network)

    def combined(results: list[Terms]) -> tuple[Fraction, Fraction]:
        mean, variance = Fraction(int(forced.weights.sum())), Fraction(0)
        for block, taylor in zip(blocks, results, strict=True):
            first, second = (Fraction(taylor.get(k, 0), taylor[0]) for k in (1, 2))
            mean += first + (block.size - 1) * int(block.weights.min())
            variance += 2 * second + first - first**2
        return mean, variance

    from_zero = [block.weighted(integers(block.weights - block.weights.min())) for block in blocks]
    return together(list(map(_plan_taylor, from_zero))).then(combined)


def moments_of(terms: Terms) -> tuple[Fraction, Fraction]:
    """The mean and variance from the whole polynomial."""
    total, first, second = (sum(k**j * count for k, count in terms.items()) for j in range(3))
    return Fraction(first, total), Fraction(second * total - first**2, total**2)


def _expanded(terms: Terms) -> Terms:
    return {j: sum(comb(k, j) * count for k, count in terms.items()) for j in range(3)}


def _plan_taylor(block: Network) -> Plan[Terms]:
    """For the first three terms of P(1 + t), where no weight is negative."""

    return _or_series(plan_tree_block(block).plan.then(_expanded), taylor_terms(block))


def _or_series(from_whole: Plan[Terms], series: TruncatedSeries) -> Plan[Terms]:
    whole: Method[TruncatedSeries, Terms] = Method("whole", lambda _: from_whole)
    return choose((whole, SERIES), series)
