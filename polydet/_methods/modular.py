"""The exact determinant by evaluation and interpolation modulo small primes.

Kernels are imported where they are used, so that pricing this method does not load Numba.
"""

from dataclasses import replace
from functools import partial
from math import log2
from typing import TYPE_CHECKING

import numpy as np

from polydet._arrays import permutation_sign
from polydet._bounds import Bounds
from polydet._limits import IMPOSSIBLE, Estimate, capped
from polydet._matrix import Matrix
from polydet._methods.plan import Plan, Terms
from polydet._primes import MAX_POINTS, choose_grid, prime_ceiling
from polydet._tasks import Workers

if TYPE_CHECKING:
    from polydet.evaluation._modular import Evaluator

# From this many points on, it pays to count first and use the count as the bound.
_COUNT_FIRST = 256


def plan(matrix: Matrix, bounds: Bounds) -> Plan[Terms]:
    points = capped(bounds.points)
    bits = (bounds.magnitude - bounds.lowest).bit_length()
    primes = 1 + int(bits / log2(prime_ceiling(matrix.size)))
    seconds = (
        5e-4
        + 1e-7 * len(matrix.rows)
        + points * primes * (_seconds_per_point(matrix) + 4e-8)
        + points * 3e-7
        + primes * 5e-5
    )
    estimate = Estimate(
        method="modular",
        points=bounds.points,
        primes=primes,
        seconds=seconds if points <= MAX_POINTS else IMPOSSIBLE,
        memory=points * (12 * primes + 200) + 128 * matrix.size**2 + 150 * len(matrix.rows),
    )
    return Plan(estimate, partial(determinant, matrix, bounds))


def _seconds_per_point(matrix: Matrix) -> float:
    n, triangles = matrix.size, 1 if matrix.is_symmetric else 2
    cycles = triangles * (n**3 / 5 + 4 * n**2 + len(matrix.rows)) + 200 * n
    return cycles / 25e9


def determinant(matrix: Matrix, bounds: Bounds, workers: Workers) -> Terms:
    """Probe, evaluate, interpolate, check."""
    from polydet._methods.check import Probe
    from polydet.evaluation._modular import Evaluator

    probe = Probe.of(matrix)
    rows, columns = probe.echelon.rows, probe.echelon.columns
    sign = permutation_sign(rows) * permutation_sign(columns)
    evaluator = Evaluator(
        matrix if np.array_equal(rows, columns) else matrix.permuted(rows, columns)
    )
    if bounds.counting and bounds.points >= _COUNT_FIRST:
        (count,) = _coefficients(evaluator, sign, replace(bounds, low=0, high=0), workers)
        bounds = replace(bounds, magnitude=count)
    coefficients = _coefficients(evaluator, sign, bounds, workers)
    probe.check(coefficients, bounds.low)
    return {k: c for k, c in enumerate(coefficients, bounds.low) if c}


def _coefficients(evaluator: "Evaluator", sign: int, bounds: Bounds, workers: Workers) -> list[int]:
    from polydet.interpolation._integers import interpolate_integers

    grid = choose_grid(bounds.points, bounds.magnitude - bounds.lowest, evaluator.ceiling)
    spans = workers.split(grid.size, grid.size * _seconds_per_point(evaluator.matrix), multiple=8)
    values = np.concatenate(list(workers.map(partial(evaluator.determinants, grid), spans)))
    values *= sign
    return interpolate_integers(values, grid, bounds, workers)
