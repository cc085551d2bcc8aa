"""Chinese remaindering of many numbers over the same primes.

With Q the product of the primes, a number is Σ yᵢ·Q/pᵢ modulo Q, where yᵢ is its residue times
`scales[i]`. A kernel adds up each group of primes in machine words, and gmpy2 joins the groups
along a product tree.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.simd._jit import kernel

# A digit is below 2^25 and a limb below 2^32, so 64 products and a carry fit in 64 bits. A residue
# is one digit, or two if its prime is wide.
_DIGIT_BITS, _GROUP_DIGITS = 25, 64


class Remaindering:
    def __init__(self, primes: Sequence[int]) -> None:
        self._shifts = range(0, max(primes).bit_length(), _DIGIT_BITS)
        size = _GROUP_DIGITS // len(self._shifts)
        groups = [primes[at : at + size] for at in range(0, len(primes), size)]
        products = [prod(group) for group in groups]
        self._cofactors = [_cofactor_limbs(group, self._shifts) for group in groups]
        self._tree = [[gmpy2.mpz(product) for product in products]]
        while len(level := self._tree[-1]) > 1:
            self._tree.append([prod(level[at : at + 2]) for at in range(0, len(level), 2)])
        self.modulus = int(level[0])
        self.scales: list[int] = []
        for group, product in zip(groups, products, strict=True):
            others = int(level[0] // product % product)
            self.scales += [pow(others * (product // p), -1, p) for p in group]

    def combine(self, scaled: Array, lowest: int) -> list[int]:
        """The integers from `lowest` up whose scaled residues are the columns of `scaled`."""
        numbers: list[int] = []
        batch = max(1, tuning.CRT_BATCH_BYTES // (4 * len(scaled)))
        modulus = self.modulus
        for at in range(0, scaled.shape[1], batch):
            sums = self._sums(scaled[:, at : at + batch])
            if lowest:
                numbers += [(total - lowest) % modulus + lowest for total in sums]
            else:
                numbers += [total % modulus for total in sums]
        return numbers

    def _sums(self, scaled: Array) -> list[int]:
        if len(self._shifts) > 1:
            digits = scaled[:, None] >> np.array(self._shifts)[:, None] & 2**_DIGIT_BITS - 1
            scaled = digits.reshape(-1, scaled.shape[1])
        parts: list[list[Any]] = [
            _group_sums(scaled[_GROUP_DIGITS * group : _GROUP_DIGITS * (group + 1)], cofactors)
            for group, cofactors in enumerate(self._cofactors)
        ]
        if len(parts) == 1:
            return parts[0]
        for level in self._tree[:-1]:
            joined = [
                [a * level[k + 1] + b * level[k] for a, b in zip(*parts[k : k + 2], strict=True)]
                for k in range(0, len(level) - 1, 2)
            ]
            parts = joined + parts[2 * len(joined) :]
        return [int(total) for total in parts[0]]


def _cofactor_limbs(primes: Sequence[int], shifts: range) -> Array:
    product = prod(primes)
    length = (product * len(primes)).bit_length() // 32 + 1
    cofactors = (product // p << shift for p in primes for shift in shifts)
    data = bytearray().join(cofactor.to_bytes(4 * length + 4, "little") for cofactor in cofactors)
    return np.frombuffer(data, dtype="<u4").reshape(-1, length + 1)[:, :length].copy()


def _group_sums(scaled: Array, cofactors: Array) -> list[int]:
    count, length = scaled.shape[1], cofactors.shape[1]
    limbs = np.empty((count, length), dtype="<u4")
    _multiply(
        np.ascontiguousarray(scaled, np.uint32), cofactors, np.zeros(count, dtype=np.uint64), limbs
    )
    from_bytes = int.from_bytes
    return [from_bytes(data, "little") for data in limbs.view(f"V{4 * length}").ravel().tolist()]


@kernel
def _multiply(scaled: Array, cofactors: Array, carries: Array, limbs: Array) -> None:
    for limb in range(limbs.shape[1]):
        for prime in range(len(scaled)):
            factor = np.uint64(cofactors[prime, limb])
            for k in range(len(carries)):
                carries[k] += np.uint64(scaled[prime, k]) * factor
        for k in range(len(carries)):
            limbs[k, limb] = carries[k]  # The low 32 bits.
            carries[k] >>= np.uint64(32)
