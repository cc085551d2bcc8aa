"""The exact determinant by evaluation and interpolation modulo small primes.

Kernels are imported where they are used, so that pricing this method does not load Numba.
"""

from collections.abc import Callable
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
from polydet._tasks import PACK, Workers

if TYPE_CHECKING:
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator

# From this many points on, it pays to count first and use the count as the bound.
_COUNT_FIRST = 256

# The plain elimination for the check costs as much as this many points in the kernel.
_PLAIN_POINTS = 50


def plan(matrix: Matrix, bounds: Bounds) -> Plan[Terms]:
    chosen = schedule(matrix, min(bounds.points, 2 * MAX_POINTS) * count_primes(matrix, bounds))
    return Plan(estimate(chosen, bounds), partial(determinant, chosen, bounds))


def estimate(chosen: Schedule, bounds: Bounds, effort: float = 1, results: int = 1) -> Estimate:
    """For `results` polynomials, whose values take `effort` times as long as a determinant's."""
    matrix = chosen.matrix
    points, primes = capped(bounds.points), count_primes(matrix, bounds)
    seconds = (
        preparation_seconds(matrix, primes)
        + (points * primes + _PLAIN_POINTS) * effort * chosen.seconds_per_point
        + results * points * (5e-7 + primes * (4e-8 + 1e-10 * min(primes, 500)))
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


def determinant(chosen: Schedule, bounds: Bounds, workers: Workers) -> Terms:
    """Probe, evaluate, interpolate, check."""
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator

    matrix = chosen.matrix
    probe = Probe.of(matrix)
    if probe.echelon.rank < matrix.size and has_rank(matrix, probe, bounds, workers):
        return {}
    pivoted, sign = in_pivot_order(matrix, probe)
    evaluator = Evaluator(pivoted, head=chosen.head)

    def coefficients(bounds: Bounds) -> list[Any]:
        def values(grid: Grid, span: range) -> Array:
            return sign * evaluator.determinants(grid, span)

        return reconstruct(values, evaluator, bounds, workers)

    if bounds.counting and bounds.points >= _COUNT_FIRST:
        bounds = replace(bounds, magnitude=coefficients(replace(bounds, low=0, high=0))[0])
    result = coefficients(bounds)
    probe.check(result, bounds.low, probe.echelon.determinant)
    return {k: c for k, c in enumerate(result, bounds.low) if c}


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

    def values(grid: Grid, span: range) -> Array:
        _, minors, failures = evaluator.bordered_minors(grid, span)
        minors *= -sign
        for lane, place in failures.items():
            minors[lane] = adjugate_plainly(matrix, place)
        return minors

    result = reconstruct(values, evaluator, bounds, workers)
    entries = []
    for at, expected in enumerate(adjugate_plainly(matrix, probe.place).ravel().tolist()):
        probe.check(result[at :: n * n], bounds.low, expected)
        entries.append({k: c for k, c in enumerate(result[at :: n * n], bounds.low) if c})
    return [entries[n * i : n * (i + 1)] for i in range(n)]


def has_rank(matrix: Matrix, probe: "Probe", bounds: Bounds, workers: Workers) -> bool:
    """Whether the rank stays at most the probe's on a whole grid.

    If so, every larger minor that obeys `bounds` is proved to be the zero polynomial.
    """
    from polydet.evaluation._modular import Evaluator
    from polydet.evaluation._plain import eliminate_plainly

    rank, (pivoted, _) = probe.echelon.rank, in_pivot_order(matrix, probe)
    evaluator = Evaluator(pivoted, rank)

    def holds(grid: Grid, span: range) -> bool:
        _, minors, failures = evaluator.bordered_minors(grid, span)
        for lane, place in failures.items():
            minors[lane] = eliminate_plainly(pivoted, place).rank > rank
        return not minors.any()

    grid, spans = _tasks(evaluator, bounds, workers)
    return all(workers.map(partial(holds, grid), spans))


def in_pivot_order(matrix: Matrix, probe: "Probe") -> tuple[Matrix, int]:
    """The matrix with leading minors that are not identically zero, and the sign that costs."""
    rows, columns = probe.echelon.rows, probe.echelon.columns
    if np.array_equal(rows, columns) and np.all(rows[1:] > rows[:-1]):
        return matrix, 1
    return matrix.permuted(rows, columns), permutation_sign(rows) * permutation_sign(columns)


def reconstruct(
    values: Callable[[Grid, range], Array], evaluator: "Evaluator", bounds: Bounds, workers: Workers
) -> list[Any]:
    """The coefficients of the polynomials within `bounds` that have these values."""
    from polydet.interpolation._integers import interpolate_integers

    grid, spans = _tasks(evaluator, bounds, workers)
    everywhere = np.concatenate(list(workers.map(partial(values, grid), spans)))
    return interpolate_integers(everywhere, grid, bounds, workers)


def _tasks(evaluator: "Evaluator", bounds: Bounds, workers: Workers) -> tuple[Grid, list[range]]:
    matrix, modulus = evaluator.matrix, bounds.magnitude - bounds.lowest
    grid = choose_grid(bounds.points, modulus, evaluator.ceiling, matrix.is_gaussian)
    return grid, workers.split(grid.size, grid.size * evaluator.seconds_per_point, PACK)
