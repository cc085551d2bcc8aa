"""Cyclic convolutions of many polynomials with one other, modulo a prime of up to 62 bits.

They are taken over the integers, by transforms modulo a few wide primes q with the product M. Let
each residue y be scaled by the inverse of M/q. The integer is then Σ y·M/q - t·M, where t is the
integer nearest to Σ y/q, since the integer lies well within ±M/2.
"""

from functools import lru_cache
from math import prod

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.interpolation.wide._transforms import ascend, descend
from polydet.rings._primes import convolution_primes
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._rows import nearest_integer
from polydet.simd._target import LANES
from polydet.simd._vector import element, load, splat, store
from polydet.simd._wide import multiply

# Four wide primes suffice for sums of 2^48 products.
_MOST_PRIMES = 4


class Convolution:
    """The transforms of the columns of an array of residues. Threads may share one."""

    def __init__(self, columns: Indices, length: int, prime: int) -> None:
        self._prime = prime
        moduli = convolution_primes(prime, len(columns), length)
        self._moduli = np.array(moduli)
        self._roots, self._inverse_roots = (_kept_roots if length <= 2**12 else _roots)(
            moduli, length
        )
        self._transforms = vectors(len(moduli), -(-columns.shape[1] // LANES), length)
        call_cancellable(_transform, columns, prime, self._moduli, self._roots, self._transforms)

        whole = prod(moduli)
        self._scales = np.array([pow(whole // q * length, -1, q) for q in moduli], dtype=float)
        self._factors = np.zeros(_MOST_PRIMES + 1, np.int64)
        self._factors[: len(moduli)] = [whole // q % prime for q in moduli]
        self._factors[-1] = -whole % prime

    def times(self, other: Indices, first: int, result: Array) -> None:
        """Write each column's product with `other`, from the power `first` on."""
        count, _, length, _ = self._transforms.shape
        spectra = vectors(count, 1, length)
        call_cancellable(
            _transform, other[:, None].copy(), self._prime, self._moduli, self._roots, spectra
        )
        spectra = np.ascontiguousarray(spectra[:, 0, :, 0])
        tables = self._moduli, self._scales, self._inverse_roots, self._factors, self._prime
        scratch = vectors(count, length), np.empty(len(result) * LANES, np.int64)
        call_cancellable(_multiply, self._transforms, spectra, *tables, *scratch, first, result)


def _roots(moduli: tuple[int, ...], length: int) -> tuple[Floats, Floats]:
    """Return the roots for each prime, in every lane, and their inverses."""
    tables = vectors(2, len(moduli), length // 2)
    for start in range(0, len(moduli), LANES):
        lanes = Lanes(moduli[start : start + LANES], length // 2)
        for k in range(min(LANES, len(moduli) - start)):
            tables[0, start + k] = lanes.roots[:, k, None]
            tables[1, start + k] = lanes.inverse_roots[:, k, None]
    return tables[0], tables[1]


_kept_roots = lru_cache(8)(_roots)


@kernel
def _transform(
    columns: Indices,
    prime: int,
    moduli: Indices,
    roots: Floats,
    transforms: Floats,
    cancelled: Array,
) -> None:
    """Transform the columns, as integers between -p/2 and p/2, one in each lane."""
    length = transforms.shape[2]
    for group in range(transforms.shape[1]):
        if cancelled[0]:
            return
        for k in range(len(moduli)):
            own, modulus = transforms[k, group], moduli[k]
            for power in range(length):
                store(own, power, splat(0))
            for power in range(len(columns)):
                for lane in range(min(LANES, columns.shape[1] - group * LANES)):
                    value = columns[power, group * LANES + lane]
                    value -= prime if 2 * value > prime else 0
                    own[power, lane] = value - nearest_integer(value / modulus) * modulus
            descend(own, length, 0, roots[k], field_of(splat(modulus)))


@kernel
def _multiply(
    transforms: Floats,
    spectra: Floats,
    moduli: Indices,
    scales: Floats,
    roots: Floats,
    factors: Indices,
    prime: int,
    residues: Floats,
    combined: Indices,
    first: int,
    result: Array,
    cancelled: Array,
) -> None:
    length = transforms.shape[2]
    for k in range(len(moduli)):
        field = field_of(splat(moduli[k]))
        for at in range(0, length, LANES):
            store(spectra[k], at, multiply(load(spectra[k], at), splat(scales[k]), field))
    for group in range(transforms.shape[1]):
        if cancelled[0]:
            return
        for k in range(len(moduli)):
            field = field_of(splat(moduli[k]))
            own, product = transforms[k, group], residues[k]
            for at in range(length):
                store(product, at, multiply(load(own, at), splat(spectra[k, at]), field))
            ascend(product, length, 0, roots[k], field)
        _combine(residues, first, moduli, factors, prime, combined)
        for power in range(len(result)):
            for lane in range(min(LANES, result.shape[1] - group * LANES)):
                result[power, group * LANES + lane] = combined[power * LANES + lane]


@routine
def _combine(
    residues: Floats, first: int, moduli: Indices, factors: Indices, prime: int, combined: Indices
) -> None:
    """Take the integer modulo p. The sums wrap around, and doubles find their multiple of p."""
    last = len(moduli) - 1
    a, b, c, d = residues[0], residues[min(1, last)], residues[min(2, last)], residues[last]
    shares = _share(moduli, 0), _share(moduli, 1), _share(moduli, 2), _share(moduli, 3)
    f, g, h, i, whole = factors[0], factors[1], factors[2], factors[3], factors[4]
    ratios = f / prime, g / prime, h / prime, i / prime, whole / prime
    start = np.uint64(first * LANES)
    for k in range(np.uint64(len(combined))):
        w = element(a, start + k)
        x = element(b, start + k)
        y = element(c, start + k)
        z = element(d, start + k)
        turns = np.rint(w * shares[0] + x * shares[1] + y * shares[2] + z * shares[3])
        quotient = w * ratios[0] + x * ratios[1] + y * ratios[2] + z * ratios[3] + turns * ratios[4]
        total = nearest_integer(w) * f + nearest_integer(x) * g + nearest_integer(y) * h
        total += nearest_integer(z) * i + nearest_integer(turns) * whole
        total -= nearest_integer(quotient) * prime
        combined[k] = total + (prime & total >> 63)


@inline
def _share(moduli: Indices, k: int) -> float:
    return 1 / moduli[k] if k < len(moduli) else 0.0
