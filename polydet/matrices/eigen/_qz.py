"""Eigenvalues in doubles: the QZ algorithm on the companion pencil, and one step of refinement.

The caller says how many eigenvalues are zero and how many are finite, so no tolerance decides that.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.matrices.eigen._scaled import Scaled, unit_vectors
from polydet.rings._extended import UNIT_ROUNDOFF, ldexp
from polydet.runtime._progress import check_cancelled

# One scaling serves the eigenvalues whose sizes differ by up to so many bits.
_BAND_BITS = 8
# A backward error is small if it is below so many roundings for each row.
_ROUNDINGS = 64


class Pairs(NamedTuple):
    """Eigenvalues that are finite and not zero.

    Attributes:
        backward: The backward error of each, relative to the scaled matrix.
        forward: A first-order estimate of each one's relative error.
    """

    values: Array
    vectors: Array
    backward: Floats
    forward: Floats


def attempts(scaled: Scaled, zeros: int, finite: int) -> Iterator[Pairs]:
    """Yield the pairs from one scaling of x, and then those from one for each band of sizes."""
    first = _in_bands(scaled, [scaled.slope], zeros, finite)
    yield first
    with np.errstate(divide="ignore"):
        sizes = np.append(np.log2(abs(first.values)), scaled.tropical_slopes())
    bands: list[list[float]] = []
    for size in np.sort(sizes[np.isfinite(sizes)]).tolist():
        if not bands or size > bands[-1][0] + _BAND_BITS:
            bands.append([])
        bands[-1].append(size)
    if bands:
        yield _in_bands(scaled, [round((band[0] + band[-1]) / 2) for band in bands], zeros, finite)


def is_sound(scaled: Scaled, pairs: Pairs, zeros: int) -> bool:
    """Tell whether all backward errors are small, and no eigenvalue is lost or invented.

    If none is, the determinant over the product of the x - λ is the same at every x.
    """
    values = pairs.values
    if not np.all(pairs.backward <= _ROUNDINGS * scaled.matrix.size * UNIT_ROUNDOFF):
        return False
    if not np.all(np.isfinite(values) & (values != 0)):
        return False
    sizes = np.log2(abs(values))
    radii = np.unique(np.rint(np.append(sizes, scaled.slope) / 4) * 4)
    logarithms = []
    for k, radius in enumerate([radii[0] - 2, *radii, radii[-1] + 2]):
        x = 2 ** min(max(radius, -1020), 1020) * np.exp(1j * (1 + k))
        own = scaled.at(x)
        determinant = np.linalg.slogdet(own.entries)[1] - own.exponent * np.log(2)
        logarithms.append(determinant - np.log(abs(x - values)).sum() - zeros * np.log(abs(x)))
    return bool(np.ptp(logarithms) < 1e-3)


def _in_bands(scaled: Scaled, slopes: list[int], zeros: int, finite: int) -> Pairs:
    """Take from each scaling the eigenvalues that are nearer to its radius than to the next."""
    parts = []
    start = zeros
    for k, slope in enumerate(slopes):
        check_cancelled()
        coefficients, columns = scaled.coefficients(slope)
        values, left, right = _companion_pairs(coefficients)
        stop = finite
        if k + 1 < len(slopes):
            boundary = 2.0 ** min((slopes[k + 1] - slope) / 2 + 0.1, 1000)
            stop = min(max(int(np.searchsorted(abs(values), boundary)), start), finite)
        own = _refined(coefficients, values, left, right, slice(start, stop))
        parts.append(
            own._replace(
                values=ldexp(own.values, slope), vectors=unit_vectors(own.vectors, columns)
            )
        )
        start = stop
    return Pairs(*(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True)))


def _companion_pairs(coefficients: Array) -> tuple[Array, Array, Array]:
    """Return all eigenvalues by size, with the left and the right vectors of the polynomial."""
    from scipy.linalg import eig

    degree = len(coefficients) - 1
    n = coefficients.shape[1]
    a = np.eye(n * degree, k=n, dtype=coefficients.dtype)
    b = np.eye(n * degree, dtype=coefficients.dtype)
    a[-n:] = -np.hstack(list(coefficients[:-1]))
    b[-n:, -n:] = coefficients[-1]
    values, left, right = eig(a, b, left=True)
    values[np.isnan(values)] = np.inf
    order = np.argsort(abs(values), kind="stable")
    # A right vector of the pencil holds x, λx, λ²x, …, of which the largest is the most accurate.
    right = np.where(abs(values) <= 1, right[:n], right[-n:])
    return values[order], left[-n:, order], right[:, order]


@np.errstate(all="ignore")
def _refined(
    coefficients: Array, everything: Array, left: Array, right: Array, chosen: slice
) -> Pairs:
    """Take a step of Newton's method on y*·P(λ)·x, where no other eigenvalue is near."""
    values = everything[chosen]
    left = left[:, chosen].conj()
    right = right[:, chosen]
    exponents = np.arange(len(coefficients))[:, None]

    def powers(at: Array) -> Array:
        """Return the powers of each value, divided by the largest of them."""
        return np.where(abs(at) <= 1, at**exponents, (1 / at) ** exponents[::-1])

    products = coefficients @ right
    forms = (left * products).sum(axis=1) * powers(values)
    slopes = (exponents * forms).sum(axis=0)
    steps = forms.sum(axis=0) / slopes
    distances = abs(values[:, None] - everything)
    gaps = np.partition(np.append(distances, np.full((len(values), 1), np.inf), axis=1), 1)[:, 1]
    is_alone = abs(steps * values) < gaps / 100
    values = np.where(is_alone, values * (1 - steps), values)

    weights = abs(powers(values))
    residuals = (products * powers(values)[:, None]).sum(axis=0)
    norms = np.linalg.norm(coefficients, axis=(1, 2)) @ weights * np.linalg.norm(right, axis=0)
    backward = np.linalg.norm(residuals, axis=0) / norms
    sizes = (abs(left) * (abs(coefficients) @ abs(right))).sum(axis=1)
    rounding = 4 * UNIT_ROUNDOFF * (sizes * weights).sum(axis=0) / abs(slopes)
    forward = rounding + np.where(
        is_alone, abs(steps) ** 2 * abs(values) / np.minimum(gaps, abs(values)), abs(steps)
    )
    return Pairs(values, right, backward, np.nan_to_num(forward, nan=np.inf))
