"""Exact counts of the trees through each edge of one block, by the quickest of three ways."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from polydet._arrays import Integers, integers
from polydet._determinant import plan_determinant
from polydet._errors import SelfCheckError
from polydet._methods.choice import worth_compiling
from polydet._methods.plan import Plan, Terms, quickest
from polydet._running.workers import Workers
from polydet.selection._inverses import Inverses
from polydet.trees._graph import Network
from polydet.trees._laplacian import laplacian, tree_bound
from polydet.trees._plans import plan_block, plan_whole
from polydet.trees._problem import conditioned
from polydet.trees._series import BACKWARDS_EFFORT, Series

# From a functional {weight: factor} and its value on all trees, to its value on the trees
# through each edge.
Counter: TypeAlias = Callable[[Terms, int], list[int]]

_SECONDS_PER_EDGE = 5e-4  # To plan one small determinant.


def plan_counter(
    block: Network, reach: int, bound: int, factors: Integers | None = None
) -> Plan[Counter]:
    """For functionals that end `reach` above the least weight, with values up to `bound`.

    With `factors`, a tree counts as the product of its edges' factors.
    """
    own = [1] * len(block.tails) if factors is None else factors.tolist()
    plans: list[Plan[Counter]] = [_plan_contractions(block, factors).then(_applying)]
    if worth_compiling(plans[0].estimate.seconds):
        inverses = Inverses(block, bound, factors)
        plans.append(
            Plan(inverses.estimate(1), lambda workers: partial(inverses.count, workers=workers))
        )
        if Series.fits(block):
            length = 1 + min(reach, inverses.packing.span)
            series = Series(block, np.arange(len(own)), block.weights, integers(own), length)
            plans.append(
                Plan(
                    series.estimate(bound, BACKWARDS_EFFORT),
                    lambda workers: partial(series.through, workers=workers),
                )
            )

    def checked(counter: Counter) -> Counter:
        def count(functional: Terms, total: int) -> list[int]:
            counts = [c * factor for c, factor in zip(counter(functional, total), own, strict=True)]
            _check(sum(counts) == (block.size - 1) * total and max(counts) <= total)
            return counts

        return count

    return quickest(plans).then(checked)


def plan_polynomials(block: Network) -> Plan[list[Terms]]:
    """For the whole polynomial of the trees through each edge."""
    plans = [_plan_contractions(block, None)]
    if worth_compiling(plans[0].estimate.seconds):
        inverses = Inverses(block, tree_bound(block), None)
        plans.append(Plan(inverses.estimate(len(block.tails)), inverses.polynomials))
    return quickest(plans)


def check_polynomials(block: Network, whole: Terms, through: list[Terms]) -> None:
    sums: Terms = {}
    for terms in through:
        for k, count in terms.items():
            sums[k] = sums.get(k, 0) + count
    _check(sums == {k: (block.size - 1) * count for k, count in whole.items()})


def _check(holds: bool) -> None:
    if not holds:
        raise SelfCheckError(
            "the edges' counts do not add up to n - 1 for each tree; please report this"
        )


def _applying(polynomials: list[Terms]) -> Counter:
    return lambda functional, _: [
        sum(count * functional.get(k, 0) for k, count in terms.items()) for terms in polynomials
    ]


def _plan_contractions(block: Network, factors: Integers | None) -> Plan[list[Terms]]:
    """The paper's way: one determinant for each edge. It serves tiny blocks and wild weights."""
    numbered = replace(block, ids=np.arange(len(block.tails)))

    def plan(network: Network) -> Plan[Terms]:
        if factors is None:
            return plan_whole(network, "auto")
        return plan_determinant(laplacian(network, network.weights, factors[network.ids]), "auto")

    def through(edge: int, workers: Workers) -> Terms:
        rest = conditioned(numbered, [edge], [])
        terms = plan(rest).run(workers) if rest else {}
        return {k + int(block.weights[edge]): count for k, count in terms.items()}

    edges = range(len(block.tails))
    each = (plan_block(block, "auto").plan if factors is None else plan(numbered)).estimate
    seconds = len(edges) * (each.seconds + _SECONDS_PER_EDGE + 1e-5 * len(edges))
    estimate = replace(each, seconds=seconds, memory=len(edges) * each.memory)
    return Plan(estimate, lambda workers: [through(edge, workers) for edge in edges])
