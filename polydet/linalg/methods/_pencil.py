"""The exact determinant of A + xB, as one characteristic polynomial for each prime.

That takes about 3n³ multiplications a prime, where n + 1 determinants would take n⁴/3.
"""

from functools import partial
from typing import Any

from polydet.base import _costs as costs
from polydet.base._limits import Estimate
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import Schedule, count_primes, setup_seconds
from polydet.rings._primes import choose_grid, prime_ceiling
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers


def _applies(request: Request) -> bool:
    return int(request.matrix.exponents.max(initial=0)) == 1 and not request.matrix.is_gaussian


def _plan(request: Request) -> Plan[Terms]:
    n, primes = request.matrix.size, count_primes(request.matrix, request.bounds)
    seconds = setup_seconds(request.matrix, primes) + (primes + 1) * costs.pencil_prime(n)
    memory = 400 * n**2 + 16 * n * primes
    estimate = Estimate(method="pencil", primes=primes, seconds=seconds, memory=memory)
    return Plan(estimate, partial(_determinant, request))


def _subject(request: Request) -> tuple[Any, ...]:
    return "coefficients", request.matrix.identity


def _determinant(request: Request, workers: Workers) -> Terms:
    from polydet.evaluation.modular._pencil import Pencil
    from polydet.interpolation.modular._integers import from_residues
    from polydet.linalg._interpolation import determinant
    from polydet.linalg._probe import Probe

    matrix, bounds = request.matrix, request.bounds
    n, probe = matrix.size, Probe.of(matrix)
    if probe.echelon.rank < n:
        return determinant(matrix, Schedule.dense(matrix), bounds, workers)
    grid = choose_grid(1, bounds.magnitude - bounds.lowest, prime_ceiling(2 * n + 1))
    compute, seconds = Pencil(matrix).determinants, costs.pencil_prime(n)
    job = Job(_subject(request), compute, grid, seconds, residues(n + 1), multiple=1)
    result = from_residues(workers.gather(job), grid.circles, bounds.lowest, workers)
    probe.check(result, 0, probe.echelon.determinant)
    return terms_from(result)


METHOD = Method("pencil", _plan, _applies, compiled=True, subject=_subject)
