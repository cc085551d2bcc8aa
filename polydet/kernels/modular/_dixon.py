"""Dixon's p-adic lifting: the solution of y·A = b in integers, digit by digit."""

import gmpy2
import numpy as np

from polydet.base._arrays import Array, Floats, Indices, permutation_sign
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import call_cancellable
from polydet.simd._jit import kernel
from polydet.simd._rows import copy_reduced, reciprocal, residue, subtract_multiple, times


class Factorisation:
    """A constant integer matrix modulo a small prime, as L·U with its columns permuted.

    Attributes:
        columns: The column of each row's pivot.
        determinant: Modulo the prime. If it is zero, nothing else is valid.
    """

    def __init__(self, matrix: Matrix, prime: int) -> None:
        """The prime must let a row of residues, or of entries, times residues add up exactly."""
        n = matrix.size
        self._prime = prime
        self.columns = np.arange(matrix.size)
        self._a = np.zeros((n, n), np.float32 if matrix.height <= 2**24 else float)
        self._a[matrix.rows, matrix.columns] = matrix.coefficients
        self._factors = np.zeros(n * n, np.float32)
        self._inverses = np.zeros(n)
        arrays = self._a.ravel(), self._factors, self._inverses, self.columns, np.zeros(n)
        product = int(call_cancellable(_factorise, *arrays, prime))
        self.determinant = product * permutation_sign(self.columns) % prime

    def expansion(self, b: Floats, c: Floats, digits: int) -> int:
        """y·c modulo prime^digits. The entries of b and c are small."""
        arrays = self._a.ravel(), self._factors, self._inverses, self.columns
        dots = np.zeros(digits)
        call_cancellable(_lift, *arrays, b.copy(), c, np.zeros(len(b)), dots, self._prime)
        value = gmpy2.mpz(0)
        for dot in dots[::-1].tolist():
            value = value * self._prime + int(dot)
        return value


@kernel
def _factorise(
    a: Array,
    factors: Array,
    inverses: Floats,
    columns: Indices,
    row: Floats,
    prime: int,
    cancelled: Array,
) -> float:
    """Row by row. Returns the product of the pivots."""
    n = len(row)
    product = 1.0
    for i in range(n):
        for j in range(n):
            row[j] = residue(np.float64(a[i * n + columns[j]]), prime, None)
        for k in range(i):
            row[k] = times(residue(row[k], prime, None), inverses[k], prime, None)
            subtract_multiple(row, k + 1, factors, k * n + k + 1, n - k - 1, row[k], prime, None)
        copy_reduced(factors, i * n, row, 0, n, prime, None)
        pivot = i
        while pivot < n and factors[i * n + pivot] == 0:
            pivot += 1
        if pivot == n or cancelled[0]:
            return 0.0
        columns[i], columns[pivot] = columns[pivot], columns[i]
        for at in range(0, (i + 1) * n if pivot > i else 0, n):
            factors[at + i], factors[at + pivot] = factors[at + pivot], factors[at + i]
        diagonal = np.float64(factors[i * n + i])
        product, inverses[i] = (
            times(product, diagonal, prime, None),
            reciprocal(diagonal, prime, None),
        )
    return product


@kernel
def _lift(
    a: Array,
    factors: Array,
    inverses: Floats,
    columns: Indices,
    b: Floats,
    c: Floats,
    y: Floats,
    dots: Floats,
    prime: int,
    cancelled: Array,
) -> None:
    """Each digit of y solves the system modulo the prime, and leaves (b - y·A)/prime."""
    n = len(b)
    for digit in range(len(dots)):
        if cancelled[0]:
            break
        for j in range(n):
            y[j] = residue(b[columns[j]], prime, None)
        for k in range(n):
            y[k] = times(residue(y[k], prime, None), inverses[k], prime, None)
            subtract_multiple(y, k + 1, factors, k * n + k + 1, n - k - 1, y[k], prime, None)
        for k in range(n - 1, -1, -1):
            y[k] = residue(y[k], prime, None)
            subtract_multiple(y, 0, factors, k * n, k, y[k], prime, None)
            subtract_multiple(b, 0, a, k * n, n, y[k], prime, None)
            dots[digit] += y[k] * c[k]
        for j in range(n):
            b[j] /= prime
