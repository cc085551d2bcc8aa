"""The self-check: one more point, modulo one more prime, by plain elimination.

Results rest on proved bounds, not on this check. It guards against faults in the code and the
hardware. A wrong polynomial passes only if the error has a root at this point: a chance of
about 2^-30, and at worst that times the degree.
"""

import random
from dataclasses import dataclass

import gmpy2

from polydet._errors import SelfCheckError
from polydet._matrix import Matrix
from polydet.evaluation._plain import Echelon, eliminate_plainly

_CHANCE = random.SystemRandom()


def fresh_point() -> tuple[int, int]:
    """A random prime above all that the kernel uses, and a random point modulo it."""
    prime = int(gmpy2.next_prime(_CHANCE.randrange(2**30, 2**31 - 2**16)))
    return prime, _CHANCE.randrange(2, prime)


@dataclass(frozen=True)
class Probe:
    """A matrix, eliminated at a fresh point."""

    prime: int
    point: int
    echelon: Echelon

    @staticmethod
    def of(matrix: Matrix) -> "Probe":
        prime, point = fresh_point()
        return Probe(prime, point, eliminate_plainly(matrix, prime, point))

    def check(self, coefficients: list[int], low: int) -> None:
        """Raise unless these coefficients, from x^low up, give the same determinant."""
        prime, point, value = self.prime, self.point, 0
        for coefficient in reversed(coefficients):
            value = (value * point + coefficient) % prime
        if value * pow(point, low, prime) % prime != self.echelon.determinant:
            raise SelfCheckError(
                f"the result is wrong at x = {point} modulo {prime}, and was withheld; this is a "
                "fault in polydet or in the hardware, so please report it with the input"
            )
