"""The trees through every edge of a large sparse block, from one lifted series for each vertex."""

from collections.abc import Callable
from functools import partial

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Indices
from polydet.base._limits import Estimate, in_sequence
from polydet.linalg._schedule import estimate_wide
from polydet.networks._network import Network
from polydet.networks._spanning import weight_range
from polydet.rings._primes import wide_primes
from polydet.rings._terms import Terms, multiply
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import revise_total
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees._currents import recurrence_of
from polydet.trees._cut_basis import CutBasis, cut_basis
from polydet.trees._plans import plan_block_within


def plan_lifted_counts(
    block: Network, reach: int, bound: int, otherwise: Plan[Callable[[Terms, int], list[int]]]
) -> Plan[Callable[[Terms, int], list[int]]]:
    """Plan for functionals that end `reach` above the minimum weight, with values up to `bound`."""
    basis = cut_basis(block)
    polynomial = plan_block_within(block, reach).plan
    recurrence = recurrence_of(basis)
    low, high = weight_range(block, block.weights)
    reach = min(reach, high - low)
    one_vertex = costs.SERIES_SETUP + (reach + 1) * recurrence.term_seconds(MAX_LANES)
    vector = recurrence.setup_seconds() + recurrence.size * one_vertex
    cycles = vector / MAX_LANES * costs.LANE_CYCLES
    primes, seconds = estimate_wide(bound, recurrence.ceiling, cycles)
    seconds += costs.lifting_setup(block.size, len(recurrence.terms.rows))
    unknowns = min(block.size, 4 * int(np.bincount(np.append(block.tails, block.heads)).max()))
    memory = (
        2 * recurrence.tape_bytes(MAX_LANES)
        + 400 * reach * unknowns
        + 24 * primes * len(block.tails)
    )
    lifting = Estimate(method="lifting", primes=primes, seconds=seconds, memory=memory)

    def count(workers: Workers, functional: Terms, total: int) -> list[int]:
        from polydet.kernels.wide._edges import EdgeSeries
        from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job

        revise_total(estimate_wide(total, recurrence.ceiling, cycles)[1] - seconds)
        # At -s: the functional's value on the polynomial times x^s.
        mirrored = {-k: factor for k, factor in functional.items()}
        values = multiply(polynomial.run(workers), mirrored, 0)
        weights = [values.get(-s, 0) for s in range(reach + 1)]
        edges = len(block.tails)
        series = EdgeSeries(recurrence, _currents(basis), _unit_vectors(basis), edges, weights)
        subject = "lifted sums", block.identity, block.factors, weights
        job = wide_job(subject, series.sums, 1, edges, cycles / costs.LANE_CYCLES)
        try:
            return from_lucky_primes(job, wide_primes(1, recurrence.ceiling), 0, total, workers)
        except Unlucky:
            return run_within_limits(otherwise, workers)(functional, total)

    return Plan(
        in_sequence([polynomial.estimate, lifting]), lambda workers: partial(count, workers)
    )


def _currents(basis: CutBasis) -> Indices:
    arcs = basis.network
    if arcs.root is None:
        arcs = arcs.both_ways(basis.size).usable()
    arcs = arcs.keep(np.argsort(arcs.heads, kind="stable"))
    which, clusters, signs = basis.crossings(arcs.tails, arcs.heads)
    powers = arcs.weights[which] - basis.levels[clusters]
    return np.stack((arcs.heads[which], arcs.ids[which], clusters, powers, signs), axis=1)


def _unit_vectors(basis: CutBasis) -> Indices:
    """An undirected graph has an equation for each cluster, and a directed one for each vertex."""
    if basis.network.root is None:
        return np.stack(basis.members[:2], axis=1)
    return np.repeat(np.arange(basis.size)[:, None], 2, axis=1)
