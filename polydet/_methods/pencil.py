"""The exact determinant of A + xB, as one characteristic polynomial for each prime.

That takes about 3n³ multiplications a prime, where n + 1 determinants would take n⁴/3.
"""

from functools import partial

from polydet._bounds import Bounds
from polydet._limits import Estimate
from polydet._matrix import Matrix
from polydet._methods import modular
from polydet._methods.plan import Plan, Terms
from polydet._methods.schedule import Schedule
from polydet._primes import choose_grid, prime_ceiling
from polydet._running.job import Job, residues
from polydet._running.workers import Workers


def applies(matrix: Matrix) -> bool:
    return int(matrix.exponents.max(initial=0)) == 1 and not matrix.is_gaussian


def plan(matrix: Matrix, bounds: Bounds) -> Plan[Terms]:
    primes = modular.count_primes(matrix, bounds)
    seconds = modular.preparation_seconds(matrix, primes) + (primes + 1) * _seconds_per_prime(
        matrix.size
    )
    memory = 400 * matrix.size**2 + 16 * matrix.size * primes
    estimate = Estimate(method="pencil", primes=primes, seconds=seconds, memory=memory)
    return Plan(estimate, partial(determinant, matrix, bounds))


def _seconds_per_prime(n: int) -> float:
    return 1e-5 + 2.5e-8 * n**2 + 2.5e-10 * n**3


def determinant(matrix: Matrix, bounds: Bounds, workers: Workers) -> Terms:
    from polydet._methods.check import Probe
    from polydet.evaluation._pencil import Pencil
    from polydet.interpolation._integers import from_residues

    n, probe = matrix.size, Probe.of(matrix)
    if probe.echelon.rank < n:
        return modular.determinant(matrix, Schedule.dense(matrix), bounds, workers)
    grid = choose_grid(1, bounds.magnitude - bounds.lowest, prime_ceiling(2 * n + 1))
    subject, compute = ("coefficients", matrix.identity), Pencil(matrix).determinants
    job = Job(subject, compute, grid, _seconds_per_prime(n), residues(n + 1), multiple=1)
    result = from_residues(workers.gather(job), grid.circles, bounds.lowest, workers)
    probe.check(result, 0, probe.echelon.determinant)
    return {k: c for k, c in enumerate(result) if c}
