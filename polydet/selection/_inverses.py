"""The trees through every edge, from one inverse of the Laplacian at each point.

A window of weights is one linear functional of a polynomial, and so of its values. No edge needs
an interpolation of its own.
"""

from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from polydet.base import _costs as costs
from polydet.base._arrays import integers
from polydet.base._limits import Estimate
from polydet.linalg._kronecker import compress_exponents
from polydet.linalg._schedule import Schedule
from polydet.networks._network import Network
from polydet.networks._spanning import weight_range
from polydet.rings._bounds import Bounds
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._progress import revise_total
from polydet.runtime._workers import Workers
from polydet.trees._laplacian import laplacian, numbering

if TYPE_CHECKING:
    from polydet.kernels.modular._edges import EdgeEvaluator

# The values of one batch of points should stay in the cache.
_BATCH_BYTES = 2**21


class Inverses:
    """The trees through each edge from one inverse at each point, for results up to `bound`."""

    def __init__(self, block: Network, bound: int) -> None:
        self.substitution = compress_exponents(
            block.weights, block.size - 1, partial(weight_range, block)
        )
        self._block = block.weighted(self.substitution.exponents)
        self._bounds = Bounds(self.substitution.low, self.substitution.high, bound, counting=True)
        self._schedule = Schedule.dense(laplacian(block, self.substitution.exponents))

    def estimate(self, results: int, bounds: Bounds | None = None) -> Estimate:
        return self._schedule.estimate(bounds or self._bounds, costs.INVERSE_POINTS, results)

    @cached_property
    def _edges(self) -> "EdgeEvaluator":
        from polydet.kernels.modular._edges import EdgeEvaluator

        block = self._block
        rows = numbering(self._block)
        ends = rows[block.tails], rows[block.heads]
        return EdgeEvaluator(self._schedule.matrix, *ends, block.weights, block.root is not None)

    def _job(self, bounds: Bounds) -> Job:
        """Make the job for the values of every edge's polynomial."""
        from polydet.linalg._interpolation import grid_for

        edges = len(self._block.tails)
        return Job(
            ("edges", self._block.identity, self._block.factors),
            self._edges.rows,
            grid_for(self._edges.evaluator, bounds),
            costs.INVERSE_POINTS * self._schedule.seconds_per_point,
            residues(edges),
            batch=1 + _BATCH_BYTES // (8 * edges),
        )

    def count(self, functional: Terms, total: int, workers: Workers) -> list[int]:
        from polydet.interpolation.modular._integers import from_residues
        from polydet.kernels.modular._functional import EdgeSums

        bounds = replace(self._bounds, magnitude=total)
        original = self.substitution.original
        revise_total(self.estimate(1, bounds).seconds - self.estimate(1).seconds)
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
        from polydet.interpolation.modular._integers import interpolate_integers

        edges = len(self._block.tails)
        low = self._bounds.low
        job = self._job(self._bounds)
        flat = interpolate_integers(workers.gather(job), job.grid, self._bounds, workers)
        return [
            self.substitution.restore(terms_from(flat[edge::edges], low)) for edge in range(edges)
        ]
