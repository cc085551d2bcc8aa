"""Evaluation and interpolation at the powers of one ratio q (Bluestein; Bostan and Schost).

Write c(k) for q^(k(k-1)/2). Since q^(ik) = c(i + k) / (c(i)·c(k)), the values at the powers of q
are one convolution, in any field that has enough points.
"""

from itertools import count

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.interpolation.field._convolution import Convolution
from polydet.interpolation.field._residues import PrimeField
from polydet.rings._primes import next_power_of_two

# No transform is shorter than a few vectors.
_SHORTEST = 16


def ratio_for(points: int, prime: int) -> int:
    """Return the least number none of whose first so many powers is 1."""
    field = PrimeField(prime)
    return next(q for q in count(2) if not np.any(field.powers(q, points + 1)[1:] == 1))


class ChirpTransform:
    """Evaluates the columns of an array of coefficients. Threads may share one."""

    def __init__(self, columns: Indices, ratio: int, length: int, prime: int) -> None:
        """Each transform of this length gives as many values as it exceeds the degree."""
        self._field = field = PrimeField(prime)
        self._ratio = ratio
        self._degree = len(columns) - 1
        scaled = field.times(columns[::-1], field.chirp(pow(ratio, -1, prime), len(columns))[::-1])
        self._convolution = Convolution(scaled, length, prime)

    def scaled_values(self, first: int, result: Array) -> None:
        """Write the values at q^i times c(i), for each i from `first` on."""
        field, ratio = self._field, self._ratio
        steps = field.powers(ratio, self._degree + len(result))
        steps = field.times(steps, np.full(len(steps), pow(ratio, first, field.prime)))
        start = pow(ratio, first * (first - 1) // 2, field.prime)
        chirp = field.times(field.running_products(steps), np.full(len(steps), start))
        self._convolution.times(chirp, self._degree, result)


def interpolate(values: Indices, ratio: int, prime: int) -> Indices:
    """Return the coefficients of the polynomial with these values at 1, q, q², ….

    Let M have those points as its roots. By Lagrange's formula the polynomial over M is a sum of
    simple fractions, whose series in 1/x is one more evaluation. The terms of M are q-binomials.
    """
    field = PrimeField(prime)
    n = len(values)
    inverse = pow(ratio, -1, prime)
    chirp, inverse_chirp = field.chirp(ratio, n), field.chirp(inverse, n)
    gaps = (1 - field.powers(ratio, n + 2)[1:]) % prime
    product = int(field.running_products(gaps)[n])  # Of the 1 - q^j up to j = n.
    tails = field.running_products(np.append(gaps[n - 1 :: -1], 1))[::-1]
    reciprocals = field.times(tails, np.full(n + 1, pow(product, -1, prime)))

    shifts = field.powers(pow(inverse, n - 2, prime), n)
    weights = field.alternating(
        field.times(values, chirp, shifts, reciprocals[:n], reciprocals[n - 1 :: -1])
    )
    length = max(_SHORTEST, next_power_of_two(2 * n - 1))
    series = np.empty((n, 1), np.int64)
    ChirpTransform(weights[:, None], ratio, length, prime).scaled_values(0, series)

    binomials = field.alternating(field.times(tails[:n], chirp, reciprocals[n:0:-1]))
    result = np.empty((n, 1), np.int64)
    Convolution(field.times(series, inverse_chirp), length, prime).times(binomials, 0, result)
    return result[::-1, 0]
