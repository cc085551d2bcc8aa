"""Integer coefficients of any length, reduced modulo many primes."""

from collections.abc import Sequence

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers, largest
from polydet.rings._primes import Circle
from polydet.simd._jit import kernel

_LIMB_BITS = 32


class Residues:
    """The real parts of coefficients, and perhaps imaginary ones, ready for any prime."""

    def __init__(self, parts: Sequence[Integers]) -> None:
        self._parts = [_Limbs(part) for part in parts]

    def table(self, circles: Sequence[Circle]) -> Floats:
        """A row of residues for each circle, or a single row if it is right for all of them."""
        primes = np.array([circle.prime for circle in circles])
        real, *imaginary = (part.modulo(primes) for part in self._parts)
        if not imaginary:
            return real
        moduli = primes[:, None]
        units = np.array([[circle.unit] for circle in circles])
        return (real + units * imaginary[0] + moduli // 2) % moduli - moduli // 2


class _Limbs:
    """Integers, split once into limbs so that each prime reduces them at machine speed."""

    def __init__(self, coefficients: Integers) -> None:
        self._largest = largest(coefficients)
        self._signs = np.where(coefficients < 0, -1.0, 1.0)
        magnitudes = abs(coefficients)
        if self._largest < 2**63:
            self._limbs = magnitudes.astype("<u8").view("<u4")
            self._starts = np.arange(0, len(self._limbs) + 1, 2)
        else:
            lengths = [-(-c.bit_length() // _LIMB_BITS) for c in magnitudes]
            data = bytearray().join(
                c.to_bytes(4 * n, "little") for c, n in zip(magnitudes, lengths, strict=True)
            )
            self._limbs = np.frombuffer(data, dtype="<u4")
            self._starts = np.cumsum([0, *lengths])
        self._shared = coefficients.astype(float)[None] if self._largest < 2**53 else None

    def modulo(self, primes: Indices) -> Floats:
        if self._shared is not None and 2 * self._largest <= int(primes.min()):
            return self._shared
        table = np.empty((len(primes), len(self._signs)))
        shifts = np.empty(int(np.diff(self._starts).max()), dtype=np.int64)
        _reduce(self._limbs, self._starts, self._signs, primes, shifts, table)
        return table


@kernel
def _reduce(
    limbs: Array, starts: Indices, signs: Floats, primes: Indices, shifts: Indices, table: Floats
) -> None:
    for row in range(len(primes)):
        prime = primes[row]
        shift = 1
        for k in range(len(shifts)):
            shifts[k], shift = shift, (shift << _LIMB_BITS) % prime
        for term in range(len(signs)):
            start = starts[term]
            total = 0
            for k in range(starts[term + 1] - start):
                total += limbs[start + k] * shifts[k]  # Below 2^32 · 2^25.
                if total >= 2**62:
                    total %= prime
            table[row, term] = signs[term] * ((total + prime // 2) % prime - prime // 2)
