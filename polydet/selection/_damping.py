"""Damped densities: every tree counts x^weight."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil

import gmpy2
import numpy as np

from polydet.base._arrays import Array, Floats, Integers, distinct, integers
from polydet.base._errors import InputError, LimitError
from polydet.base._limits import in_sequence
from polydet.graphs._blocks import Decomposition, decompose
from polydet.graphs._narrowing import narrow
from polydet.graphs._network import Network
from polydet.graphs._structure import possible_and_certain
from polydet.linalg._determinant import plan_determinant
from polydet.rings._bounds import line_maxima
from polydet.rings._numbers import Exact
from polydet.rings._wide import UNIT_ROUNDOFF, Wide
from polydet.runtime._plan import Plan, together
from polydet.runtime._workers import Workers
from polydet.selection._edge_counts import plan_counter
from polydet.trees._elimination import EliminationOrder
from polydet.trees._laplacian import laplacian, tree_bound

# Trees whose share of the whole is below e^-_NEGLIGIBLE are left out of computations in doubles.
_NEGLIGIBLE = 70

# Exact conductances may be this long, all together.
_MAX_EXACT_BITS = 2**28


@dataclass(frozen=True)
class Decay:
    """The damping x^weight as exp(-rate·w), where w is the weight times `sign` and the scale."""

    rate: Fraction
    sign: int

    @staticmethod
    def of(damping: Exact, scale: int) -> "Decay":
        with gmpy2.context(precision=200):
            rate = (
                -gmpy2.log1p(gmpy2.mpq(damping - 1))
                if 2 * damping > 1
                else -gmpy2.log(gmpy2.mpq(damping))
            )
        return Decay(
            abs(Fraction(*map(int, rate.as_integer_ratio()))) / scale, -1 if rate < 0 else 1
        )

    def oriented(self, network: Network) -> Network:
        """The network with weights w, so that lighter trees are always the likelier ones."""
        return network.weighted(network.weights * (self.sign if self.rate else 0))

    def decomposition(self, network: Network) -> Decomposition:
        """The blocks of an oriented network with a tree, without edges of negligible density."""
        if not self.rate:
            return decompose(network)
        # Heavy trees can outnumber light ones by at most this factor.
        excess = len(network.tails) ** 3 if network.root is None else tree_bound(network)
        return narrow(network, ceil((_NEGLIGIBLE + excess.bit_length()) / self.rate))[1]

    def wide(self, weights: Integers) -> Wide:
        """The conductances exp(-rate·w), each accurate to the last bit."""
        values, which = distinct(weights)
        with gmpy2.context(precision=128):
            rate = -gmpy2.mpq(self.rate) / gmpy2.const_log2()
            powers, fractions = zip(*(gmpy2.modf(rate * w) for w in values.tolist()), strict=True)
        mantissas = np.exp2(np.array(fractions, dtype=float))
        return Wide(mantissas[which], np.array(list(map(int, powers)))[which])

    def exponents(self, differences: Integers) -> Array:
        """rate·differences, for differences that are not negative. Huge results are capped."""
        if differences.dtype != object and 1e-200 < self.rate < 1e200:
            return float(self.rate) * differences
        return np.vectorize(
            lambda d: float(min(self.rate * int(d), Fraction(10**4))), otypes=[float]
        )(differences)


def plan_damped(network: Network, decay: Decay, edges: int) -> Plan[Floats]:
    """For the densities by id, in doubles, of an oriented network that has a tree."""
    forced, blocks = decay.decomposition(network)

    def finish(results: list[Floats]) -> Floats:
        densities = np.zeros(edges)
        densities[forced.ids] = 1
        for block, own in zip(blocks, results, strict=True):
            densities[block.ids] = own
        return densities

    return together([_plan_block(block, decay) for block in blocks]).then(finish)


def _plan_block(block: Network, decay: Decay) -> Plan[Floats]:
    order = EliminationOrder(block)
    estimate = order.estimate()

    def run(_: Workers) -> Floats:
        from polydet.evaluation.floating._densities import densities

        return densities(*order.arrays, decay.wide(block.weights), estimate.seconds)

    return Plan(estimate, run)


def plan_damped_exactly(network: Network, damping: Exact, scale: int) -> Plan[dict[int, Fraction]]:
    """For the densities by id, of a network that has a tree."""
    forced, blocks = decompose(network)
    plans = together([_plan_block_exactly(block, Fraction(damping), scale) for block in blocks])
    always = dict.fromkeys(forced.ids.tolist(), Fraction(1))
    return plans.then(
        lambda results: always | {e: d for found in results for e, d in found.items()}
    )


def _differences(block: Network) -> Integers:
    """Small weights from 0 up, which keep the differences between the trees' weights."""
    plain = block.weights - block.weights.min()
    if block.root is None:
        return plain
    # A tree has one arc into each vertex, and none of those that are in no tree.
    possible = np.isin(block.ids, possible_and_certain(block)[0])
    least = -line_maxima(block.size, block.heads[possible], -plain[possible])
    by_head = (plain - least[block.heads]) * possible
    return by_head if 2 * by_head.max() < plain.max() else plain


def _plan_block_exactly(block: Network, damping: Fraction, scale: int) -> Plan[dict[int, Fraction]]:
    differences = _differences(block).astype(object) * (damping != 1)
    if (differences % scale).any():
        raise InputError(
            "with these weights x^weight is not a fraction; give the damping as a float"
        )
    powers = differences // scale
    top, (above, below) = powers.max(), damping.as_integer_ratio()
    if top * max(above, below).bit_length() * len(powers) > _MAX_EXACT_BITS:
        raise LimitError("the exact densities would be too long; give the damping as a float")
    factors = integers([int(gmpy2.mpz(above) ** w * gmpy2.mpz(below) ** (top - w)) for w in powers])
    flat = block.weighted(np.zeros_like(block.tails))
    whole = plan_determinant(laplacian(flat, flat.weights, factors))
    bits = tree_bound(block).bit_length() + (block.size - 1) * int(factors.max()).bit_length()
    counter = plan_counter(flat, 0, 1 << min(bits, _MAX_EXACT_BITS), factors)

    def run(workers: Workers) -> dict[int, Fraction]:
        total = whole.run(workers)[0]
        shares = map(partial(Fraction, denominator=total), counter.run(workers)({0: 1}, total))
        return dict(zip(block.ids.tolist(), shares, strict=True))

    return Plan(in_sequence((whole.estimate, counter.estimate)), run)


def with_exact_ends(densities: Floats, possible: Array, certain: Array) -> Floats:
    """1 for `certain` edges, 0 for those not `possible`, and strictly between for others."""
    result = np.zeros_like(densities)
    result[possible] = densities[possible].clip(1e-300, 1 - UNIT_ROUNDOFF)
    result[certain] = 1
    return result
