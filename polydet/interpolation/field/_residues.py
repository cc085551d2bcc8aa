"""Arrays of residues from 0 up, modulo one odd prime of up to 62 bits."""

import numpy as np

from polydet.base._arrays import Indices
from polydet.simd._jit import kernel
from polydet.simd._rows import Word, montgomery_of, times


class PrimeField:
    def __init__(self, prime: int) -> None:
        self.prime = prime
        self._word = montgomery_of(prime)

    def times(self, a: Indices, *others: Indices) -> Indices:
        """Multiply each row of `a` by its own element of each other array."""
        result = np.array(a, order="C")
        for factors in others:
            _scale(
                result.reshape(len(a), -1), np.ascontiguousarray(factors), self.prime, self._word
            )
        return result

    def running_products(self, factors: Indices) -> Indices:
        """Return the products of the first 0, 1, 2, … factors, up to all but the last."""
        result = np.empty(len(factors), np.int64)
        _accumulate(np.ascontiguousarray(factors), result, self.prime, self._word)
        return result

    def powers(self, x: int, count: int) -> Indices:
        return self.running_products(np.full(count, x % self.prime))

    def chirp(self, ratio: int, count: int) -> Indices:
        """Return ratio^(k(k - 1)/2) for each k."""
        return self.running_products(self.powers(ratio, count))

    def alternating(self, a: Indices) -> Indices:
        """Negate every other element."""
        result = a.copy()
        result[1::2] = -a[1::2] % self.prime
        return result


@kernel
def _scale(rows: Indices, factors: Indices, prime: int, word: Word) -> None:
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            rows[i, j] = times(factors[i], rows[i, j], prime, word)


@kernel
def _accumulate(factors: Indices, products: Indices, prime: int, word: Word) -> None:
    product = 1
    for k in range(len(factors)):
        products[k] = product
        product = times(factors[k], product, prime, word)
