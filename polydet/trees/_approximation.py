"""The logarithm of every count, from double-precision transforms on several circles.

On the circle of radius e^t, the counts a_k·e^(tk) / P(e^t) are a probability distribution, and a
transform gives them with a common absolute error. That resolves those within a few standard
deviations of its mean. Chernoff's bound, from P at other radii, says how short the transform
may be. Its outputs beyond that window should be zero, and so measure its noise.
"""

from dataclasses import dataclass
from functools import partial
from math import log, sqrt
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array, Floats, distinct
from polydet.base._errors import PrecisionError
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.networks._network import Network
from polydet.networks._spanning import kruskal
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.rings._primes import Circle, Grid
from polydet.runtime._job import Job
from polydet.runtime._plan import Plan
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees._elimination import EliminationOrder

MAX_RANGE = 2**25

# P is tabulated every 1.5 standard deviations, and every fourth radius gets a transform.
_STEP, _STRIDE = 1.5, 4

# The probability that may lie beyond each end of a window.
_TAIL = 1e-13

# The number of extra outputs that measure the noise, and the safety factor on their largest.
_MARGIN, _SAFETY = 24, 20

# Pivots stay between this and its inverse, so that their squares cannot overflow.
_EXTREME = 1e140


@dataclass(frozen=True, eq=False)
class Logarithms:
    """For each weight from the lowest: an estimate of log(count), and the log of its error."""

    values: Floats
    errors: Floats
    total: float


def plan_logarithms(network: Network, low: int, high: int) -> Plan[Logarithms]:
    """For a `usable` network with weights from 0 up, whose trees weigh `low` to `high`."""
    order, points = EliminationOrder(network), capped(high - low + 1)
    vectors = network.size + min(points, len(network.tails) / 8)
    seconds = costs.complex_star_mesh(order.updates, order.links, vectors)
    feasible = points <= MAX_RANGE and int(network.weights.max(initial=0)) < 2**30
    estimate = Estimate(
        method="approximate",
        points=high - low + 1,
        seconds=0.05 + (1.3 * points + 3000) * seconds if feasible else IMPOSSIBLE,
        memory=300 * order.links + 100 * points,
    )
    return Plan(estimate, lambda workers: _Circles(network, order, low, high, seconds).run(workers))


@dataclass(frozen=True, eq=False)
class _Radius:
    """The circle of radius e^slope."""

    slope: float
    sizes: Floats  # The conductances, up to a common factor.
    pivots: Floats
    level: float  # log(P(e^slope) / e^(slope·low))
    deviation: float


def _step(radius: _Radius) -> float:
    """The distance to the next circle, rounded so that every CPU takes the same circles."""
    return float(f"{_STEP / max(radius.deviation, 1.5):.2e}")


