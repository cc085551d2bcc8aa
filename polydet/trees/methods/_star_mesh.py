"""The first terms of a wst-polynomial, by the star-mesh transformation on truncated series.

Its cost does not depend on the polynomial's degree.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from math import log2
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Indices, Integers, integers
from polydet.base._errors import LimitError, SelfCheckError
from polydet.base._limits import Estimate, capped
from polydet.linalg._planner import Method
from polydet.networks._network import Network
from polydet.rings._primes import Grid, prime_ceiling, primes_below
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees._elimination import EliminationOrder
from polydet.trees._laplacian import tree_bound

if TYPE_CHECKING:
    from polydet.kernels.modular._star_mesh import SeriesNetwork


@dataclass(frozen=True, eq=False)
class TruncatedSeries:
    """The first `length` terms of the sum, over all trees, of the product of their conductances.

    Each term coefficient·x^exponent belongs to the conductance of one of `edges`. The lowest
    coefficient of each conductance must be positive. The result's coefficients lie in 0..bound.
    """

    network: Network
    edges: Indices
    exponents: Integers
    coefficients: Integers
    length: int
    bound: int

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.network.identity, self.edges, self.exponents, self.coefficients, self.length

    def fits(self) -> bool:
        """Whether the kernel can add up the exponents in an int64."""
        return int(self.exponents.max()) * self.network.size < 2**56

    @cached_property
    def _order(self) -> EliminationOrder:
        return EliminationOrder(self.network)

    @property
    def _ceiling(self) -> int:
        return prime_ceiling(min(self.length + 1, 2**30))

    @property
    def _seconds_per_prime(self) -> float:
        vertices = self.network.size
        products = self._order.updates + 2 * self._order.links + 2 * vertices
        return costs.series_prime(products, capped(self.length), vertices, len(self.edges))

    def estimate(self, effort: int = 1) -> Estimate:
        primes = 2 + int(self.bound.bit_length() / log2(self._ceiling))
        links = self._order.links
        eliminations = effort * (primes + MAX_LANES / 2)
        return Estimate(
            method="series",
            primes=primes,
            seconds=1e-3 + costs.STAR_MESH_LINK * links + eliminations * self._seconds_per_prime,
            memory=effort * links * (128 * capped(self.length) + 100),
        )

    def plan(self) -> Plan[Terms]:
        def run(workers: Workers) -> Terms:
            subject = ("series", self.identity)
            compute = self._kernel.polynomials
            job = Job(subject, compute, Grid(()), self._seconds_per_prime, residues(self.length))
            return terms_from(self._reconstruct(job, self.bound, workers), self._kernel.order)

        return Plan(self.estimate(), run)

    def through(self, functional: Terms, bound: int, workers: Workers) -> list[int]:
        """Return Σ functional[k]·(trees of weight k through a term), over its coefficient."""
        from polydet.kernels.modular._residues import Residues

        weights = [functional.get(self._kernel.order + k, 0) for k in range(self.length)]
        job = Job(
            ("series through edges", self.identity, weights),
            partial(self._kernel.through, Residues([integers(weights)])),
            Grid(()),
            costs.REVERSE_PASSES * self._seconds_per_prime,
            residues(len(self.edges)),
        )
        return self._reconstruct(job, bound, workers)

    @cached_property
    def _kernel(self) -> "SeriesNetwork":
        from polydet.kernels.modular._star_mesh import SeriesNetwork

        fill, mirror, links = self._order.arrays
        exponents = self.exponents.astype(np.int64)
        return SeriesNetwork(
            fill, mirror, links[self.edges], exponents, self.coefficients, self.length
        )

    def _reconstruct(self, job: Job, bound: int, workers: Workers) -> list[int]:
        """Run a job on enough primes, and one more as a check. Unlucky primes are replaced."""
        from polydet.interpolation.modular._integers import from_residues
        from polydet.linalg._primes import Unlucky, lucky_rows

        primes = primes_below(self._ceiling)
        try:
            rows, circles = lucky_rows(job, primes, bound * self._ceiling, workers)
        except Unlucky:
            raise LimitError("too many primes divide a pivot; try method='modular'") from None
        numbers = from_residues(rows, circles, 0, workers)
        prime = circles[-1].prime
        if max(numbers) > bound or [number % prime for number in numbers] != rows[-1].tolist():
            raise SelfCheckError(
                "the residues of a count disagree, so it was withheld; please report this"
            )
        return numbers


def lowest_terms(block: Network, length: int) -> TruncatedSeries:
    """The series of the conductances x^weight, each times its multiplicity."""
    edges = np.arange(len(block.tails))
    return TruncatedSeries(
        block, edges, block.weights, block.multiplicities, length, tree_bound(block)
    )


def taylor_terms(block: Network) -> TruncatedSeries:
    """Three terms in t, for the conductances (1 + t)^weight. No weight may be negative."""
    w = block.weights.astype(object)
    m = len(block.tails)
    binomials = integers(
        np.concatenate((w**0, w, w * (w - 1) // 2)) * np.tile(block.multiplicities, 3)
    )
    bound = tree_bound(block) * (1 + block.size * int(w.max())) ** 2
    return TruncatedSeries(
        block, np.tile(np.arange(m), 3), np.repeat([0, 1, 2], m), binomials, 3, bound
    )


SERIES = Method(
    "series",
    TruncatedSeries.plan,
    TruncatedSeries.fits,
    compiled=True,
    subject=lambda series: ("series", series.identity),
)
