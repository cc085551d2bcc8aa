"""The determinant at roots of unity in double precision (Hromčík and Šebek), with error bounds."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._errors import LimitError, PrecisionError
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.interpolation.floating._circles import Circles
from polydet.kernels.floating._doubles import CircleEvaluator, transform_roundings
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._extended import Extended, ldexp
from polydet.rings._gaussian import gaussian
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers

# Exponents times the fraction of a slope must stay exact in a double.
_MAX_EXPONENT = 2**23

# Circles are added for any gain while the work so far is below this many seconds, as estimated.
# After that, only for coefficients whose bound leaves them fewer than `_ENOUGH_BITS` bits. The true
# error is commonly 15 bits below the bound.
_CHEAP_SECONDS = 0.02
_ENOUGH_BITS = 10

_MAX_CIRCLES = 300


def plan(matrix: Matrix, low: int, high: int) -> Plan[tuple[Terms, dict[int, float]]]:
    """Plan the coefficients of x^low … x^high as doubles, and bounds on their errors."""
    sign, blocks = diagonal_blocks(matrix)
    run = partial(_resolve, blocks, low, high)
    return Plan(_estimate(blocks, low, high), run).then(partial(_as_doubles, sign))


def _plan_integers(request: Request) -> Plan[Terms]:
    """Plan integer coefficients, which the error bounds must prove."""
    matrix, bounds = request.matrix, request.bounds

    def integers(circles: Circles) -> Terms:
        if circles.errors.max() >= -1:
            raise PrecisionError(
                "doubles cannot prove these integers, since the error may reach "
                f"2^{circles.errors.max():.0f}; use the method 'modular' (the default) or 'mp'"
            )
        rounded = np.rint(ldexp(*circles.values)).tolist()
        whole = (int(c) if circles.real else gaussian(int(c.real), int(c.imag)) for c in rounded)
        return terms_from(whole, bounds.low)

    run = partial(_resolve, [matrix], bounds.low, bounds.high)
    return Plan(_estimate([matrix], bounds.low, bounds.high), run).then(integers)


def _estimate(blocks: list[Matrix], low: int, high: int) -> Estimate:
    points = capped(high - low + 1)
    entries = [len(block.entry_starts) for block in blocks]
    per_point = sum(costs.complex_lu(block.size) for block in blocks) + costs.FFT_ENTRY * sum(
        entries
    )
    seconds = 2 * points * (per_point + 2e-6) + 6 * costs.FFT_CIRCLE * len(blocks)
    feasible = max(high, *(block.exponents.max() for block in blocks)) < _MAX_EXPONENT
    return Estimate(
        method="fft",
        points=high - low + 1,
        seconds=seconds if feasible else IMPOSSIBLE,
        memory=points * (300 + 24 * max(entries)) + 256 * max(block.size for block in blocks) ** 2,
    )


def _resolve(blocks: list[Matrix], low: int, high: int, workers: Workers) -> Circles:
    """Start on the unit circle, resolve the lowest and highest terms, then refine between them."""
    evaluator = CircleEvaluator(blocks, high - low + 1)
    sample = partial(evaluator.sample, workers=workers)
    circles = Circles(sample, transform_roundings, evaluator.real, np.arange(low, high + 1))
    circles.add(0)
    if high > low:
        for direction in (-1, 1):
            for slope in _outwards(circles, direction, evaluator):
                circles.add(direction * slope)
    while len(circles.slopes) < _MAX_CIRCLES:
        spent = (
            circles.points * evaluator.seconds_per_point + len(circles.slopes) * costs.FFT_CIRCLE
        )
        if (best := circles.next_slope(np.inf if spent < _CHEAP_SECONDS else _ENOUGH_BITS)) is None:
            break
        circles.add(best)
    if not np.all(circles.errors < np.inf):
        raise PrecisionError("the elimination overflowed in doubles; use the method 'mp'")
    return circles


def _outwards(circles: Circles, direction: int, evaluator: CircleEvaluator) -> Iterator[float]:
    """Slopes of ever smaller or larger circles, until the lowest or highest term is resolved."""

    def unresolved() -> bool:
        return (0 if direction < 0 else len(circles.exponents) - 1) not in circles.resolved

    if unresolved():  # On this circle the extreme term dominates, unless it cancels.
        yield 2 * evaluator.size * evaluator.spread + 512
    slope = max(1, 8 * evaluator.size) / len(circles.exponents)
    while unresolved() and slope < 2 * evaluator.spread + 64:
        yield slope
        slope *= 3


def _as_doubles(sign: int, circles: Circles) -> tuple[Terms, dict[int, float]]:
    """A coefficient that cannot be told from zero becomes zero, and its error grows to match."""
    sizes = circles.values.log2()
    noise = sizes <= circles.errors
    logs = np.where(noise, np.logaddexp2(sizes, circles.errors), circles.errors)
    values = ldexp(
        *Extended(np.where(noise, 0, sign * circles.values.mantissas), circles.values.powers)
    )
    with np.errstate(over="ignore", under="ignore"):
        errors = np.exp2(logs) + 1e-323  # The least doubles cover a value that underflows.
    if not (np.isfinite(values) & np.isfinite(errors)).all() or not (values.any() or noise.all()):
        raise LimitError(
            f"coefficients of about 2^{np.logaddexp2(sizes, logs).max():.0f} are beyond the range "
            "of doubles; use the method 'mp', or scale the matrix"
        )
    exponents = circles.exponents.tolist()
    terms: dict[int, Any] = {k: c for k, c in zip(exponents, values.tolist(), strict=True) if c}
    return terms, dict(zip(exponents, errors.tolist(), strict=True))


METHOD = Method("fft", _plan_integers, automatic=False)
