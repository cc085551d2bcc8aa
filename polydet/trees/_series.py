"""The first terms of a tree polynomial, at a cost that does not depend on its degree."""

from math import log2

import numpy as np

from polydet._arrays import Array, Indices, Integers
from polydet._errors import SelfCheckError
from polydet._limits import Estimate, capped
from polydet._methods.plan import Plan, Terms
from polydet._primes import choose_grid, prime_ceiling
from polydet._tasks import LANE_CYCLES, PACK, Workers
from polydet.trees._graph import Network
from polydet.trees._mesh import Mesh


def plan_series(
    network: Network,
    edges: Indices,
    exponents: Integers,
    coefficients: Integers,
    length: int,
    bound: int,
) -> Plan[Terms]:
    """Σ over trees of Π over their edges of a conductance, to `length` terms from the lowest.

    Each term coefficient·x^exponent belongs to the conductance of one of `edges`, whose lowest
    coefficient must be positive. The result's coefficients must lie in 0..bound.
    """
    mesh, size = Mesh(network), capped(length)
    ceiling = prime_ceiling(min(length + 1, 2**30))
    primes = 2 + int(bound.bit_length() / log2(ceiling))
    cycles = (mesh.updates + 2 * mesh.links + 2 * network.size) * (
        size + 5
    ) ** 2 + 600 * network.size
    seconds_per_prime = cycles / LANE_CYCLES + 2e-8 * len(edges) + 4e-5

    def run(workers: Workers) -> Terms:
        from polydet.evaluation._series import SeriesNetwork
        from polydet.interpolation._crt import Remaindering

        fill, mirror, links = mesh.arrays
        series = SeriesNetwork(
            fill, mirror, links[edges], exponents.astype(np.int64), coefficients, length
        )
        found: dict[int, Array] = {}
        lost, tried = 1, 0
        # One prime more than needed checks the result. Unlucky ones are replaced.
        while len(circles := choose_grid(1, bound * ceiling * lost, ceiling).circles[tried:]) > 0:
            spans = workers.split(len(circles), len(circles) * seconds_per_prime, PACK)
            tasks = [circles[span.start : span.stop] for span in spans]
            for results in workers.map(series.polynomials, tasks):
                found |= results
            tried += len(circles)
            for circle in circles:
                lost *= 1 if circle.prime in found else circle.prime
        remaindering = Remaindering(list(found))
        scaled = [r * s % p for (p, r), s in zip(found.items(), remaindering.scales, strict=True)]
        counts = remaindering.combine(np.array(scaled, dtype=np.uint32), 0)
        if max(counts) > bound:
            raise SelfCheckError(
                "the residues of a count disagree, and it was withheld; please report this"
            )
        return {k: count for k, count in enumerate(counts, series.order) if count}

    estimate = Estimate(
        method="series",
        primes=primes,
        seconds=1e-3 + 4e-7 * mesh.links + (primes + PACK / 2) * seconds_per_prime,
        memory=(mesh.links + network.size) * (128 * size + 100),
    )
    return Plan(estimate, run)
