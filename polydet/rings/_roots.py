"""Roots of polynomials with exact coefficients, to a proved number of digits."""

import sys
from itertools import pairwise
from math import lcm
from typing import Any

import gmpy2
import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import LimitError
from polydet.rings._extended import Extended
from polydet.rings._flint import DenseRing, SparseRing
from polydet.rings._gcd import coprime
from polydet.rings._hull import upper_hull
from polydet.rings._multiple import to_multiple

# One sweep of Aberth's iteration is quadratic in the degree, and takes seconds at this one.
MAX_DEGREE = 2000

# Sweeps at one precision. Only a cluster of roots needs more than a dozen.
_SWEEPS = 100
_MAX_PRECISION = 2**17


def roots(terms: dict[int, Any], dps: int | None, guesses: Array | None = None) -> Array:
    """Return the sorted roots, as complex doubles or as mpmath numbers with `dps` digits.

    `guesses` for all roots but zero can only make it quicker.
    """
    low = min(terms)
    high = max(terms)
    if high - min(low, 0) > MAX_DEGREE:
        raise LimitError(f"roots are limited to degree {MAX_DEGREE:,}")
    scale = lcm(*(part.denominator for c in terms.values() for part in (c.real, c.imag)))
    scaled = {k - low: c * scale for k, c in terms.items()}
    real = not any(c.imag for c in scaled.values())
    bits = 53 if dps is None else 4 * dps + 8
    found = [gmpy2.mpc(0)] * max(low, 0)
    for factor, multiplicity in _square_free(scaled):
        own = guesses if len(factor) - 1 == high - low else None
        found += _aberth(factor, bits, real, own) * multiplicity
    if dps is None:
        return np.sort(np.array([_as_double(z) for z in found], dtype=complex))
    numbers = [to_multiple(z, dps) for z in found]
    return np.array(sorted(numbers, key=lambda z: (z.real, z.imag)), dtype=object)


def _as_double(root: Any) -> complex:
    if root != 0 and not sys.float_info.min <= abs(root) <= sys.float_info.max:
        size = float(gmpy2.log10(abs(root)))
        raise LimitError(
            f"a root of about 10^{size:.0f} is beyond the range of doubles; "
            "Polynomial.roots(dps=15) has no such limit"
        )
    return complex(root)


def count_undetermined(found: Array, terms: dict[int, Any], errors: dict[int, Any]) -> int:
    """About how many of these roots the errors of the coefficients could move by over 1%.

    By Rouché's theorem, a root stays in a circle on which the polynomial outweighs the errors.
    """
    roots = np.array([complex(z) for z in found]) if errors else found[:0]
    if not len(roots) or not np.all(abs(roots) < 1e300):
        return 0
    sizes = np.maximum(abs(roots), abs(roots[roots != 0]).min(initial=np.inf) if roots.any() else 1)
    gaps = np.maximum(abs(roots[:, None] - roots), sizes[:, None] / 100)
    leading, *logs = Extended.of(
        np.array([terms[max(terms)], *errors.values()], dtype=object)
    ).log2()
    powers = np.array(list(errors), dtype=float) - min(min(terms), 0)
    noise = np.logaddexp2.reduce(logs + np.log2(sizes)[:, None] * powers, axis=1)
    return int(np.count_nonzero(leading + np.log2(gaps).sum(axis=1) < noise))


def _square_free(terms: dict[int, Any]) -> list[tuple[list[Any], int]]:
    """Return the factors without repeated roots, each with its multiplicity.

    The terms are integers or Gaussian integers, with exponents from 0 up.
    """
    if not any(c.imag for c in terms.values()):
        real = DenseRing(None).from_univariate({k: int(c.real) for k, c in terms.items()})
        return [(list(map(int, factor.coeffs())), k) for factor, k in real.factor_squarefree()[1]]
    ring = SparseRing(1, None, True)
    rest = ring.from_univariate(terms)
    factors = []
    while rest.degrees()[0] > 0:
        simple = coprime(ring, [rest.derivative(0), rest])[1]
        rest = coprime(ring, [simple, rest])[1]
        own = ring.univariate(simple)
        factors.append(([own.get(k, 0) for k in range(max(own) + 1)], 1))
    return factors


