"""The self-check: scalar elimination at one more point, modulo one more prime.

Results rest on proved bounds, not on this check. It guards against faults in the code and the
hardware. A wrong polynomial passes only if the error has a root at this point: a chance of about
2^-30, and at worst that times the degree.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np

from polydet.base._arrays import permutation_sign
from polydet.base._errors import SelfCheckError
from polydet.kernels.modular._popov import Reducer
from polydet.kernels.modular._scalar import Echelon, ModularPoint, eliminate_scalar
from polydet.rings._matrix import Matrix
from polydet.rings._primes import root_of_unity

_RANDOM = random.SystemRandom()


@dataclass(frozen=True)
class Probe:
    """A matrix, eliminated at a random point modulo a random prime above all of the kernel's."""

    point: ModularPoint
    echelon: Echelon

    @staticmethod
    def of(matrix: Matrix) -> "Probe":
        prime = gmpy2.next_prime(_RANDOM.randrange(2**30, 2**31 - 2**16))
        while prime % 4 != 1:
            prime = gmpy2.next_prime(prime)
        point = ModularPoint(int(prime), _RANDOM.randrange(2, 2**30), root_of_unity(int(prime), 4))
        return Probe(point, eliminate_scalar(matrix, point))

    def check(self, coefficients: Sequence[Any], low: int, expected: int) -> None:
        """Raise unless these coefficients, from x^low up, give the value expected here."""
        check_value(coefficients, low, self.point, expected)

    def in_pivot_order(self, matrix: Matrix) -> tuple[Matrix, int]:
        """The matrix permuted so that no pivot is the zero polynomial, and the sign of that."""
        rows, columns = self.echelon.rows, self.echelon.columns
        if np.array_equal(rows, columns) and np.all(rows[1:] > rows[:-1]):
            return matrix, 1
        return matrix.permuted(rows, columns), permutation_sign(rows) * permutation_sign(columns)


def check_value(coefficients: Sequence[Any], low: int, point: ModularPoint, expected: int) -> None:
    (prime, x, unit), value = point, 0
    for c in reversed(coefficients):
        value = (value * x + (c if type(c) is int else c.real + unit * c.imag)) % prime
    if value * pow(x, low, prime) % prime != expected:
        raise SelfCheckError(
            f"the result is wrong at x = {x} modulo {prime}, and was withheld; this is a "
            "fault in polydet or in the hardware, so please report it with the input"
        )


def check_modulo(matrix: Matrix, coefficients: Sequence[int], prime: int) -> None:
    """For a determinant that is known only modulo this prime. A small one makes a weak check."""
    point = ModularPoint(prime, _RANDOM.randrange(1, prime))
    if prime < 2**31:
        expected = eliminate_scalar(matrix, point).determinant
    else:  # The same kernel, but on a constant matrix.
        exponents, which = matrix.monomials
        powers = np.array([pow(point.x, e, prime) for e in exponents.tolist()], dtype=object)
        values = np.add.reduceat(matrix.coefficients * powers[which], matrix.entry_starts) % prime
        constant = Matrix(matrix.size, *matrix.pattern, 0 * matrix.entry_starts, values)
        expected = int(Reducer(constant, 1).determinant(values.astype(np.int64), prime)[0])
    check_value(coefficients, 0, point, expected)
