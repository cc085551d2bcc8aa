"""A characteristic function, evaluated only where it is not negligible.

A random tree is made of many local choices between edges. At the angle θ, a choice between the
weights v and w shrinks the function according to 1 - cos θ(v - w). For undirected graphs that is a
theorem. With the transfer currents K, the function is at most

    exp(-½ Σ K_ef² (1 - cos θ(w_e - w_f))).

A sample of the choices gives this decay at all angles by one FFT, also for arcs. It finds the peaks
that weights near a lattice cause. The angles are taken in the order of their decay, until the
values have become negligible. What is left out is estimated from the last ones, and not proved.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.rings._primes import Grid
from polydet.runtime._job import Job
from polydet.runtime._threads import MAX_LANES
from polydet.runtime._workers import Workers
from polydet.trees.approximate._tilted import Tilted

# Every angle is evaluated whose decay is below this, and below half of the average decay.
_SURE_DECAY = 24

# A circle with up to so many angles is evaluated whole.
_FEW_ANGLES = 24


@dataclass(eq=False)
class Spectrum:
    """The values on one circle. Angle j is (2j + 1)π/length.

    Attributes:
        order: The angles that may be evaluated, the most important first.
        ranks: For each of those, about minus the logarithm of its contribution.
        gains: The factors on their values in the result, which are at most 1.
        sure: So many are evaluated in any case.
        values: Those of the first angles in `order`.
    """

    slope: float
    level: float
    length: int
    order: Indices
    ranks: Floats
    gains: Floats
    sure: int
    values: Array = field(default_factory=lambda: np.empty(0, complex))

    @property
    def angles(self) -> Indices:
        return self.order[: len(self.values)]

    @property
    def latest(self) -> float:
        """The root mean square of the last contributions."""
        count = len(self.values)
        last = slice(count - max(count // 4, MAX_LANES // 2), count)
        return float(np.sqrt(np.mean(abs(self.values[last] * self.gains[last]) ** 2)))

    def wanted(self, negligible: float) -> Indices:
        """Return the next angles, or none if the rest are negligible."""
        count = len(self.values)
        if count >= self.sure and self.latest <= negligible and not self._has_slopes(negligible):
            return self.order[:0]
        stop = max(self.sure, count + max(count // 3, MAX_LANES))
        return self.order[count : stop + -stop % MAX_LANES]

    def _has_slopes(self, negligible: float) -> bool:
        """Whether a large value has a neighbour that was left out."""
        large = self.angles[abs(self.values) * self.gains[: len(self.values)] > 100 * negligible]
        neighbours = np.append(large[large > 0] - 1, large[2 * large + 3 < self.length] + 1)
        return not np.isin(neighbours, self.angles).all()


def decays(tilted: Tilted, slope: float, length: int, count: int) -> Floats:
    """Estimate minus the logarithm of the characteristic function at the first `count` angles."""
    from scipy import fft

    from polydet.kernels.floating._choices import SAMPLES, sampled_choices

    if count <= _FEW_ANGLES:
        return np.zeros(count)
    network = tilted.network
    size = 2 * count
    sizes = np.minimum(tilted.conductances(slope)[0], 1e300 / len(network.tails) / SAMPLES)
    arcs = network.size, network.tails, network.heads, network.weights
    samples = sampled_choices(*arcs, sizes, network.root is not None)
    first, second = np.triu_indices(SAMPLES, 1)
    differences = (samples[:, first] - samples[:, second]).ravel()
    differences = differences[differences != 0]
    places = np.rint(differences % length * (size / length)).astype(np.int64) % size
    cosines = fft.rfft(np.bincount(places, minlength=size).astype(np.float32)).real
    if size < length:  # Rounding the differences has blurred the peaks.
        cosines /= np.sinc(np.arange(count + 1, dtype=np.float32) / size)
    found = (len(differences) - cosines) / SAMPLES**2
    return np.minimum(found[:-1], found[1:])


def spectrum_of(
    slope: float, level: float, length: int, decay: Floats, gains: Floats, most: int
) -> Spectrum:
    """Order the angles, and keep the `most` important."""
    ranks = decay - np.log(gains)
    order = np.argpartition(ranks, most)[:most] if most < len(ranks) else np.arange(len(ranks))
    order = order[np.argsort(ranks[order], kind="stable")]
    floor = min(_SURE_DECAY, decay.mean() / 2)
    sure = len(order) if floor < 1 else max(MAX_LANES, int((ranks[order] < floor).sum()))
    return Spectrum(slope, level, length, order, ranks[order], gains[order], sure)


def evaluate(
    tilted: Tilted, spectra: Sequence[Spectrum], negligible: float, workers: Workers
) -> None:
    """Extend all spectra, in rounds, until the rest of each is negligible."""
    while requests := [(own, a) for own in spectra if len(a := own.wanted(negligible))]:
        padded = [
            np.resize(angles, len(angles) + -len(angles) % MAX_LANES) for _, angles in requests
        ]
        circles = [(own.slope, own.level, own.length) for own, _ in requests]
        starts = np.cumsum([0, *map(len, padded)])
        angles = np.concatenate(padded)
        job = Job(
            ("angles", tilted.identity, np.array(circles)[:, ::2], starts, angles),
            partial(_values, tilted, circles, starts, angles),
            Grid.numbered(len(angles)),
            tilted.seconds,
            np.dtype("<c16"),
            batch=max(MAX_LANES, 2**17 // (tilted.network.size + len(tilted.weights))),
        )
        values = workers.gather(job)
        for (own, wanted), start in zip(requests, starts.tolist(), strict=False):
            own.values = np.append(own.values, values[start : start + len(wanted)])
        spectra = [own for own, _ in requests]


def _values(
    tilted: Tilted,
    circles: list[tuple[float, float, int]],
    starts: Indices,
    angles: Indices,
    _: Grid,
    span: range,
) -> Array:
    cuts = np.clip(starts, span.start, span.stop)
    parts = [
        tilted.on_circle(*circles[k], 2 * angles[cuts[k] : cuts[k + 1]] + 1)
        for k in np.flatnonzero(np.diff(cuts)).tolist()
    ]
    return np.concatenate(parts)
