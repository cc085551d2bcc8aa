"""Damped densities: every tree counts x^weight."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

import numpy as np

from polydet.base._arrays import Floats, Integers, distinct, integers
from polydet.base._limits import in_sequence
from polydet.linalg._determinant import plan_determinant
from polydet.networks._blocks import decompose
from polydet.networks._network import Network
from polydet.networks._structure import possible_and_certain
from polydet.questions._damping import powers
from polydet.rings._bounds import line_maxima
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.rings._numbers import Exact
from polydet.runtime._plan import Plan, together
from polydet.runtime._workers import Workers
from polydet.selection._edge_counts import plan_counter
from polydet.trees._damping import Decay
from polydet.trees._elimination import EliminationOrder
from polydet.trees._laplacian import laplacian, tree_bound

# Exact conductances may be this long, all together.
_MAX_EXACT_BITS = 2**28


def plan_damped(network: Network, decay: Decay, edges: int) -> Plan[Floats]:
    """Plan the densities by id, in doubles, of an oriented network that has a tree."""
    forced, blocks = decay.decomposition(network)

    def finish(results: list[Floats]) -> Floats:
        densities = np.zeros(max(edges, network.ids.max(initial=0) + 1))  # With a new root's arcs.
        densities[forced.ids] = 1
        for block, own in zip(blocks, results, strict=True):
            densities[block.ids] = own
        return densities[:edges]

    return together(
        [plan_block_densities(block, EliminationOrder(block), decay) for block in blocks]
    ).then(finish)


def plan_block_densities(block: Network, order: EliminationOrder, decay: Decay) -> Plan[Floats]:
    estimate = order.estimate()

    def run(_: Workers) -> Floats:
        from polydet.kernels.floating._densities import densities

        return densities(*order.arrays, decay.conductances(block), estimate.seconds)

    return Plan(estimate, run)


def plan_damped_exactly(network: Network, damping: Exact, scale: int) -> Plan[dict[int, Fraction]]:
    """Plan the densities by id, of a network that has a tree."""
    forced, blocks = decompose(network)
    plans = together([_plan_block_exactly(block, Fraction(damping), scale) for block in blocks])
    always = dict.fromkeys(forced.ids.tolist(), Fraction(1))
    return plans.then(
        lambda results: always | {e: d for found in results for e, d in found.items()}
    )


def _differences(block: Network) -> Integers:
    """Return small weights from 0 up, which keep the differences between the trees' weights."""
    plain = block.weights - block.weights.min()
    if block.root is None:
        return plain
    # A tree has one arc into each vertex, and none of those that are in no tree.
    possible = np.isin(block.ids, possible_and_certain(block)[0])
    least = -line_maxima(block.size, block.heads[possible], -plain[possible])
    by_head = (plain - least[block.heads]) * possible
    return by_head if 2 * by_head.max() < plain.max() else plain


def with_damping(network: Network, differences: Integers, damping: Exact, scale: int) -> Network:
    """Make the weights zero, and the multiplicities proportional to x^(difference/scale)."""
    values, which = distinct(differences)
    shares = powers(damping, [Fraction(w, scale) for w in values.tolist()], True)
    below = lcm(*(share.denominator for share in shares))
    damped = [int(share * below) for share in shares]
    factors = np.array(damped, dtype=object)[which] * network.multiplicities
    return replace(network, weights=np.zeros_like(network.tails), factors=integers(factors))


def _plan_block_exactly(block: Network, damping: Fraction, scale: int) -> Plan[dict[int, Fraction]]:
    flat = with_damping(block, _differences(block), damping, scale)
    whole = plan_determinant(laplacian(flat, flat.weights))
    bits = (
        tree_bound(block).bit_length()
        + (block.size - 1) * int(flat.multiplicities.max()).bit_length()
    )
    counter = plan_counter(flat, 0, 1 << min(bits, _MAX_EXACT_BITS))

    def run(workers: Workers) -> dict[int, Fraction]:
        total = whole.run(workers)[0]
        shares = map(partial(Fraction, denominator=total), counter.run(workers)({0: 1}, total))
        return dict(zip(block.ids.tolist(), shares, strict=True))

    return Plan(in_sequence((whole.estimate, counter.estimate)), run)


def with_exact_ends(densities: Floats, possible: Any, certain: Any) -> Floats:
    """Give `certain` edges 1, those not `possible` 0, and others a density strictly between."""
    result = np.zeros_like(densities)
    result[possible] = densities[possible].clip(1e-300, 1 - UNIT_ROUNDOFF)
    result[certain] = 1
    return result
