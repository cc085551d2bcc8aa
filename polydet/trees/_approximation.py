"""The logarithm of every count, from double-precision transforms on several circles.

On the circle of radius e^t, the counts a_k·e^(tk) / P(e^t) are a probability distribution, and a
transform gives them with a common absolute error. That resolves those within a few standard
deviations of its mean. Chernoff's bound, from P at other radii, says how short the transform
may be. Its outputs beyond that window should be zero, and so measure its noise.
"""

from dataclasses import dataclass
from functools import partial
from math import log, sqrt

import numpy as np

from polydet._arrays import Array, Floats, distinct
from polydet._limits import IMPOSSIBLE, Estimate, capped
from polydet._methods.plan import Plan
from polydet._primes import Circle, Grid
from polydet._running.job import Job
from polydet._running.threads import LANE_CYCLES, PACK
from polydet._running.workers import Workers
from polydet._wide import UNIT_ROUNDOFF
from polydet.trees._graph import Network
from polydet.trees._mesh import Mesh
from polydet.trees._spanning import kruskal

MAX_RANGE = 2**25

# P is tabulated every 1.5 standard deviations, and every fourth radius gets a transform.
_STEP, _STRIDE = 1.5, 4

# The probability that may lie beyond each end of a window.
_TAIL = 1e-13

# The outputs that measure the noise, and the factor by which any other is taken to exceed them.
_MARGIN, _SAFETY = 24, 20

# Pivots are kept this far inside the range of doubles, squared.
_EXTREME = 1e140


@dataclass(frozen=True, eq=False)
class Logarithms:
    """For each weight from the lowest: an estimate of log(count), and the log of its error."""

    values: Floats
    errors: Floats
    total: float


def plan_logarithms(network: Network, low: int, high: int) -> Plan[Logarithms]:
    """For a `usable` network with weights from 0 up, whose trees weigh `low` to `high`."""
    mesh, points = Mesh(network), capped(high - low + 1)
    cycles = (
        8 * mesh.updates
        + 40 * mesh.links
        + 400 * (network.size + min(points, len(network.tails) / 8))
    )
    seconds = cycles / LANE_CYCLES
    feasible = points <= MAX_RANGE and int(network.weights.max(initial=0)) < 2**30
    estimate = Estimate(
        method="approximate",
        points=high - low + 1,
        seconds=0.05 + (1.3 * points + 3000) * seconds if feasible else IMPOSSIBLE,
        memory=300 * mesh.links + 100 * points,
    )
    return Plan(estimate, lambda workers: _Circles(network, mesh, low, high, seconds).run(workers))


@dataclass(frozen=True, eq=False)
class _Radius:
    """The circle of radius e^slope."""

    slope: float
    sizes: Floats  # The conductances, up to a common factor.
    pivots: Floats
    level: float  # log(P(e^slope) / e^(slope·low))
    deviation: float


def _step(radius: _Radius) -> float:
    """To three digits, so that every CPU takes the same circles and can resume another's."""
    return float(f"{_STEP / max(radius.deviation, 1.5):.2e}")


class _Circles:
    def __init__(self, network: Network, mesh: Mesh, low: int, high: int, seconds: float) -> None:
        self.network, self.arrays, self.seconds = network, mesh.arrays, seconds
        self.low, self.span = low, high - low
        self.distinct, self.kinds = distinct(network.weights)
        # The lightest or the heaviest tree has the conductances that matter. Centre them on 1.
        trees = (network.weights[kruskal(network, sign * network.weights)] for sign in (1, -1))
        self.centres = [(int(tree.min()) + int(tree.max())) // 2 for tree in trees]

    def run(self, workers: Workers) -> Logarithms:
        count, (middle,) = self.span + 1, filter(None, [self._radius(0.0)])
        below, above = workers.map(partial(self._march, middle), (-1, 1))
        table = [*reversed(below), middle, *above]
        values, errors = np.full(count, np.nan), np.full(count, np.inf)
        for k in sorted({0, *range(len(below) % _STRIDE, len(table), _STRIDE), len(table) - 1}):
            first, last = self._window(table[k], table)
            found, doubts = self._transform(table[k], first, last, workers)
            better = np.flatnonzero(doubts < errors[first : last + 1])
            values[first + better], errors[first + better] = found[better], doubts[better]
        return Logarithms(values, errors, middle.level)

    def _pivots(self, sizes: Floats, turns: Array) -> Array:
        from polydet.evaluation._phases import pivots_at

        return pivots_at(*self.arrays, sizes, self.kinds, np.exp(2j * np.pi * turns))

    def _radius(self, slope: float) -> _Radius | None:
        """None if doubles cannot hold the conductances that matter there."""
        network, weights, centre = self.network, self.network.weights, self.centres[slope > 0]
        with np.errstate(all="ignore"):
            sizes = np.exp(slope * (weights - centre))
            sizes[sizes < _EXTREME**-1.2] = 0
            turns = np.append(0, np.geomspace(0.1 / (self.span + 1), 0.02, PACK - 1))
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

    def _march(self, start: _Radius, direction: int) -> list[_Radius]:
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
        """P(z) / z^shift on a half circle, over the same at the angle 0."""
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
        subject = "angles", self.network.identity, radius.slope, self.low + first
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
