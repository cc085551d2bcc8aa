"""The number of trees in ranges of weight, each by a contour integral near its saddle point."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import ceil, log, sqrt

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array, Floats
from polydet.base._limits import Estimate
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees.approximate._profile import Profile, profile_of
from polydet.trees.approximate._spectrum import Spectrum, decays, evaluate, spectrum_of
from polydet.trees.approximate._tilted import Tilted, rotations

# The standard deviations between two slopes of the profile.
_SPACING = 3.5

# The probability that may lie beyond each end of a window, and a value that may be left out.
_TAIL, _NEGLIGIBLE = 1e-9, 1e-7

# The angles are scanned so far that any finer pattern in the weights changes a count by this share.
_RESOLUTION, _MOST_SCANNED = 1e-4, 2**21

# A round may evaluate for about so long, within these limits on the angles of each circle.
_SECONDS, _LEAST_ANGLES, _FIRST_ANGLES, _MOST_ANGLES = 24, 32, 2**14, 2**20

# A circle with an error between these gets another round, with so many times the angles.
TOLERANCE, _HOPELESS, _GROWTH = 1e-3, 0.03, 8

_SAFETY = 6


def plan_ranges(tilted: Tilted, ranges: Sequence[range], slack: float) -> Plan[Floats]:
    """Plan a row for each range of weights: the logarithm of its count, and the error of that.

    No range is empty. A tree's true weight may differ by `slack` from the network's.
    """
    size = tilted.network.size
    circles = min(len(ranges), 4 + 2 * sqrt(size))
    values = 9 * sqrt(size) + 2 * circles
    seconds = values * tilted.seconds + min(_SECONDS, 200 * circles * tilted.seconds)
    estimate = Estimate(
        method="contour",
        points=ceil(values),
        seconds=seconds + circles * costs.SCANNED_CIRCLE,
        memory=300 * tilted.order.links + 1200 * len(tilted.kinds) + 100 * _MOST_SCANNED,
    )
    return Plan(estimate, partial(_integrals, tilted, ranges, slack))


def _integrals(tilted: Tilted, ranges: Sequence[range], slack: float, workers: Workers) -> Floats:
    lightest = min(weights[-1] for weights in ranges)
    heaviest = max(weights[0] for weights in ranges)
    goals = max(lightest, 0.05), min(heaviest, tilted.span - 0.05)
    profile = profile_of(tilted, _SPACING, *goals, workers)
    saddles = [_saddle(profile, weights) for weights in ranges]
    circles = sorted(set(saddles))
    rows = np.empty((len(ranges), 2))
    affordable = int(_SECONDS / tilted.seconds)
    most = min(max(affordable // len(circles), _LEAST_ANGLES), _FIRST_ANGLES)
    while circles:
        spectra = _spectra(tilted, profile, circles, most, workers)
        hopeful = set()
        for row, k, weights in zip(rows, saddles, ranges, strict=True):
            if k in spectra:
                row[:] = _integral(profile, k, spectra[k], weights, slack, most)
                if TOLERANCE < row[1] < _HOPELESS and _has_more(spectra[k], most):
                    hopeful.add(k)
        most *= _GROWTH
        is_affordable = most <= _MOST_ANGLES and most * len(hopeful) <= affordable
        circles = sorted(hopeful) if is_affordable else []
    return rows


def _has_more(spectrum: Spectrum, most: int) -> bool:
    """Whether another round would evaluate or scan more angles."""
    now, then = (_scanned(spectrum.slope, spectrum.length, own) for own in (most, most * _GROWTH))
    return len(spectrum.values) == most or now < then


def _spectra(
    tilted: Tilted, profile: Profile, circles: list[int], most: int, workers: Workers
) -> dict[int, Spectrum]:
    spectra = []
    for spectrum in workers.map(partial(_spectrum, tilted, profile, most), circles):
        spectra.append(spectrum)
        advance(costs.SCANNED_CIRCLE)
    evaluate(tilted, spectra, _NEGLIGIBLE, workers)
    return dict(zip(circles, spectra, strict=True))


def _saddle(profile: Profile, weights: range) -> int:
    """Find the slope that gives the least Chernoff bound on a range's count."""
    nearest = np.where(profile.slopes < 0, weights[-1], weights[0])
    return int(np.argmin(profile.levels - profile.slopes * nearest))


def _rate(slope: float, length: int) -> float:
    """Return about the steepest relative change of the counts from one weight to the next."""
    return max(abs(slope), 12 / length)


