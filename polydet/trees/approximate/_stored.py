"""The whole circles that a checkpoint of approximate counts may hold.

Such a checkpoint files each circle under its slope and its window. So these are found by the rule
that wrote them: a slope every 1.5 standard deviations, and a circle at every fourth.
"""

from collections.abc import Iterator
from functools import partial
from math import sqrt
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.rings._primes import Grid
from polydet.runtime._job import Job
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees.approximate._profile import Profile
from polydet.trees.approximate._spectrum import Spectrum
from polydet.trees.approximate._tilted import Tilted, rotations

_STEP, _STRIDE, _MARGIN = 1.5, 4, 24

# The probability that may lie beyond each end of a window.
STORED_TAIL = 1e-13


def stored_circles(tilted: Tilted, workers: Workers) -> Iterator[tuple[range, Spectrum | None]]:
    """Yield each circle's window, and its values if the checkpoint has begun them."""
    from scipy import fft

    rows = [*reversed(_outwards(tilted, -1)[1:]), *_outwards(tilted, 1)]
    if not rows:
        return
    profile = Profile(tilted.span, *np.array(rows).T)
    network = tilted.network
    for k in sorted({0, *range(profile.middle % _STRIDE, len(rows), _STRIDE), len(rows) - 1}):
        slope, level, _ = rows[k]
        window = profile.window(k, STORED_TAIL)
        length = 16 * fft.next_fast_len(-(-(len(window) + _MARGIN) // 16))
        subject: tuple[Any, ...] = "angles", network.identity, slope, tilted.low + window.start
        subject += () if network.logs is None else (network.logs,)
        if not workers.has_begun(partial(tuple, subject)):
            yield window, None
            continue
        compute = partial(_values, tilted, slope, level, window.start)
        grid = Grid.numbered(length // 2)
        values = workers.gather(Job(subject, compute, grid, tilted.seconds, np.dtype("<c16")))
        angles = np.arange(grid.size)
        ones = np.ones(grid.size)
        values = values * rotations(window.start, 2 * angles + 1, length)
        yield window, Spectrum(slope, level, length, angles, ones, ones, grid.size, values)


def _values(
    tilted: Tilted, slope: float, level: float, first: int, grid: Grid, span: range
) -> Array:
    odd, length = 2 * np.arange(span.start, span.stop) + 1, 2 * grid.size
    return tilted.on_circle(slope, level, length, odd) * rotations(-first, odd, length)


def _outwards(tilted: Tilted, direction: int) -> list[tuple[float, float, float]]:
    """List slopes with their levels and means, until the extreme count outweighs all others."""
    rows: list[tuple[float, float, float]] = []
    slope = 0.0
    end = tilted.span * (direction > 0)
    while True:
        level, mean = tilted.on_axis(np.array([slope]))[0].tolist()
        if np.isnan(level):
            return rows
        rows.append((slope, level, mean))
        if not tilted.span:
            return rows
        if len(rows) > 1 and abs((level - rows[-2][1]) / (slope - rows[-2][0]) - end) < 0.05:
            return rows
        slope += direction * float(f"{_STEP / max(_deviation(tilted, slope), 1.5):.2e}")


def _deviation(tilted: Tilted, slope: float) -> float:
    """|P| falls like exp(-(deviation·angle)²/2). Take the first angle at which that shows."""
    from polydet.kernels.floating._star_mesh import pivots_at

    turns = np.append(0, np.geomspace(0.1 / (tilted.span + 1), 0.02, MAX_LANES - 1))
    phases = np.exp(2j * np.pi * tilted.weights[:, None] * turns)
    with np.errstate(all="ignore"):
        pivots = pivots_at(
            *tilted.order.arrays, tilted.conductances(slope)[0], tilted.kinds, phases
        )
        decays = -np.log(abs(pivots) / pivots[:, :1].real).sum(axis=0)
    k = int(np.argmax(np.append(decays[:-1] > 1e-4, True)))
    return sqrt(2 * max(decays[k], 0)) / (2 * np.pi * float(turns[k]))
