"""The exact determinant by evaluation and interpolation modulo small primes.

Kernels are imported where they are used, so that pricing this method does not load Numba.
"""

from dataclasses import replace
from functools import partial
from math import log2
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet._arrays import Array, largest, permutation_sign
from polydet._bounds import Bounds
from polydet._limits import IMPOSSIBLE, Estimate, capped
from polydet._matrix import Matrix
from polydet._methods.plan import Plan, Terms
from polydet._methods.schedule import Schedule, schedule
from polydet._primes import MAX_POINTS, Grid, choose_grid, prime_ceiling
from polydet._running.job import Job, residues
from polydet._running.meter import revise
from polydet._running.workers import Workers
from polydet.interpolation._costs import TRANSFORM_SECONDS, remaindering_seconds

if TYPE_CHECKING:
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator

# From this many points on, it pays to count first and use the count as the bound.
_COUNT_FIRST = 256

# The plain elimination for the check costs as much as this many points in the kernel.
_PLAIN_POINTS = 50

# An inverse costs three determinants, and more to write out.
INVERSE_EFFORT = 4


def plan(matrix: Matrix, bounds: Bounds) -> Plan[Terms]:
    chosen = schedule(matrix, min(bounds.points, 2 * MAX_POINTS) * count_primes(matrix, bounds))
    return Plan(estimate(chosen, bounds), partial(determinant, matrix, chosen, bounds))


def estimate(chosen: Schedule, bounds: Bounds, effort: float = 1, results: int = 1) -> Estimate:
    """For `results` polynomials, whose values take `effort` times as long as a determinant's."""
    matrix = chosen.matrix
    points, primes = capped(bounds.points), count_primes(matrix, bounds)
    seconds = (
        preparation_seconds(matrix, primes)
        + (points * primes + _PLAIN_POINTS) * effort * chosen.seconds_per_point
        + results * points * (primes * TRANSFORM_SECONDS + remaindering_seconds(primes))
    )
    return Estimate(
        method="modular",
        points=bounds.points,
        primes=primes,
        seconds=seconds if points <= MAX_POINTS else IMPOSSIBLE,
        memory=results * points * (16 * primes + 200)
        + 256 * effort * chosen.slots
        + 150 * len(matrix.rows),
    )


def count_primes(matrix: Matrix, bounds: Bounds) -> int:
    bits = (bounds.magnitude - bounds.lowest).bit_length()
    return len(matrix.parts) * (1 + int(bits / log2(prime_ceiling(matrix.size))))


def preparation_seconds(matrix: Matrix, primes: int) -> float:
    """The probe, the layout, and finding each prime and the coefficients' residues modulo it."""
    limbs = largest(matrix.parts[0]).bit_length() // 24
    terms = len(matrix.rows) * (
        1e-7 + (limbs > 1) * 1e-6 + primes * (limbs > 0) * (4 + limbs) * 8e-10
    )
    return 8e-4 + terms + primes * 4e-5


def determinant(matrix: Matrix, chosen: Schedule, bounds: Bounds, workers: Workers) -> Terms:
    """Probe, evaluate, interpolate, check."""
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator

    probe = Probe.of(chosen.matrix)
    if probe.echelon.rank < matrix.size and has_rank(chosen.matrix, probe, bounds, workers):
        return {}
    pivoted, sign = in_pivot_order(chosen.matrix, probe)
    evaluator = Evaluator(pivoted, head=chosen.head)

    def coefficients(bounds: Bounds) -> list[Any]:
        subject, values = ("determinant", matrix.identity), partial(_determinants, evaluator, sign)
        grid = grid_for(evaluator, bounds)
        job = Job(subject, values, grid, chosen.seconds_per_point, residues())
        return reconstruct(job, bounds, workers)

    if bounds.counting and bounds.points >= _COUNT_FIRST:
        priced, count = bounds, coefficients(replace(bounds, low=0, high=0))[0]
        bounds = replace(bounds, magnitude=count)
        revise(estimate(chosen, bounds).seconds - estimate(chosen, priced).seconds)
    result = coefficients(bounds)
    probe.check(result, bounds.low, probe.echelon.determinant)
    return {k: c for k, c in enumerate(result, bounds.low) if c}


