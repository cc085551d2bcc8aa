"""A table of log P along the real axis, which says where each tilted distribution lies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, log

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.base._errors import PrecisionError
from polydet.rings._primes import Grid
from polydet.runtime._job import Job
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees.approximate._tilted import Tilted

# A standard deviation counts as at least this, so that slopes stay close where weights are few.
_LEAST_DEVIATION = 1.5

# The table ends within this share of the slope at which pivots overflow.
_LAST_STEP = 1 / 512

# Interpolation takes so many slopes on each side.
_NODES = 4


@dataclass(frozen=True, eq=False)
class Profile:
    """The logarithm of P and the tilted mean at ascending slopes, of which one is 0."""

    span: int
    slopes: Floats
    levels: Floats
    means: Floats

    @property
    def middle(self) -> int:
        return int(np.searchsorted(self.slopes, 0))

    def distance(self, first: int, second: int) -> float:
        """Return about how many standard deviations lie between two tilted means."""
        return float(_distances(self.slopes[[first, second]], self.means[[first, second]])[0])

    def window(self, k: int, tail: float) -> range:
        """Find the weights beyond each of which lies at most `tail`, by Chernoff's bound."""
        steps = self.slopes - self.slopes[k]
        with np.errstate(divide="ignore", invalid="ignore"):
            edges = (self.levels - self.levels[k] - log(tail)) / steps
        first = edges[:k].max(initial=0)
        last = edges[k + 1 :].min(initial=self.span)
        return range(int(first), ceil(last) + 1)

    def interpolated(self, k: int, angles: Floats) -> tuple[Array, Floats]:
        """Return the characteristic function by Hermite interpolation of log P, and its errors.

        The error is the change from two nodes fewer. It is small for a large graph, whose log P is
        smooth over many standard deviations.
        """
        if not _NODES <= k < len(self.slopes) - _NODES:
            return np.zeros(len(angles), complex), np.full(len(angles), np.inf)
        with np.errstate(all="ignore"):
            fine, coarse = (self._hermite(k, nodes, angles) for nodes in (_NODES, _NODES - 1))
            values = np.exp(fine)
            errors = abs(values) * np.expm1(abs(fine - coarse))
        return values, np.where(abs(fine - coarse) < 1, errors, np.inf)

    def _hermite(self, k: int, nodes: int, angles: Floats) -> Array:
        near = slice(k - nodes, k + nodes + 1)
        steps = self.slopes[near] - self.slopes[k]
        unit = abs(steps).max()
        powers = np.arange(2 * len(steps))
        rows = (steps / unit)[:, None] ** powers
        derivatives = powers * np.roll(rows, 1, axis=1)
        curved = self.levels[near] - self.levels[k] - self.means[k] * steps
        known = np.append(curved, (self.means[near] - self.means[k]) * unit)
        coefficients = np.linalg.solve(np.vstack((rows, derivatives)), known)
        return np.polyval(coefficients[::-1], 1j * angles / unit) + 1j * angles * self.means[k]


def profile_of(
    tilted: Tilted, spacing: float, lightest: float, heaviest: float, workers: Workers
) -> Profile:
    """Tabulate slopes at most `spacing` deviations apart, until the means reach these weights."""
    table: dict[float, Floats] = {}
    unit = 2.0 ** -int(tilted.weights[-1]).bit_length()
    slopes = [0, *(sign * unit * 4**k for k in range(3) for sign in (-1, 1))]
    while slopes:
        rows = workers.gather(_job(tilted, np.array(slopes, dtype=float)))
        table.update(zip(slopes, rows, strict=True))
        if np.isnan(table[0][0]):
            raise PrecisionError("the multiplicities are too far apart for counts in doubles")
        slopes = [
            *_further(table, -1, spacing, lambda mean: mean <= lightest),
            *_further(table, 1, spacing, lambda mean: mean >= heaviest),
        ]
    valid = sorted(slope for slope, row in table.items() if not np.isnan(row[0]))
    levels, means = np.array([table[slope] for slope in valid]).T
    return Profile(tilted.span, np.array(valid, dtype=float), levels, means)


def _further(
    table: dict[float, Floats], sign: int, spacing: float, has_arrived: Callable[[float], bool]
) -> list[float]:
    """List the slopes that one side of the table lacks. It goes a few beyond its goal."""
    known = sorted((slope for slope in table if sign * slope >= 0), key=abs)
    slopes, means = np.array(known), np.array([table[slope][1] for slope in known])
    distances = _distances(slopes, means)
    wanted: list[float] = []
    beyond = 0.0
    for k, distance in enumerate(distances.tolist()):
        step = known[k + 1] - known[k]
        if np.isnan(distance):
            is_near = abs(step) <= _LAST_STEP * abs(known[k + 1]) or abs(step) < 2.0**-80
            return wanted if is_near else [*wanted, *(known[k] + step * j / 4 for j in (1, 2, 3))]
        if distance > spacing:
            parts = min(ceil(distance / spacing), MAX_LANES)
            wanted += [known[k] + step * j / parts for j in range(1, parts)]
        beyond += distance * has_arrived(means[k])
        if beyond > _NODES * spacing:
            return wanted
    return [*wanted, 2 * known[-1], 4 * known[-1]]


def _distances(slopes: Floats, means: Floats) -> Floats:
    steps = abs(np.diff(slopes))
    return np.sqrt(steps * np.maximum(abs(np.diff(means)), _LEAST_DEVIATION**2 * steps))


def _job(tilted: Tilted, slopes: Floats) -> Job:
    return Job(
        ("slopes", tilted.identity, slopes),
        partial(_rows, tilted, slopes),
        Grid.numbered(len(slopes)),
        tilted.seconds,
        np.dtype(("<f8", (2,))),
        batch=MAX_LANES,
    )


def _rows(tilted: Tilted, slopes: Floats, _: Grid, span: range) -> Floats:
    return tilted.on_axis(slopes[span.start : span.stop])
