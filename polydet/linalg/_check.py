"""The self-check: a result must agree with plain elimination at one more point, modulo a prime.

Results rest on proved bounds, not on this check. It guards against faults in the code and the
hardware. A wrong polynomial passes only if its error has a root at the point. That is a chance of
about one in the prime, and at worst that times the degree, so a small modulus makes a weak check.
"""

import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.base._errors import SelfCheckError
from polydet.rings._matrix import Matrix
from polydet.rings._primes import ModularPoint, root_of_unity
from polydet.rings._terms import Terms
from polydet.simd._cache import kernels_loaded

RANDOM = random.SystemRandom()


class Witness(NamedTuple):
    """The value that a determinant must have at one point."""

    point: ModularPoint
    value: int

    def check(self, terms: Terms) -> None:
        require_agreement(value_at(terms, self.point) == self.value)


def require_agreement(agrees: bool) -> None:
    if not agrees:
        raise SelfCheckError(
            "the result failed its self-check, and was withheld; this is a fault in polydet or in "
            "the hardware, so please report it with the input"
        )


def random_prime(bits: int) -> tuple[int, int]:
    """Return a random prime of so many bits that has a square root of -1, and that root."""
    prime = gmpy2.next_prime(RANDOM.randrange(2 ** (bits - 1), 2**bits - 2 ** (bits // 2 + 1)))
    while prime % 4 != 1:
        prime = gmpy2.next_prime(prime)
    return int(prime), root_of_unity(int(prime), 4)


def random_point(modulus: int | None = None) -> ModularPoint:
    """Choose a point modulo this prime, or else modulo one above all that the kernels use."""
    prime, unit = (modulus, 0) if modulus else random_prime(31)
    return ModularPoint(prime, RANDOM.randrange(1, prime), unit)


def witness_of(matrix: Matrix, modulus: int | None = None) -> Witness:
    point = random_point(modulus)
    if point.prime >= 2**62 or not (kernels_loaded() or matrix.size > tuning.FLINT_ROWS):
        return Witness(point, int(flint_matrix(entries_at(matrix, point), point.prime).det()))

    from polydet.kernels.modular._scalar import determinant_scalar

    return Witness(point, determinant_scalar(matrix, point))


def value_at(terms: Terms, point: ModularPoint) -> int:
    """Evaluate ascending terms by Horner's rule."""
    prime, x, unit = point
    value = 0
    above = next(reversed(terms), 0)
    for k, c in reversed(terms.items()):
        step = x if above == k + 1 else pow(x, above - k, prime)
        value = (value * step + (c if type(c) is int else c.real + unit * c.imag)) % prime
        above = k
    return int(value * pow(x, above, prime) % prime)


def entries_at(matrix: Matrix, point: ModularPoint) -> Array:
    """Evaluate a matrix in one variable, in Python's integers."""
    exponents, which = matrix.monomials
    powers = [pow(point.x, exponent, point.prime) for exponent in exponents.tolist()]
    return evaluated(matrix, powers, which, point.unit, point.prime)


def evaluated(
    matrix: Matrix, monomials: Sequence[int], which: Array, unit: int, prime: int
) -> Array:
    """Evaluate a matrix, given the values of its monomials, and `which` of them each term has."""
    entries = np.zeros((matrix.size, matrix.size), dtype=np.int64 if prime < 2**31 else object)
    if len(matrix.rows):
        real, *imaginary = (
            (part.astype(object) if prime >= 2**31 else part) % prime for part in matrix.parts
        )
        residues = (real + unit * imaginary[0]) % prime if imaginary else real
        terms = residues * np.array(monomials, dtype=entries.dtype)[which] % prime
        entries[matrix.pattern] = np.add.reduceat(terms, matrix.entry_starts) % prime
    return entries


def flint_matrix(entries: Array, prime: int) -> Any:
    import flint

    listed = entries.ravel().tolist()
    if prime < 2**63:
        return flint.nmod_mat(*entries.shape, listed, prime)
    return flint.fmpz_mod_mat(*entries.shape, listed, flint.fmpz_mod_ctx(prime))
