"""`rank`."""

from functools import partial
from typing import Any

import numpy as np

from polydet._arrays import Array
from polydet._bounds import Bounds, line_maxima, minor_bound, minor_range
from polydet._errors import InputError
from polydet._limits import Estimate, Limits, capped
from polydet._matrix import Matrix
from polydet._methods import bareiss, modular
from polydet._methods.choice import worth_compiling
from polydet._methods.plan import Plan, execute
from polydet._methods.schedule import Schedule
from polydet._packing import pack
from polydet._running.meter import advance
from polydet._running.watch import Settings, Watcher
from polydet._scalars import Precision
from polydet._wide import UNIT_ROUNDOFF, Wide, ldexp
from polydet.evaluation._long_prime import rank_and_determinant
from polydet.matrices._det import plan_det
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring

# The numerical rank looks at the points exp(2πi·k/_TURN) for these k, on a few circles.
_TURN, _STEPS = 2**31 - 1, (414_213_562, 732_050_807)


def rank(
    matrix: Any,
    *,
    method: str = "auto",
    modulus: int | None = None,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
) -> int:
    """The normal rank: the order of the largest minor that is not the zero polynomial.

    The matrix may be rectangular. For exact coefficients the rank is proved. For floats it is
    numerical, and so approximate: it counts the singular values, at a few points, that rounding
    to doubles cannot explain. With `method="modular"` or `"bareiss"`, floats count as exact.

    >>> rank("[1, x, 0; x, x^2, 0]")
    1
    """
    operand = as_operand(matrix)
    ring, settings = Ring.of(operand, method, modulus, None), Settings(workers, limits, progress)
    if method == "mp" or (method == "fft" and ring.modulus):
        raise InputError(f"the method {method!r} gives no such rank; use 'modular' or 'bareiss'")
    if ring.precision is not Precision.EXACT and method in ("auto", "fft"):
        return execute(_numerical(operand.matrix), settings)
    lifted, full = ring.lift(operand.matrix)[0], min(operand.shape)
    if not len(lifted.rows):
        return 0
    lifted = lifted.with_exponents(
        pack(lifted.exponents, 1, lambda _: (0, 0), search=False).exponents
    )
    bounds = _minors(lifted, range(1, full + 1))
    plain = Plan(
        bareiss.estimate(lifted, bounds), lambda _: bareiss.rank(lifted, bounds, ring.modulus)
    )
    if method == "bareiss" or (method == "auto" and not worth_compiling(plain.estimate.seconds)):
        return execute(plain, settings)
    if not ring.modulus:
        return _proved(lifted, full, settings)
    if bounds.high < ring.modulus:
        return _in_large_field(lifted, full, ring.modulus, bounds.high + 1, settings)
    if full == lifted.size and execute(plan_det(lifted, ring, method), settings):
        return full
    return execute(plain, settings)


def _minors(matrix: Matrix, orders: range) -> Bounds:
    """For the minors of all these orders: with exponents from 0 up, the last bounds the rest."""
    low, _ = minor_range(matrix, orders[0], matrix.exponents)
    _, high = minor_range(matrix, orders[-1], matrix.exponents)
    return Bounds(low, high, minor_bound(matrix, orders[-1]))


def _proved(matrix: Matrix, full: int, settings: Settings) -> int:
    """The rank at a random point is a lower bound. A whole grid shows that it is the rank."""
    from polydet._methods.check import Probe

    while (found := (probe := Probe.of(matrix)).echelon.rank) < full:
        bounds = _minors(matrix, range(found + 1, found + 2))
        proof = partial(modular.has_rank, matrix, probe, bounds)
        if execute(Plan(modular.estimate(Schedule.dense(matrix), bounds), proof), settings):
            break
    return found


def _in_large_field(matrix: Matrix, full: int, prime: int, points: int, settings: Settings) -> int:
    """A minor of degree below `points` that vanishes at that many points is zero."""
    each = 1e-4 + 1e-7 * matrix.size**3 + 2e-7 * len(matrix.rows)

    def largest_rank(xs: range) -> int:
        best = 0
        for x in xs:
            advance(each)
            if (best := max(best, rank_and_determinant(matrix, prime, x)[0])) == full:
                break
        return best

    def planned(xs: range) -> int:
        seconds = capped(xs.stop) * each
        estimate = Estimate(method="modular", points=xs.stop, primes=1, seconds=seconds)
        return execute(Plan(estimate, lambda _: largest_rank(xs)), settings)

    return full if planned(range(min(points, 4))) == full else planned(range(points))


def _numerical(matrix: Matrix) -> Plan[int]:
    if not len(matrix.rows):
        return Plan.known(0)
    n, wide = matrix.size, Wide.of(matrix.coefficients)
    spread = int(np.ptp(wide.powers)) + 1
    slopes = (0, -4, 4, -spread, spread) if matrix.exponents.dtype != object else (0,)

    def rank_on(slope: int, step: int) -> int:
        powers = wide.powers + (slope * matrix.exponents).astype(np.int64)
        powers -= line_maxima(n, matrix.rows, powers)[matrix.rows]
        powers -= line_maxima(n, matrix.columns, powers)[matrix.columns]
        angles = (matrix.exponents % _TURN).astype(np.int64) * step % _TURN / _TURN
        terms = ldexp(wide.mantissas, powers) * np.exp(2j * np.pi * angles)
        a: Array = np.zeros((n, n), dtype=complex)
        a[matrix.pattern] = np.add.reduceat(terms, matrix.entry_starts)
        scale = np.linalg.norm(np.add.reduceat(abs(terms), matrix.entry_starts))
        return int(np.linalg.matrix_rank(a, tol=8 * (n + 4) * UNIT_ROUNDOFF * scale))

    estimate = Estimate(method="fft", seconds=1e-8 * n**3, memory=64 * n**2)
    return Plan(
        estimate, lambda _: max(rank_on(slope, step) for slope in slopes for step in _STEPS)
    )
