"""A wst-polynomial by series lifting: one linear system is solved, and no matrix is evaluated.

Each term of the solution costs about two additions for each edge. `trees/_cut_basis.py` sets the
system up, and `kernels/wide/_denominator.py` finds the determinant and has the proof.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._limits import Estimate
from polydet.kernels._recurrence import Lifting
from polydet.kernels._sparsity import fill_reducing
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import estimate_wide
from polydet.linalg.methods import _modular
from polydet.networks._network import Network
from polydet.rings._matrix import Matrix
from polydet.rings._primes import MAX_POINTS, wide_primes
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._workers import Workers
from polydet.trees._cut_basis import cut_basis, fits_history
from polydet.trees._laplacian import LaplacianBlock, laplacian

# The numbers of combinations of the solution that are priced.
_OUTPUTS = (1, 2, 3, 5, 7, 11)


def _applies(request: Request) -> bool:
    block, points = request.block, request.bounds.points
    return (
        isinstance(block, LaplacianBlock)
        and 1 < points <= MAX_POINTS
        and fits_history(block.network)
    )


def _subject(request: Request) -> tuple[Any, ...]:
    return "lifted", _network(request).identity, _network(request).factors


def _network(request: Request) -> Network:
    assert isinstance(request.block, LaplacianBlock)
    return request.block.network


class _Count:
    """One block's polynomial: its price, and the way to it."""

    def __init__(self, request: Request) -> None:
        self.request, self.basis = request, cut_basis(_network(request))
        # The denominator starts at the lightest tree. After a Kronecker substitution the request's
        # range may start lower.
        low, high = request.block.exponent_range(request.block.exponents)
        self.bounds = replace(request.bounds, low=low, high=high)
        recurrence, degree = self.basis.recurrence, high - low
        options = [Lifting(recurrence, degree, s) for s in _OUTPUTS if s <= recurrence.size]
        # The second part is about the memory that evaluation would take for its values.
        most = tuning.LIFTING_VECTORS + degree * request.bounds.magnitude.bit_length() // 100
        self.fits = options[0].vectors <= most
        self.lifting = min(
            (o for o in options if o.vectors <= most), key=self._cycles, default=options[0]
        )

    def _cycles(self, lifting: Lifting) -> float:
        reconstruction = lifting.order * costs.approximant_term(lifting.outputs + 1, lifting.order)
        return self.basis.setup_cycles + lifting.terms * self.basis.step_cycles + reconstruction

    def estimate(self, point_cycles: float = 0) -> Estimate:
        """If completing a denominator takes so many cycles."""
        lifting, points, bound = self.lifting, self.bounds.points, self.bounds.magnitude
        primes, seconds = estimate_wide(
            bound, self.basis.ceiling, self._cycles(lifting) + point_cycles
        )
        seconds += costs.lifting_setup(self.basis.arcs.size, len(self.basis.arcs.tails))
        return Estimate(
            method="lifting",
            points=points,
            primes=primes,
            seconds=seconds + points * costs.remaindering(2 * primes),
            memory=points * (24 * primes + 200) + 128 * (lifting.vectors + self.basis.vectors),
        )

    def run(self, workers: Workers) -> Terms:
        arcs = self.basis.arcs
        order, lengths, *_ = fill_reducing(
            arcs.size - 1, *laplacian(arcs, 0 * arcs.weights).pattern
        )
        whole = laplacian(arcs, arcs.weights).permuted(order, order)
        point = costs.wide_factorisation(whole.size, float((lengths**2).sum()))
        lifting = replace(self.lifting, most_missing=int(self._cycles(self.lifting) / point))
        return self._lifted(lifting, whole, point, workers)

    def _lifted(self, lifting: Lifting, whole: Matrix, point: float, workers: Workers) -> Terms:
        """If the denominator falls far short, this lifts again with more points, or evaluates."""
        from polydet.kernels.wide._denominator import Denominators, Incomplete
        from polydet.linalg._primes import Unlucky, from_lucky_primes, wide_job

        request, points = self.request, lifting.transform_points
        seconds = self._cycles(lifting) / costs.LANE_CYCLES
        compute = Denominators(lifting, whole).determinant
        job = wide_job(_subject(request), compute, points, lifting.degree + 1, seconds)
        try:
            primes = wide_primes(points, self.basis.ceiling)
            return terms_from(
                from_lucky_primes(job, primes, 0, self.bounds.magnitude, workers), self.bounds.low
            )
        except Unlucky:
            missing = lifting.degree
        except Incomplete as error:
            (missing,) = error.args
        plans = [_modular.METHOD.plan(request)]
        if missing < lifting.degree:
            again = partial(self._lifted, replace(lifting, most_missing=missing), whole, point)
            plans.append(Plan(self.estimate(missing * point), again))
        return run_within_limits(min(plans, key=lambda plan: plan.estimate.seconds), workers)


def _plan(request: Request) -> Plan[Terms]:
    count = _Count(request)
    if not count.fits:
        return Plan.impossible("lifting", request.bounds.points)
    return Plan(count.estimate(), count.run)


LIFTING = Method("lifting", _plan, _applies, compiled=True, slow_pricing=True, subject=_subject)
