"""The trees through every edge, from one inverse of the Laplacian at each point.

A window of weights is one linear functional of a polynomial, and so of its values. No edge needs
an interpolation of its own.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from polydet._arrays import Integers, integers
from polydet._bounds import Bounds
from polydet._limits import Estimate
from polydet._methods import modular
from polydet._methods.plan import Terms
from polydet._methods.schedule import Schedule
from polydet._packing import pack
from polydet._running.job import Job, residues
from polydet._running.meter import revise
from polydet._running.workers import Workers
from polydet.trees._graph import Network
from polydet.trees._laplacian import laplacian, numbering
from polydet.trees._spanning import weight_range

if TYPE_CHECKING:
    from polydet.evaluation._edges import EdgeEvaluator

# The values of one batch of points should stay in the cache.
_BATCH_BYTES = 2**21


class Inverses:
    """For results up to `bound`. With `factors`, a tree counts as the product of its edges'."""

    def __init__(self, block: Network, bound: int, factors: Integers | None) -> None:
        self.packing = pack(block.weights, block.size - 1, partial(weight_range, block))
        self._block, self._factors = block.weighted(self.packing.exponents), factors
        self._bounds = Bounds(self.packing.low, self.packing.high, bound, counting=True)
        self._schedule = Schedule.dense(laplacian(block, self.packing.exponents, factors))

    def estimate(self, results: int, bounds: Bounds | None = None) -> Estimate:
        effort = modular.INVERSE_EFFORT
        return modular.estimate(self._schedule, bounds or self._bounds, effort, results)

    @cached_property
    def _edges(self) -> "EdgeEvaluator":
        from polydet.evaluation._edges import EdgeEvaluator

        block, rows = self._block, numbering(self._block)
        ends = rows[block.tails], rows[block.heads]
        return EdgeEvaluator(self._schedule.matrix, *ends, block.weights, block.root is not None)

    def _job(self, bounds: Bounds) -> Job:
        """For the values of every edge's polynomial."""
        edges = len(self._block.tails)
        return Job(
            ("edges", self._block.identity, self._factors),
            self._edges.rows,
            modular.grid_for(self._edges.evaluator, bounds),
            modular.INVERSE_EFFORT * self._schedule.seconds_per_point,
            residues(edges),
            batch=1 + _BATCH_BYTES // (8 * edges),
        )

    def count(self, functional: Terms, total: int, workers: Workers) -> list[int]:
        from polydet.evaluation._functional import EdgeSums
        from polydet.interpolation._integers import from_residues

        bounds, original = replace(self._bounds, magnitude=total), self.packing.original
        revise(self.estimate(1, bounds).seconds - self.estimate(1).seconds)
        weights = integers(
            [functional.get(original(k), 0) for k in range(bounds.low, bounds.high + 1)]
        )
        values = self._job(bounds)
        sums = replace(
            values,
            subject=("sums", values.subject, bounds.low, weights),
            compute=EdgeSums(self._edges, bounds.low, weights).sums,
            summed=True,
        )
        return from_residues(workers.gather(sums), sums.grid.circles, 0, workers)

    def polynomials(self, workers: Workers) -> list[Terms]:
        edges, low = len(self._block.tails), self._bounds.low
        flat = modular.reconstruct(self._job(self._bounds), self._bounds, workers)
        return [
            self.packing.unpack({k: c for k, c in enumerate(flat[edge::edges], low) if c})
            for edge in range(edges)
        ]
