"""Cramer's rule in one variable, by power series.

Once det A is known, the numerators N solve A·N = det A·B, and their terms follow one from another.
That takes one elimination for each prime, where evaluation takes one for each point.
"""

from functools import partial
from math import comb
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Integers, integers
from polydet.base._limits import Estimate, capped
from polydet.linalg._planner import Method
from polydet.linalg._schedule import count_primes
from polydet.linalg.several import _solutions
from polydet.linalg.several._system import Cramer, System
from polydet.rings._bounds import Bounds, minor_bound, minor_range
from polydet.rings._flint import DenseRing, Element
from polydet.rings._primes import WORD_PRIMES, choose_grid, prime_ceiling
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._progress import advance
from polydet.runtime._workers import Workers


def _applies(system: System) -> bool:
    ring = system.matrix.ring
    return (
        system.is_invertible
        and isinstance(ring, DenseRing)
        and (ring.modulus or 0) < WORD_PRIMES.stop
    )


def _plan(system: System) -> Plan[Cramer]:
    matrix, n, modulus = system.matrix.packed, system.size, system.matrix.ring.modulus
    bounds = Bounds(0, minor_range(matrix, n, matrix.exponents)[1], minor_bound(matrix, n))
    terms = capped(bounds.points)
    degree = int(matrix.exponents.max())
    primes = 1 if modulus else count_primes(matrix, bounds)
    each = costs.series_solution(n, system.sides, degree, terms, word=(modulus or 0) in WORD_PRIMES)
    numbers = n * system.sides * terms
    first = system.matrix.square.plan_packed()
    estimate = Estimate(
        method="series",
        points=bounds.points,
        primes=primes,
        seconds=first.estimate.seconds + primes * each + numbers * costs.remaindering(primes),
        memory=first.estimate.memory + numbers * (16 * primes + 200) + 60 * n**2 * (degree + 1),
    )
    return Plan(estimate, partial(_cramer, system, first, bounds, each))


def _cramer(
    system: System, first: Plan[Element], bounds: Bounds, seconds: float, workers: Workers
) -> Cramer:
    from polydet.interpolation.modular._integers import from_residues
    from polydet.kernels.modular._power_series import SeriesSolver

    ring, n = system.matrix.ring, system.size
    assert isinstance(ring, DenseRing)
    determinant = first.run(workers)
    points = range(min(ring.modulus or bounds.points, bounds.points))
    origin = next((x for x in points if determinant(x) != 0), None)
    if origin is None:
        return run_within_limits(_solutions.METHOD.plan(system), workers)

    # The series is in powers of x - origin, which can double a coefficient for each degree.
    coefficients = list(map(int, _moved(determinant, origin, ring).coeffs()))
    coefficients += [0] * (bounds.points - len(coefficients))
    entries = _dense(system, origin)
    solver = SeriesSolver(entries[:, :n].transpose(0, 2, 1), entries[:, n:], integers(coefficients))
    if ring.modulus:
        numbers = solver.modulo(ring.modulus).tolist()
        advance(seconds)
    else:
        magnitude = bounds.magnitude * (
            bounds.points * (origin + 1) ** bounds.high if origin else 1
        )
        grid = choose_grid(1, 2 * magnitude, prime_ceiling(n + 1), coprime_to=coefficients[0])
        row = residues(n * system.sides * bounds.points)
        job = Job(_subject(system), solver.solutions, grid, seconds, row, multiple=1)
        numbers = from_residues(workers.gather(job), grid.circles, -magnitude, workers)

    def numerator(unknown: int, side: int) -> Element:
        start = side * n * bounds.points
        own = numbers[start + unknown : start + n * bounds.points : n]
        return _moved(ring.from_coefficients(own), -origin, ring)

    return Cramer(determinant, [[numerator(j, k) for k in range(system.sides)] for j in range(n)])


def _moved(polynomial: Element, origin: int, ring: DenseRing) -> Element:
    return polynomial(ring.from_coefficients([origin, 1])) if origin else polynomial


def _dense(system: System, origin: int) -> Integers:
    """Return the coefficients of [A B] in powers of x - origin, by row, column and power."""
    matrix = system.matrix.packed
    powers = range(int(matrix.exponents.max()) + 1)
    entries = np.zeros((*system.matrix.shape, len(powers)), matrix.coefficients.dtype)
    entries[matrix.rows, matrix.columns, matrix.exponents] = matrix.coefficients
    if not origin:
        return entries
    binomials = [[comb(k, j) * origin ** max(k - j, 0) for j in powers] for k in powers]
    return integers(entries.astype(object) @ np.array(binomials, dtype=object))


def _subject(system: System) -> tuple[Any, ...]:
    return "series solution", system.matrix.packed.identity, system.size


METHOD = Method("series", _plan, _applies, compiled=True, subject=_subject)