def _scanned(slope: float, length: int, most: int) -> int:
    """Count the angles to rank. A round that may evaluate more also scans further."""
    needed = ceil(_rate(slope, length) * length / _RESOLUTION / 2) * max(1, most // _FIRST_ANGLES)
    return min(length // 2, 1 << needed.bit_length(), _MOST_SCANNED)


def _spectrum(tilted: Tilted, profile: Profile, most: int, k: int) -> Spectrum:
    from scipy import fft

    length = 16 * fft.next_fast_len(len(profile.window(k, _TAIL)) // 16 + 1, real=True)
    slope = float(profile.slopes[k])
    count = _scanned(slope, length, most)
    angles = np.arange(1, 2 * count, 2, dtype=np.float32) * np.float32(np.pi / length)
    gains = np.minimum(1, np.float32(_rate(slope, length)) / angles)
    decay = decays(tilted, slope, length, count)
    spectrum = spectrum_of(slope, profile.levels[k], length, decay, gains, most)
    # Interpolation may serve the first angles, if they are the smallest.
    wanted = spectrum.order[: max(2 * MAX_LANES, spectrum.sure)]
    values, errors = profile.interpolated(k, (2 * wanted + 1) * np.pi / length)
    if wanted.max() < 2 * len(wanted) and errors.max() < 10 * _NEGLIGIBLE:
        return replace(spectrum, values=values)
    return spectrum


def _integral(
    profile: Profile, k: int, spectrum: Spectrum, weights: range, slack: float, most: int
) -> tuple[float, float]:
    """Sum the counts of the part of a range that lies in the window. The rest is negligible."""
    window = profile.window(k, _TAIL)
    slope, length = spectrum.slope, spectrum.length
    inside = range(max(window.start, weights.start), min(window.stop, weights.stop))
    if not inside:
        return np.nan, np.inf
    terms = spectrum.values * _kernel(spectrum, inside)
    share = float(terms.real.sum())
    count = len(terms)
    rate = _rate(slope, length)
    nearest, end = (weights[-1], inside[-1]) if slope < 0 else (weights[0], inside[0])
    # Each end of the window cuts off a tail, which the transform also folds in.
    error = 4 * _TAIL * np.exp(min(abs(slope * (nearest - end)), 700))
    largest = 2 * min(len(inside), 2 / rate) / length  # Of the kernel's factors.
    error += 100 * _NEGLIGIBLE * largest  # For interpolated values.
    if count < length // 2:
        error += _SAFETY * _left_out(spectrum) * largest * _flatness(rate, inside, spectrum)
    if count < length // 2 and spectrum.latest > _NEGLIGIBLE:
        error += _swing(terms[count // 4 :])
    scanned = _scanned(slope, length, most)
    if scanned < length // 2:
        by_angle = np.argsort(spectrum.angles)
        error += _swing(terms[by_angle][spectrum.angles[by_angle] > scanned // 4])
    if not share > error:
        return np.nan, np.inf
    blur = 2 * slack + (length / scanned / 2 if scanned < length // 2 else 0)
    relative = error / share + blur * (rate + 1 / len(inside))
    logarithm = spectrum.level - slope * end + log(share)
    return logarithm, -log(1 - relative) if relative < 0.5 else np.inf


def _swing(last_terms: Array) -> float:
    """Estimate the rest of a sum from how far it still swings. A lattice's peaks add up in step."""
    return 2 * float(abs(np.cumsum(last_terms.real[::-1])).max(initial=0))


def _kernel(spectrum: Spectrum, weights: range) -> Array:
    """Return the factors that sum e^(-slope·w) times the tilted probabilities over a range.

    They are scaled so that the largest e^(-slope·w) is 1.
    """
    length = spectrum.length
    odd = 2 * spectrum.angles + 1
    sign, end = (-1, weights[-1]) if spectrum.slope < 0 else (1, weights[0])
    exponents = -sign * (spectrum.slope + 1j * np.pi * odd / length)
    far = np.exp(-abs(spectrum.slope) * len(weights)) * rotations(-sign * len(weights), odd, length)
    return 2 / length * rotations(-end, odd, length) * (far - 1) / np.expm1(exponents)


def _flatness(rate: float, weights: range, spectrum: Spectrum) -> float:
    """Return by how much a narrow range's kernel falls later than the spectrum's gains."""
    return float(min(max(1, 2 / (rate * len(weights))), 1 / spectrum.gains.min()))


def _left_out(spectrum: Spectrum) -> float:
    """Estimate the sum of the values that were left out, as if their phases were random."""
    count = len(spectrum.values)
    ranks = spectrum.ranks
    later = np.exp(2 * (ranks[count - 1] - ranks[count:])).sum()
    return spectrum.latest * sqrt(count + later)
