"""The self-check: one more point, modulo one more prime, by plain elimination.

Results rest on proved bounds, not on this check. It guards against faults in the code and the
hardware. A wrong polynomial passes only if the error has a root at this point: a chance of
about 2^-30, and at worst that times the degree.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2

from polydet._errors import SelfCheckError
from polydet._matrix import Matrix
from polydet._primes import root_of_unity
from polydet.evaluation._plain import Echelon, Place, eliminate_plainly

_CHANCE = random.SystemRandom()


@dataclass(frozen=True)
class Probe:
    """A matrix, eliminated at a random point modulo a random prime above all of the kernel's."""

    place: Place
    echelon: Echelon

    @staticmethod
    def of(matrix: Matrix) -> "Probe":
        prime = gmpy2.next_prime(_CHANCE.randrange(2**30, 2**31 - 2**16))
        while prime % 4 != 1:
            prime = gmpy2.next_prime(prime)
        place = Place(int(prime), _CHANCE.randrange(2, 2**30), root_of_unity(int(prime), 4))
        return Probe(place, eliminate_plainly(matrix, place))

    def check(self, coefficients: Sequence[Any], low: int, expected: int) -> None:
        """Raise unless these coefficients, from x^low up, give the value expected here."""
        (prime, x, unit), value = self.place, 0
        for c in reversed(coefficients):
            value = (value * x + (c if type(c) is int else c.real + unit * c.imag)) % prime
        if value * pow(x, low, prime) % prime != expected:
            raise SelfCheckError(
                f"the result is wrong at x = {x} modulo {prime}, and was withheld; this is a "
                "fault in polydet or in the hardware, so please report it with the input"
            )
