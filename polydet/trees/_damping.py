"""The damping x^weight, as conductances for the floating-point star-mesh transformation."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, fsum, log

import gmpy2
import numpy as np

from polydet.base._arrays import Array, Floats, Integers, distinct
from polydet.base._errors import LimitError
from polydet.graphs._graph import parts_of
from polydet.networks._blocks import Decomposition, decompose
from polydet.networks._narrowing import narrow
from polydet.networks._network import Network
from polydet.networks._root_arcs import penalised
from polydet.questions._problem import Problem
from polydet.rings._extended import UNIT_ROUNDOFF, Extended
from polydet.rings._numbers import Exact
from polydet.trees._laplacian import tree_bound

# Trees whose share of the whole is below e^-_NEGLIGIBLE are left out of computations in doubles.
_NEGLIGIBLE = 70

# Multiplicities may differ by this many natural logarithms, so that exponents fit in an int64.
_MAX_SPREAD = 2**40


@dataclass(frozen=True)
class Decay:
    """The damping x^weight as exp(-rate·w), where w is the weight times `sign` and the scale."""

    rate: Fraction
    sign: int

    @staticmethod
    def of(damping: Exact, scale: int) -> "Decay":
        with gmpy2.context(precision=200):
            near_one = 2 * damping > 1
            rate = (
                -gmpy2.log1p(gmpy2.mpq(damping - 1)) if near_one else -gmpy2.log(gmpy2.mpq(damping))
            )
        signed = Fraction(*map(int, rate.as_integer_ratio())) / scale
        return Decay(abs(signed), -1 if signed < 0 else 1)

    def oriented(self, network: Network) -> Network:
        """The network with weights w, so that lighter trees are always the likelier ones."""
        return network.weighted(network.weights * (self.sign if self.rate else 0))

    def negligible(self, network: Network) -> int:
        """The trees that exceed the least weight by more than this do not matter, all together."""
        # Heavy trees can outnumber light ones by at most this factor.
        excess = len(network.tails) ** 3 if network.root is None else tree_bound(network)
        spread = 0 if network.logs is None or not len(network.logs) else ceil(np.ptp(network.logs))
        return ceil((_NEGLIGIBLE + excess.bit_length() + network.size * spread) / self.rate)

    def decomposition(self, network: Network) -> Decomposition:
        """The blocks of an oriented network with a tree, without edges of negligible density."""
        return narrow(network, self.negligible(network))[1] if self.rate else decompose(network)

    def conductances(self, network: Network) -> Extended:
        """exp(-rate·w), accurate to the last bit, times the multiplicities."""
        values, which = distinct(network.weights)
        with gmpy2.context(precision=128):
            rate = -gmpy2.mpq(self.rate) / gmpy2.const_log2()
            powers, fractions = zip(*(gmpy2.modf(rate * w) for w in values.tolist()), strict=True)
        mantissas = np.exp2(np.array(fractions, dtype=float))
        damped = Extended(mantissas[which], np.array(list(map(int, powers)))[which])
        if network.logs is None:
            return damped
        whole, rests = np.divmod(network.logs, log(2))
        return damped.times(Extended(np.exp(rests), whole.astype(np.int64)))

    def exponents(self, differences: Integers) -> Array:
        """rate·differences, for differences that are not negative. Huge results are capped."""
        if differences.dtype != object and 1e-200 < self.rate < 1e200:
            return float(self.rate) * differences
        capped = np.vectorize(
            lambda d: float(min(self.rate * int(d), Fraction(10**4))), otypes=[float]
        )
        return capped(differences)


@dataclass(frozen=True, eq=False)
class Damped:
    """A problem in doubles. Its sum over the user's trees is exp(`level`) times the network's."""

    network: Network  # It is oriented, and its multiplicities are `logs`.
    decay: Decay
    level: Fraction
    sizes: Floats  # For each edge, the size of what was rounded for its logarithm.
    included: int  # So many of those, at the end, belong to edges that every tree has.

    @staticmethod
    def of(problem: Problem, damping: Exact, folding: float) -> "Damped":
        """Convert a problem that has trees.

        Weights that are floats are slow to make exact. So if no |ln x^weight| exceeds `folding`,
        they become multiplicities instead.
        """
        column = parts_of(problem.graph).weight
        included = problem.included
        rate = Decay.of(damping, 1)
        edges = np.append(problem.shape.ids[problem.shape.ids < problem.graph.edge_count], included)
        logs = np.zeros(problem.graph.edge_count)
        if problem.multiplicity:
            logs[edges] = problem.multiplicity.logs(edges)
        sizes = abs(logs)
        fold = column.is_binary and float(rate.rate) * abs(column.doubles).max(initial=0) <= folding
        if fold:
            sizes += float(rate.rate) * abs(column.doubles)
        if fold or not rate.rate:
            logs -= float(rate.sign * rate.rate) * column.doubles if fold else 0
            weights = np.zeros(len(logs), np.int64)
            decay = Decay(Fraction(bool(problem.quota)), 1)
        else:
            decay = Decay.of(damping, column.exact[1])
            weights = decay.sign * column.exact[0]
        if abs(logs).max(initial=0) > _MAX_SPREAD / problem.shape.size:
            raise LimitError("the multiplicities are beyond the range of this method")
        network = problem.shape.weighted(problem.on_shape(weights, 0))
        if logs.any():
            network = replace(network, logs=problem.on_shape(logs, 0.0))
        offset = sum(weights[included].tolist())
        if problem.quota:
            network, penalty = penalised(network, decay.negligible(network) + 1)
            offset -= problem.quota * penalty
        level = Fraction(fsum(logs[included])) - decay.rate * offset
        return Damped(network, decay, level, sizes[edges], len(included))

    @property
    def error(self) -> float:
        """The error of a density, or the relative error of the sum over all trees.

        Each logarithm has a few roundings of its own size, and a tree has one for each vertex. Each
        edge is rounded once more where it is added to its parallel edges, or to a pivot.
        """
        free, included = np.split(self.sizes, [len(self.sizes) - self.included])
        logarithms = self.network.size * (2 + free.max(initial=0)) + (1 + included).sum()
        return UNIT_ROUNDOFF * float(4 * logarithms + 2 * len(free) + 64)
