"""Plans for a network's tree polynomial: whole, near its lowest term, or only its moments."""

from fractions import Fraction
from functools import partial

import numpy as np

from polydet._arrays import integers
from polydet._bounds import Bounds
from polydet._limits import capped
from polydet._methods.choice import choose, worth_compiling
from polydet._methods.plan import Plan, Terms, quickest, together
from polydet._methods.product import Factor, Outline, plan_product
from polydet._packing import pack
from polydet._primes import MAX_POINTS
from polydet.trees._graph import Network
from polydet.trees._laplacian import laplacian, tree_bound
from polydet.trees._narrowing import narrow
from polydet.trees._pieces import pieces_of
from polydet.trees._series import Series
from polydet.trees._series_parallel import Core, may_reduce, truncated
from polydet.trees._spanning import weight_range, why_no_trees

# With this many edges for each vertex, no method gets around the number of points.
_DENSE = 64


def plan_whole(network: Network, method: str) -> Plan[Terms]:
    """Here and below, the network must be `usable`."""
    if why_no_trees(network):
        return Plan.known({})
    forced, blocks = pieces_of(network)
    shift = int(forced.weights.sum())
    if len(blocks) < 2:
        plan = plan_product([plan_block(block, method) for block in blocks])
        return plan.then(partial(_shifted, shift))
    # Packing the blocks together keeps their product dense.
    cuts = np.cumsum([len(block.tails) for block in blocks])[:-1]

    def span(digits: np.ndarray) -> tuple[int, int]:
        lows, highs = zip(*map(weight_range, blocks, np.split(digits, cuts)), strict=True)
        return sum(lows), sum(highs)

    weights = np.concatenate([block.weights for block in blocks])
    packing = pack(weights, sum(block.size - 1 for block in blocks), span).shifted(shift)
    packed = map(Network.weighted, blocks, np.split(packing.exponents, cuts))
    return plan_product([plan_block(block, method) for block in packed]).then(packing.unpack)


def plan_within(network: Network, within: int, method: str) -> Plan[Terms]:
    """For the terms at most `within` above the lowest."""
    if why_no_trees(network):
        return Plan.known({})
    least, (_, blocks) = narrow(network, within)
    plan = plan_product([plan_block_within(block, within, method) for block in blocks], within)
    return plan.then(lambda terms: _shifted(least - min(terms), terms))


def _shifted(shift: int, terms: Terms) -> Terms:
    return {k + shift: count for k, count in terms.items()} if shift else terms


def plan_block(block: Network, method: str) -> Factor:
    core = Core(block) if method == "auto" and may_reduce(block) else None
    if core and (terms := core.polynomial()):
        return Factor.known(terms)
    packing = pack(block.weights, block.size - 1, partial(weight_range, block))
    bounds = Bounds(packing.low, packing.high, tree_bound(block), counting=True)
    if bounds.points > MAX_POINTS and len(block.tails) > _DENSE * block.size > _DENSE**2:
        plan = Plan.impossible("modular", bounds.points)
    elif core and 2 * core.size < block.size:
        core = Core(block.weighted(packing.exponents))
        plan = choose(core.matrix(), bounds, method)
    else:
        plan = choose(laplacian(block, packing.exponents), bounds, method)
    outline = Outline(
        capped(min(bounds.points, bounds.magnitude)),
        capped(packing.span),
        bounds.magnitude.bit_length(),
    )
    return Factor(plan.then(packing.unpack), outline)


def plan_block_within(block: Network, within: int, method: str) -> Factor:
    """For a block from `narrow`."""
    if method == "auto" and may_reduce(block) and (terms := Core(block, within).polynomial()):
        return Factor.known(terms)
    whole, (terms_at_most, span, bits) = (factor := plan_block(block, method)).plan, factor.outline
    plans = [whole.then(partial(truncated, within=within))]
    if method in ("auto", "modular") and within < span and worth_compiling(whole.estimate.seconds):
        edges, ones = np.arange(len(block.tails)), np.ones_like(block.tails)
        if Series.fits(block):
            plans.append(
                Series(block, edges, block.weights, ones, within + 1).plan(tree_bound(block))
            )
    return Factor(quickest(plans), Outline(min(terms_at_most, within + 1), min(span, within), bits))


def plan_moments(network: Network) -> Plan[tuple[Fraction, Fraction]]:
    """For the mean and variance of a tree's weight. One tree must exist."""
    forced, blocks = pieces_of(network)

    def combined(results: list[tuple[int, int, int]]) -> tuple[Fraction, Fraction]:
        mean, variance = Fraction(int(forced.weights.sum())), Fraction(0)
        for block, (count, first, second) in zip(blocks, results, strict=True):
            own = Fraction(first, count)
            mean += own + (block.size - 1) * int(block.weights.min())
            variance += Fraction(2 * second, count) + own - own**2
        return mean, variance

    shifted = [block.weighted(integers(block.weights - block.weights.min())) for block in blocks]
    return together(list(map(_plan_taylor, shifted))).then(combined)


def _plan_taylor(block: Network) -> Plan[tuple[int, int, int]]:
    """For the first three coefficients of P(1 + t), where no weight is negative."""

    def of_whole(terms: Terms) -> tuple[int, int, int]:
        first = sum(k * count for k, count in terms.items())
        return sum(terms.values()), first, sum(k * (k - 1) // 2 * c for k, c in terms.items())

    plans = [plan_block(block, "auto").plan.then(of_whole)]
    if worth_compiling(plans[0].estimate.seconds):
        w, m = block.weights.astype(object), len(block.tails)
        binomials = integers(np.concatenate((w**0, w, w * (w - 1) // 2)))
        bound = tree_bound(block) * (1 + block.size * int(w.max())) ** 2
        series = Series(
            block, np.tile(np.arange(m), 3), np.repeat([0, 1, 2], m), binomials, 3
        ).plan(bound)
        plans.append(series.then(lambda terms: (terms[0], terms.get(1, 0), terms.get(2, 0))))
    return quickest(plans)