def _aberth(exact: list[Any], bits: int, real: bool, guesses: Array | None) -> list[Any]:
    """Aberth's iteration, at rising precision, until every root is enclosed tightly enough."""
    degree = len(exact) - 1
    precision = bits + 64
    z = None
    if guesses is not None:  # They are nudged apart, and off the real axis.
        nudged = guesses * (1 + 2.0**-45 * np.exp(1j * np.arange(1, degree + 1)))
        z = np.array(list(map(gmpy2.mpc, nudged.tolist())), dtype=object)
    while precision <= max(_MAX_PRECISION, 4 * bits):
        with gmpy2.context(precision=precision):
            f = [gmpy2.mpc(gmpy2.mpfr(int(c.real)), gmpy2.mpfr(int(c.imag))) for c in exact]
            z = _starting_points(f) if z is None else z
            # The discs of radius degree·|f(z)/Π(z - other z)| cover the roots, one root a disc.
            residuals = _converge(f, z, precision)
            radii = [
                degree * residual / abs(f[-1] * np.prod(_gaps(z, k)))
                for k, residual in enumerate(residuals)
            ]
            pairs = list(zip(z, radii, strict=True))
            if all(r * 2 ** (bits + 2) * degree <= abs(root) for root, r in pairs):
                return [_snapped(root, radius, real) for root, radius in pairs]
        precision *= 2
    raise LimitError("the roots lie too close together to be separated")


def _snapped(root: Any, radius: Any, real: bool) -> Any:
    """The root, with a real or imaginary part set to zero if that is within its error."""
    if real and abs(root.imag) <= radius:
        return gmpy2.mpc(root.real, 0)
    return gmpy2.mpc(0, root.imag) if abs(root.real) <= radius else root


def _gaps(z: Array, k: int) -> Array:
    return z[k] - np.delete(z, k)


def _converge(f: list[Any], z: Array, precision: int) -> Array:
    """Improve `z` in place until f(z) is rounding noise. Returns upper bounds on |f(z)|."""
    sizes = [abs(c) for c in f]
    unit = 4 * len(f) * gmpy2.exp2(-precision)
    slope = [k * c for k, c in enumerate(f)][1:]
    residuals = np.empty(len(z), dtype=object)
    active = np.arange(len(z))
    for sweep in range(_SWEEPS + 1):
        values = _horner(f, z[active])
        noise = unit * _horner(sizes, abs(z[active]))
        residuals[active] = abs(values) + noise
        moving = abs(values) > noise
        active, values = active[moving], values[moving]
        if sweep == _SWEEPS or not len(active):
            break
        for k, value, derivative in zip(active, values, _horner(slope, z[active]), strict=True):
            z[k] -= value / (derivative - value * np.sum(1 / _gaps(z, k)))
    return residuals


def _horner(coefficients: list[Any], z: Array) -> Array:
    values = np.zeros(len(z), dtype=object)
    for coefficient in reversed(coefficients):
        values = values * z + coefficient
    return values


def _starting_points(f: list[Any]) -> Array:
    """Points on circles whose radii come from the Newton polygon (Bini)."""
    present = np.array([k for k, c in enumerate(f) if c != 0])  # Even mpc(0) is true.
    logs = np.array([float(gmpy2.log2(abs(f[k]))) for k in present])
    corners = upper_hull(present, logs)
    points: list[Any] = []
    for left, right in pairwise(corners):
        count = int(present[right] - present[left])
        radius = gmpy2.exp2(float(logs[left] - logs[right]) / count)
        angles = 2 * np.pi * np.arange(count) / count + 0.7 + 2.4 * len(points)
        points += [radius * gmpy2.mpc(complex(turn)) for turn in np.exp(1j * angles)]
    return np.array(points, dtype=object)
