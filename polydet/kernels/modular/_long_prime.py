"""Gaussian elimination at one point modulo a prime of any length, on Python's integers."""

import numpy as np

from polydet.rings._matrix import Matrix


def rank_and_determinant(matrix: Matrix, prime: int, x: int) -> tuple[int, int]:
    """Of an integer matrix at x. `_scalar.py` is far quicker, for primes below 2^31."""
    a, determinant = np.zeros((matrix.size, matrix.size), dtype=object), 1
    exponents, which = matrix.monomials
    powers = np.array([pow(x, e, prime) for e in exponents.tolist()], dtype=object)
    np.add.at(a, (matrix.rows, matrix.columns), matrix.coefficients * powers[which])
    while (a := a % prime).shape[1]:
        if len(found := np.flatnonzero(a[:, 0])):
            top, a = a[found[0]], np.delete(a, found[0], axis=0)
            determinant = determinant * top[0] * (-1) ** int(found[0]) % prime
            a = a - np.outer(a[:, 0], top * pow(top[0], -1, prime) % prime)
        a = a[:, 1:]
    return matrix.size - len(a), 0 if len(a) else determinant
