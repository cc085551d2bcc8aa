"""A wst-polynomial by series lifting: one linear system is solved, and no matrix is evaluated.

Each term of the solution costs a few additions for each edge. `trees/_currents.py` sets the system
up, and `kernels/wide/_denominator.py` finds the determinant and has the proof.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.kernels._recurrence import Lifting
from polydet.kernels._sparsity import fill_reducing
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import count_wide_primes
from polydet.linalg.methods import _modular
from polydet.networks._network import Network
from polydet.rings._matrix import Matrix
from polydet.rings._primes import MAX_POINTS, Grid, wide_primes
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees._currents import can_lift, recurrence_of
from polydet.trees._cut_basis import cut_basis
from polydet.trees._laplacian import LaplacianBlock, laplacian


def _applies(request: Request) -> bool:
    block, points = request.block, request.bounds.points
    return (
        isinstance(block, LaplacianBlock) and 1 < points <= MAX_POINTS and can_lift(block.network)
    )


def _subject(request: Request) -> tuple[Any, ...]:
    return "lifted", _network(request).identity, _network(request).factors


def _network(request: Request) -> Network:
    assert isinstance(request.block, LaplacianBlock)
    return request.block.network


class _Count:
    """One block's polynomial: its estimate, and the way to it."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.basis = cut_basis(_network(request))
        # The denominator starts at the lightest tree. After a Kronecker substitution the request's
        # range may start lower.
        low, high = request.block.exponent_range(request.block.exponents)
        self.bounds = replace(request.bounds, low=low, high=high)
        self.lifting = lifting = Lifting(recurrence_of(self.basis), high - low)
        # The seconds for one prime in a full vector, and for one by itself.
        self.together = lifting.seconds(MAX_LANES) / MAX_LANES
        self.alone = lifting.seconds(1)
        self.task_bytes = lifting.bytes(MAX_LANES if self.together < self.alone else 1)

    def estimate(self, completion: float = 0) -> Estimate:
        """Estimate the count, if completing each denominator takes so many seconds."""
        points, network = self.bounds.points, self.basis.network
        primes = count_wide_primes(self.bounds.magnitude, self.lifting.recurrence.ceiling)
        vectors, rest = divmod(primes, MAX_LANES)
        vector = MAX_LANES * min(self.together, self.alone)
        seconds = vectors * vector + min(vector, rest * self.alone) + primes * completion
        seconds += costs.lifting_setup(network.size, len(self.lifting.recurrence.terms.rows))
        seconds += points * costs.remaindering(2 * primes)
        # Two tasks run at once, or as many as the limit allows. Then the integers are built.
        memory = 8 * primes * points + max(2 * self.task_bytes, points * (14 * primes + 200))
        return Estimate(
            method="lifting", points=points, primes=primes, seconds=seconds, memory=memory
        )

    def run(self, workers: Workers) -> Terms:
        network = replace(self.basis.network, root=self.basis.size)
        if self.basis.network.root is None:
            network = network.both_ways(self.basis.size).usable()
        whole = laplacian(network, network.weights)
        order, lengths, *_ = fill_reducing(whole.size, *whole.pattern)
        point = costs.missing_degree(whole.size, float((lengths**2).sum()), self.lifting.degree)
        lifting = replace(self.lifting, most_missing=int(min(self.together, self.alone) / point))
        return self._lifted(lifting, whole.permuted(order, order), point, workers)

    def _lifted(self, lifting: Lifting, whole: Matrix, point: float, workers: Workers) -> Terms:
        """If the denominator falls far short, this lifts again with more points, or evaluates."""
        from polydet.kernels.wide._denominator import Incomplete
        from polydet.linalg._primes import Unlucky, from_lucky_primes

        primes = wide_primes(lifting.transform_points, lifting.recurrence.ceiling)
        try:
            job = self._job(lifting, whole)
            counts = from_lucky_primes(job, primes, 0, self.bounds.magnitude, workers)
            return terms_from(counts, self.bounds.low)
        except Unlucky:
            missing = lifting.degree
        except Incomplete as error:
            (missing,) = error.args
        plans = [_modular.METHOD.plan(self.request)]
        if missing < lifting.degree:
            again = partial(self._lifted, replace(lifting, most_missing=missing), whole, point)
            plans.append(Plan(self.estimate(missing * point), again))
        return run_within_limits(min(plans, key=lambda plan: plan.estimate.seconds), workers)

    def _job(self, lifting: Lifting, whole: Matrix) -> Job:
        from polydet.kernels.wide._denominator import Denominators
        from polydet.simd._target import LANES

        shift = int(self.basis.levels[:-1].sum())
        denominators = Denominators(lifting, whole, shift, self.together / self.alone)
        return Job(
            _subject(self.request),
            denominators.determinants,
            Grid(()),
            min(self.together, self.alone),
            np.dtype(("<i8", (lifting.degree + 1,))),
            multiple=LANES if self.together < self.alone else 1,
            seconds_alone=self.alone,
            task_bytes=self.task_bytes,
        )


def _plan(request: Request) -> Plan[Terms]:
    count = _Count(request)
    return Plan(count.estimate(), count.run)


LIFTING = Method("lifting", _plan, _applies, compiled=True, slow_to_plan=True, subject=_subject)
