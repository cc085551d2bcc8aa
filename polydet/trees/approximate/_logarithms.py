"""The logarithm of every count, from inverse transforms on several circles.

A transform gives a tilted distribution with a common absolute error. That resolves the counts
within a few standard deviations of its mean. Chernoff's bound says how short the transform may be.
Its outputs beyond that window should be zero, and so measure its noise.
"""

from dataclasses import dataclass
from functools import partial
from math import log, sqrt

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Floats
from polydet.base._limits import Estimate
from polydet.networks._network import Network
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance
from polydet.runtime._workers import Workers
from polydet.trees.approximate._profile import Profile, profile_of
from polydet.trees.approximate._spectrum import Spectrum, decays, evaluate, spectrum_of
from polydet.trees.approximate._stored import STORED_TAIL, stored_circles
from polydet.trees.approximate._tilted import Tilted, rotations

MAX_RANGE = 2**25

# The standard deviations between two slopes of the profile, and between two circles.
_SPACING, _STRIDE = 3.0, 6.0

# The probability that may lie beyond each end of a window, and a value that may be left out.
_TAIL, _NEGLIGIBLE = 1e-14, 1e-15

# The number of extra outputs that measure the noise, and the safety factor on what is measured.
_MARGIN, _SAFETY = 24, 20


@dataclass(frozen=True, eq=False)
class Logarithms:
    """An estimate of log(count) for each weight from the lowest, and the log of its error."""

    values: Floats
    errors: Floats
    total: float


def plan_logarithms(network: Network, quota: int, low: int, high: int) -> Plan[Logarithms]:
    """Plan for a `usable` network with weights from 0 up, whose trees weigh `low` to `high`."""
    points = high - low + 1
    if points > MAX_RANGE or int(network.weights.max()) >= 2**30:
        return Plan.impossible("approximate", points)
    tilted = Tilted.of(network, quota, low, high)
    choices = min(network.size, len(network.tails) - network.size + 2)
    circles = 4 + sqrt(choices) * log(20 * len(tilted.weights)) / 3
    values = 60 * circles + 1.3 * points * min(1, (20 / choices) ** 2)
    estimate = Estimate(
        method="approximate",
        points=points,
        seconds=0.002 + values * tilted.seconds + costs.APPROXIMATE_COUNT * points,
        memory=300 * tilted.order.links + 400 * len(network.tails) + 150 * points,
    )
    return Plan(estimate, partial(_logarithms, tilted))


def _logarithms(tilted: Tilted, workers: Workers) -> Logarithms:
    stored = list(stored_circles(tilted, workers)) if workers.is_resuming else []
    circles = [(window, spectrum, STORED_TAIL) for window, spectrum in stored if spectrum]
    if not stored or len(circles) < len(stored):
        circles += _evaluated_circles(tilted, workers)
    count = tilted.span + 1
    values, errors = np.full(count, np.nan), np.full(count, np.inf)
    for window, found, found_errors in workers.map(lambda own: _inverted(tilted, *own), circles):
        is_better = found_errors < errors[window]
        np.copyto(values[window], found, where=is_better)
        np.copyto(errors[window], found_errors, where=is_better)
        advance(costs.APPROXIMATE_COUNT * count / len(circles))
    return Logarithms(values, errors, float(tilted.on_axis(np.zeros(1))[0, 0]))


def _evaluated_circles(tilted: Tilted, workers: Workers) -> list[tuple[range, Spectrum, float]]:
    profile = profile_of(tilted, _SPACING, 0.05, tilted.span - 0.05, workers)
    chosen = _circles(profile)
    spectra = list(workers.map(partial(_spectrum, tilted, profile), chosen))
    evaluate(tilted, spectra, _NEGLIGIBLE, workers)
    pairs = zip(chosen, spectra, strict=True)
    return [(profile.window(k, _TAIL), spectrum, _TAIL) for k, spectrum in pairs]


def _circles(profile: Profile) -> list[int]:
    """Choose slopes of the profile, as far apart as the stride allows."""
    chosen = [0]
    last = len(profile.slopes) - 1
    for k in range(1, last):
        if profile.distance(chosen[-1], k + 1) > _STRIDE:
            chosen.append(k)
    return [*chosen, last]


def _spectrum(tilted: Tilted, profile: Profile, k: int) -> Spectrum:
    from scipy import fft

    width = len(profile.window(k, _TAIL))
    length = 16 * fft.next_fast_len((width + _MARGIN) // 16 + 1, real=True)
    slope = float(profile.slopes[k])
    count = length // 2
    decay = decays(tilted, slope, length, count)
    return spectrum_of(slope, profile.levels[k], length, decay, np.ones(count), count)


def _inverted(
    tilted: Tilted, window: range, spectrum: Spectrum, tail: float
) -> tuple[slice, Floats, Floats]:
    """Return a window, the logarithms of its counts, and those of their errors."""
    from scipy import fft

    first, last = window[0], window[-1]
    width = last - first + 1
    length = spectrum.length
    odd = 2 * spectrum.angles + 1
    values = np.zeros(length + 1, complex)
    values[odd] = (spectrum.values * rotations(-first, odd, length)).conj()
    shares = 2 * fft.irfft(values)[:length]
    roundings = 4 * UNIT_ROUNDOFF * (len(tilted.kinds) + np.log2(length))
    left_out = spectrum.latest * (1 - 2 * len(odd) / length)
    noise = _SAFETY * (abs(shares[width:]).max() + left_out) + 2 * tail
    noise += 2 * roundings * abs(spectrum.values).sum() / length
    scale = spectrum.level - spectrum.slope * np.arange(first, last + 1)
    # The logarithms that make up the scale are rounded too.
    sizes = tilted.network.size * (1 + abs(spectrum.slope) * tilted.centres[spectrum.slope > 0])
    drift = roundings + 16 * UNIT_ROUNDOFF * (sizes + abs(spectrum.level) + abs(scale).max())
    drift += 2000 * UNIT_ROUNDOFF * tilted.quota
    shares = np.maximum(shares[:width], 0)
    with np.errstate(all="ignore"):
        return (
            slice(first, last + 1),
            np.log(shares) + scale,
            np.log(noise + drift * shares) + scale,
        )