def _determinants(evaluator: "Evaluator", sign: int, grid: Grid, span: range) -> Array:
    return sign * evaluator.determinants(grid, span)


def adjugate(matrix: Matrix, bounds: Bounds, workers: Workers) -> list[list[Terms]]:
    """The adjugate, given bounds on the minors of order n - 1. Quick unless `matrix` is singular.

    A minor of [[A, I], [I, 0]] that borders A with row i and column j is -adj(A)[i, j].
    """
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator
    from polydet.evaluation._plain import adjugate_plainly

    n, probe = matrix.size, Probe.of(matrix)
    pivoted, sign = in_pivot_order(matrix, probe)
    inner, rows, columns = np.arange(n), probe.echelon.rows, probe.echelon.columns
    border = np.concatenate((inner, n + columns)), np.concatenate((n + rows, inner))
    evaluator = Evaluator(pivoted.plus(*border, 0, 1), n)
    job = Job(
        ("adjugate", matrix.identity),
        partial(_adjugates, matrix, evaluator, sign),
        grid_for(evaluator, bounds),
        INVERSE_EFFORT * Schedule.dense(matrix).seconds_per_point,
        residues(n, n),
    )
    result = reconstruct(job, bounds, workers)
    entries = []
    for at, expected in enumerate(adjugate_plainly(matrix, probe.place).ravel().tolist()):
        probe.check(result[at :: n * n], bounds.low, expected)
        entries.append({k: c for k, c in enumerate(result[at :: n * n], bounds.low) if c})
    return [entries[n * i : n * (i + 1)] for i in range(n)]


def _adjugates(matrix: Matrix, bordered: "Evaluator", sign: int, grid: Grid, span: range) -> Array:
    from polydet.evaluation._plain import adjugate_plainly

    _, minors, failures = bordered.bordered_minors(grid, span)
    minors *= -sign
    for lane, place in failures.items():
        minors[lane] = adjugate_plainly(matrix, place)
    return minors


def has_rank(matrix: Matrix, probe: "Probe", bounds: Bounds, workers: Workers) -> bool:
    """Whether the rank stays at most the probe's on a whole grid.

    If so, every larger minor that obeys `bounds` is proved to be the zero polynomial.
    """
    from polydet.evaluation._modular import Evaluator

    evaluator = Evaluator(in_pivot_order(matrix, probe)[0], probe.echelon.rank)
    job = Job(
        ("rank above", matrix.identity, probe.echelon.rank),
        partial(_rank_rises, evaluator),
        grid_for(evaluator, bounds),
        Schedule.dense(matrix).seconds_per_point,
        np.dtype("u1"),
    )
    return not workers.gather(job).any()


def _rank_rises(evaluator: "Evaluator", grid: Grid, span: range) -> Array:
    from polydet.evaluation._plain import eliminate_plainly

    _, minors, failures = evaluator.bordered_minors(grid, span)
    rises = np.asarray(minors.any(axis=(1, 2)))
    for lane, place in failures.items():
        rises[lane] = eliminate_plainly(evaluator.matrix, place).rank > evaluator.pivots
    return rises


def in_pivot_order(matrix: Matrix, probe: "Probe") -> tuple[Matrix, int]:
    """The matrix with leading minors that are not identically zero, and the sign that costs."""
    rows, columns = probe.echelon.rows, probe.echelon.columns
    if np.array_equal(rows, columns) and np.all(rows[1:] > rows[:-1]):
        return matrix, 1
    return matrix.permuted(rows, columns), permutation_sign(rows) * permutation_sign(columns)


def grid_for(evaluator: "Evaluator", bounds: Bounds) -> Grid:
    modulus = bounds.magnitude - bounds.lowest
    return choose_grid(bounds.points, modulus, evaluator.ceiling, evaluator.matrix.is_gaussian)


def reconstruct(job: Job, bounds: Bounds, workers: Workers) -> list[Any]:
    """The coefficients of the polynomials within `bounds` whose values are the job's rows."""
    from polydet.interpolation._integers import interpolate_integers

    return interpolate_integers(workers.gather(job), job.grid, bounds, workers)