class _Circles:
    def __init__(
        self, network: Network, order: EliminationOrder, low: int, high: int, seconds: float
    ) -> None:
        self.network, self.arrays, self.seconds = network, order.arrays, seconds
        self.low, self.span = low, high - low
        logs = np.zeros(1) if network.logs is None else network.logs
        self.logs, self.common = logs - logs.mean(), (network.size - 1) * float(logs.mean())
        self.distinct, self.kinds = distinct(network.weights)
        # The conductances that matter are those of the lightest or the heaviest tree. Scale them to
        # about 1.
        trees = (network.weights[kruskal(network, sign * network.weights)] for sign in (1, -1))
        self.centres = [(int(tree.min()) + int(tree.max())) // 2 for tree in trees]

    def run(self, workers: Workers) -> Logarithms:
        count, middle = self.span + 1, self._radius(0.0)
        if middle is None:
            raise PrecisionError("the multiplicities are too far apart for approximate counts")
        below, above = workers.map(partial(self._outwards, middle), (-1, 1))
        table = [*reversed(below), middle, *above]
        values, errors = np.full(count, np.nan), np.full(count, np.inf)
        for k in sorted({0, *range(len(below) % _STRIDE, len(table), _STRIDE), len(table) - 1}):
            first, last = self._window(table[k], table)
            found, found_errors = self._transform(table[k], first, last, workers)
            better = np.flatnonzero(found_errors < errors[first : last + 1])
            values[first + better], errors[first + better] = found[better], found_errors[better]
        return Logarithms(values + self.common, errors + self.common, middle.level + self.common)

    def _pivots(self, sizes: Floats, turns: Array) -> Array:
        from polydet.kernels.floating._star_mesh import pivots_at

        return pivots_at(*self.arrays, sizes, self.kinds, np.exp(2j * np.pi * turns))

    def _radius(self, slope: float) -> _Radius | None:
        """The circle with this slope, or None if the conductances that matter would overflow."""
        network, weights, centre = self.network, self.network.weights, self.centres[slope > 0]
        with np.errstate(all="ignore"):
            sizes = np.exp(slope * (weights - centre) + self.logs)
            sizes[sizes < _EXTREME**-1.2] = 0
            turns = np.append(0, np.geomspace(0.1 / (self.span + 1), 0.02, MAX_LANES - 1))
            pivots = self._pivots(sizes, self.distinct[:, None] * turns)
            real = pivots[:, 0].real
            decays = -np.log(abs(pivots) / real[:, None]).sum(axis=0)
        if not np.all((real > 1 / _EXTREME) & (real < _EXTREME)):
            return None
        # |P| falls off like exp(-(deviation·angle)²/2). Take the first angle at which that shows.
        k = int(np.argmax(np.append(decays[:-1] > 1e-4, True)))
        deviation = sqrt(2 * max(decays[k], 0)) / (2 * np.pi * float(turns[k]))
        level = float(np.log(real).sum()) + slope * (centre * (network.size - 1) - self.low)
        return _Radius(slope, sizes, real, level, deviation)

    def _outwards(self, start: _Radius, direction: int) -> list[_Radius]:
        """Radii further and further out, until the extreme count outweighs all others."""
        found, last, end = [], start, self.span * (direction > 0)
        while self.span and (radius := self._radius(last.slope + direction * _step(last))):
            found.append(radius)
            if abs((radius.level - last.level) / (radius.slope - last.slope) - end) < 0.05:
                break
            last = radius
        return found

    def _window(self, radius: _Radius, table: list[_Radius]) -> tuple[int, int]:
        first, last = 0.0, float(self.span)
        for other in table:
            if step := other.slope - radius.slope:
                edge = (other.level - radius.level - log(_TAIL)) / step
                first, last = (first, min(last, edge)) if step > 0 else (max(first, edge), last)
        return int(first), int(np.ceil(last))

    def _values(self, radius: _Radius, shift: int, grid: Grid, span: range) -> Array:
        """P(z) / z^shift on a half circle, divided by its value at the angle 0."""
        odd, turn = 2 * np.arange(span.start, span.stop) + 1, 4 * grid.size
        with np.errstate(all="ignore"):
            pivots = self._pivots(radius.sizes, self.distinct[:, None] * odd % turn / turn)
            phases = np.exp(-2j * np.pi * (shift % turn * odd % turn) / turn)
            return (pivots / radius.pivots[:, None]).prod(axis=0) * phases

    def _transform(
        self, radius: _Radius, first: int, last: int, workers: Workers
    ) -> tuple[Floats, Floats]:
        """Logarithms of the counts in a window, and of their errors."""
        from scipy import fft

        # The angles are odd multiples of π/length. None has a low order, at which pivots vanish.
        width = last - first + 1
        length = 16 * fft.next_fast_len(-(-(width + _MARGIN) // 16))

        values = partial(self._values, radius, self.low + first)
        grid = Grid((Circle(0, length // 2, 0),))
        subject: tuple[Any, ...] = "angles", self.network.identity, radius.slope, self.low + first
        subject += () if self.network.logs is None else (self.network.logs,)
        half = workers.gather(Job(subject, values, grid, self.seconds, np.dtype("<c16")))
        twist = np.exp(-1j * np.pi * np.arange(length) / length)
        shares = 2 * (fft.fft(half, length) * twist).real / length
        roundings = 4 * UNIT_ROUNDOFF * (len(self.kinds) + np.log2(length))
        noise = (
            _SAFETY * abs(shares[width:]).max()
            + 2 * _TAIL
            + 2 * roundings * abs(half).sum() / length
        )
        scale = radius.level - radius.slope * np.arange(first, last + 1)
        # The logarithms that make up the scale are rounded too.
        drift = roundings + 8 * UNIT_ROUNDOFF * (
            abs(np.log(radius.pivots)).sum() + abs(radius.level) + abs(scale)
        )
        shares = np.maximum(shares[:width], 0)
        with np.errstate(all="ignore"):
            return np.log(shares) + scale, np.log(noise + drift * shares) + scale
