"""The first terms of a tree polynomial, at a cost that does not depend on its degree."""

from dataclasses import replace
from functools import cached_property, partial
from math import log2
from typing import TYPE_CHECKING

import numpy as np

from polydet._arrays import Array, Indices, Integers, integers
from polydet._errors import SelfCheckError
from polydet._limits import Estimate, capped
from polydet._methods.plan import Plan, Terms
from polydet._primes import Circle, Grid, choose_grid, prime_ceiling
from polydet._running.job import Job, residues
from polydet._running.threads import LANE_CYCLES, PACK
from polydet._running.workers import Workers
from polydet.trees._graph import Network
from polydet.trees._mesh import Mesh

if TYPE_CHECKING:
    from polydet.evaluation._series import SeriesNetwork

# Running the elimination backwards as well, in eliminations.
BACKWARDS_EFFORT = 3


class Series:
    """Σ over trees of Π over their edges of a conductance, to `length` terms from the lowest.

    Each term coefficient·x^exponent belongs to the conductance of one of `edges`. The lowest
    coefficient of each conductance must be positive.
    """

    def __init__(
        self,
        network: Network,
        edges: Indices,
        exponents: Integers,
        coefficients: Integers,
        length: int,
    ) -> None:
        self._mesh, self._terms, self._length = (
            Mesh(network),
            (edges, exponents, coefficients),
            length,
        )
        self._identity = network.identity, *self._terms, length
        self._ceiling = prime_ceiling(min(length + 1, 2**30))
        products = self._mesh.updates + 2 * self._mesh.links + 2 * network.size
        cycles = products * (capped(length) + 5) ** 2 + 600 * network.size
        self._seconds_per_prime = cycles / LANE_CYCLES + 2e-8 * len(edges) + 4e-5

    @staticmethod
    def fits(network: Network) -> bool:
        """The kernel adds up exponents in an int64."""
        return int(network.weights.max()) * network.size < 2**56

    def estimate(self, bound: int, effort: int = 1) -> Estimate:
        primes = 2 + int(bound.bit_length() / log2(self._ceiling))
        return Estimate(
            method="series",
            primes=primes,
            seconds=1e-3
            + 4e-7 * self._mesh.links
            + effort * (primes + PACK / 2) * self._seconds_per_prime,
            memory=effort * self._mesh.links * (128 * capped(self._length) + 100),
        )

    def plan(self, bound: int) -> Plan[Terms]:
        """For the terms, whose coefficients must lie in 0..bound."""

        def run(workers: Workers) -> Terms:
            subject, compute = ("series", self._identity), self._kernel.polynomials
            job = Job(subject, compute, Grid(()), self._seconds_per_prime, residues(self._length))
            counts = self._reconstruct(job, bound, workers)
            return {k: count for k, count in enumerate(counts, self._kernel.order) if count}

        return Plan(self.estimate(bound), run)

    def through(self, functional: Terms, bound: int, workers: Workers) -> list[int]:
        """For each term, Σ functional[k]·(trees of weight k through it), over its coefficient."""
        from polydet.evaluation._residues import Residues

        weights = [functional.get(self._kernel.order + k, 0) for k in range(self._length)]
        job = Job(
            ("series through edges", self._identity, weights),
            partial(self._kernel.through, Residues([integers(weights)])),
            Grid(()),
            BACKWARDS_EFFORT * self._seconds_per_prime,
            residues(len(self._terms[0])),
        )
        return self._reconstruct(job, bound, workers)

    @cached_property
    def _kernel(self) -> "SeriesNetwork":
        from polydet.evaluation._series import SeriesNetwork

        (fill, mirror, links), (edges, exponents, coefficients) = self._mesh.arrays, self._terms
        return SeriesNetwork(
            fill, mirror, links[edges], exponents.astype(np.int64), coefficients, self._length
        )

    def _reconstruct(self, job: Job, bound: int, workers: Workers) -> list[int]:
        """Give a job its primes, and one more that checks the result. Unlucky ones are replaced."""
        from polydet.interpolation._integers import from_residues

        found: dict[Circle, Array] = {}
        modulus, tried = bound * self._ceiling, 0
        while circles := choose_grid(1, modulus, self._ceiling).circles[tried:]:
            rows = workers.gather(replace(job, grid=Grid(circles)))
            for circle, row in zip(circles, rows, strict=True):
                if row[0] < 0:
                    modulus *= circle.prime
                else:
                    found[circle] = row
            tried += len(circles)
        numbers = from_residues(np.array(list(found.values())), list(found), 0, workers)
        circle, row = found.popitem()
        if max(numbers) > bound or [number % circle.prime for number in numbers] != row.tolist():
            raise SelfCheckError(
                "the residues of a count disagree, so it was withheld; please report this"
            )
        return numbers
