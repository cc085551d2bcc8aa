"""Coefficients of very different sizes, from double-precision values on several circles.

One circle of radius ρ gives every c_k·ρ^k with about the same absolute error, so it resolves
only the largest of them. Each coefficient is taken from the circle that serves it best. In
logarithms a circle is a line of slope -log2 ρ, and the best one for k is tangent at k to the
concave hull of the coefficients. Circles are added where that hull lies far below all lines.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import log2

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._hull import upper_hull

# Bits that a further circle must promise to gain.
_WORTHWHILE = 5

# Bits by which a coefficient must exceed its error before it shapes the hull.
_RESOLVED = 2

# An unresolved coefficient is assumed to lie at most this many bits below its error.
_FAR_BELOW = 400


@dataclass(eq=False)
class Circles:
    """What is known so far of the coefficients of x^low … x^high.

    `sample(slope, length)` gives the values at 2^slope·exp(-2πik/length) with log2 of their
    errors; only half of them if the polynomial is `real`.
    """

    sample: Callable[[float, int], tuple[Extended, Floats]]
    roundings: Callable[[int], float]
    real: bool
    exponents: Indices
    slopes: list[float] = field(default_factory=list)
    points: int = 0
    accuracy: float = 0  # The best relative accuracy, in bits, that any circle has reached.

    def __post_init__(self) -> None:
        count = len(self.exponents)
        self.values = Extended(
            np.zeros(count, float if self.real else complex), np.zeros(count, int)
        )
        self.errors = np.full(count, np.inf)  # As log2.

    def add(self, slope: float) -> None:
        """Sample the circle of radius about 2^slope, and keep whatever it improves."""
        from scipy import fft

        grain = 4 << len(self.exponents).bit_length()
        slope = round(slope * grain) / grain
        window = self._window(slope)
        exponents = self.exponents[window]
        length = fft.next_fast_len(len(exponents), real=True)
        values, errors = self.sample(slope, length)
        self.slopes.append(slope)
        self.points += len(errors)
        if not np.all(errors < np.inf):
            return

        # Terms outside the window fold onto those inside. Subtract them, and add their errors.
        outside = np.r_[: window.start, window.stop : len(self.exponents)]
        others = self.exponents[outside]
        where = self.exponents[outside] % length
        known = Extended(*(part[outside] for part in self.values)).at_radius(slope, others)
        known_errors = self.errors[outside] + slope * others
        top = int(
            max(
                np.max(logs, initial=-np.inf)
                for logs in (values.log2(), errors, known.log2(), known_errors)
            )
        )
        scaled, folded = (ldexp(wide.mantissas, wide.powers - top) for wide in (values, known))
        spectrum = fft.irfft(scaled, length) if self.real else fft.ifft(scaled)
        aliases = np.zeros_like(spectrum)
        np.add.at(aliases, where, folded)
        spectrum -= aliases

        value_errors = np.exp2(errors - top) + (self.roundings(length) + 4) * UNIT_ROUNDOFF * abs(
            scaled
        )
        noise = (1 + self.real) * value_errors.sum() / length
        known_errors = np.exp2(known_errors - top) + (
            len(outside) // length + 6
        ) * UNIT_ROUNDOFF * abs(folded)
        total = noise + np.bincount(where, known_errors, length)[exponents % length]
        # The margins cover underflow, and the rounding of these logarithms themselves.
        errors = np.log2(total + 1e-300) + top - slope * exponents + 0.01
        found = Extended(spectrum[exponents % length], np.full(len(exponents), top))
        found = found.at_radius(-slope, exponents).normalised()
        better = errors < self.errors[window]
        for old, new in zip((*self.values, self.errors), (*found, errors), strict=True):
            old[window][better] = new[better]
        self.accuracy = max(self.accuracy, -log2(noise + 1e-300))

    def _window(self, slope: float) -> slice:
        """The terms whose error this circle could still reduce."""
        if not np.all(self.errors < np.inf):
            return slice(0, len(self.errors))
        errors = self.errors + slope * self.exponents
        sizes = (self.values.log2() + slope * self.exponents)[self.resolved]
        floor = np.max(sizes, initial=errors.max() - _FAR_BELOW) - min(self.accuracy, 53)
        kept = np.flatnonzero(errors >= min(floor - _RESOLVED, errors.max()))
        return slice(int(kept[0]), int(kept[-1]) + 1)

    @property
    def resolved(self) -> Indices:
        return np.flatnonzero(self.values.log2() > self.errors + _RESOLVED)

    def next_slope(self, enough: float) -> float | None:
        """The circle that would most improve the coefficients with fewer than `enough` bits."""
        known = self.resolved
        if len(known) < 2:
            return None
        logs = self.values.log2()[known]
        corners = upper_hull(known, logs)
        xs = known[corners]
        ys = logs[corners]
        inside = np.arange(known[0], known[-1] + 1)
        hull = np.interp(inside, xs, ys)
        gains = np.min([np.max(ys + t * xs) - (hull + t * inside) for t in self.slopes], axis=0)
        gains[hull - self.errors[inside] >= enough] = 0
        if gains.max() < _WORTHWHILE:
            return None
        edge = min(int(np.searchsorted(xs, inside[gains.argmax()], side="right")), len(xs) - 1)
        return float(ys[edge - 1] - ys[edge]) / int(xs[edge] - xs[edge - 1])
