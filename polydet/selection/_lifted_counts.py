"""The trees through every edge of a large sparse block, from one lifted series for each vertex."""

from collections.abc import Callable
from functools import partial

from polydet.base import _costs as costs
from polydet.base._limits import Estimate, in_sequence
from polydet.linalg._schedule import estimate_wide
from polydet.networks._network import Network
from polydet.networks._spanning import weight_range
from polydet.rings._primes import wide_primes
from polydet.rings._terms import Terms, multiply
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import revise_total
from polydet.runtime._workers import Workers
from polydet.trees._cut_basis import cut_basis
from polydet.trees._plans import plan_block_within


def plan_lifted_counts(
    block: Network, reach: int, bound: int, otherwise: Plan[Callable[[Terms, int], list[int]]]
) -> Plan[Callable[[Terms, int], list[int]]]:
    """For functionals that end `reach` above the minimum weight, with values up to `bound`."""
    basis, polynomial = cut_basis(block), plan_block_within(block, reach).plan
    recurrence, (low, high) = basis.recurrence, weight_range(block, block.weights)
    reach = min(reach, high - low)
    terms = reach + 1 + recurrence.delay
    cycles = basis.setup_cycles + recurrence.size * (
        costs.SERIES_CYCLES + terms * basis.step_cycles
    )
    primes, seconds = estimate_wide(bound, basis.ceiling, cycles)
    seconds += costs.lifting_setup(block.size, len(basis.arcs.tails))
    memory = 128 * (basis.vectors + terms * basis.degree) + 24 * primes * len(block.tails)
    lifting = Estimate(method="lifting", primes=primes, seconds=seconds, memory=memory)

    def count(workers: Workers, functional: Terms, total: int) -> list[int]:
        from polydet.kernels.wide._edges import EdgeSeries
        from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job

        revise_total(estimate_wide(total, basis.ceiling, cycles)[1] - seconds)
        # At -s: the functional's value on the polynomial times x^s.
        mirrored = {-k: factor for k, factor in functional.items()}
        values = multiply(polynomial.run(workers), mirrored, 0)
        weights = [values.get(-s, 0) for s in range(reach + 1)]
        arcs, edges = basis.arcs, len(block.tails)
        series = EdgeSeries(
            recurrence, arcs.tails, arcs.heads, arcs.weights, arcs.ids, edges, weights
        )
        subject = "lifted sums", block.identity, block.factors, weights
        job = wide_job(subject, series.sums, 1, edges, cycles / costs.LANE_CYCLES)
        try:
            return from_lucky_primes(job, wide_primes(1, basis.ceiling), 0, total, workers)
        except Unlucky:
            return run_within_limits(otherwise, workers)(functional, total)

    return Plan(
        in_sequence([polynomial.estimate, lifting]), lambda workers: partial(count, workers)
    )
