"""Random points for a matrix in several variables, and the self-check at one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array
from polydet.linalg._check import RANDOM, flint_matrix, random_prime, require_agreement, witness_of
from polydet.linalg.several._matrix import Several
from polydet.rings._flint import Element, Ring
from polydet.rings._matrix import Matrix

# FLINT evaluates over the integers, so the values are kept short.
_VALUES = 2**24


class Point(NamedTuple):
    """A value for each variable and for i, modulo a prime."""

    values: list[int]
    unit: int
    prime: int

    @staticmethod
    def random(ring: Ring) -> "Point":
        prime, unit = (ring.modulus, 0) if ring.modulus else random_prime(31)
        values = [RANDOM.randrange(1, ring.modulus or _VALUES) for _ in range(ring.count)]
        return Point(values, unit, prime)

    def values_of(self, ring: Ring, rows: Sequence[Sequence[Element]]) -> Array:
        return np.array([[ring.value(element, *self) for element in row] for row in rows], object)


def check_determinant(several: Several, determinant: Element) -> Element:
    point = Point.random(several.ring)
    entries = several.at(*point)
    rows, columns = np.nonzero(entries)
    constant = Matrix(len(entries), rows, columns, 0 * rows, entries[rows, columns])
    expected = witness_of(constant, point.prime).value if len(rows) else 0
    require_agreement(several.ring.value(determinant, *point) == expected)
    return determinant


def check_solution(
    system: Several, determinant: Element, numerators: Sequence[Sequence[Element]]
) -> None:
    """Check that A·numerators = determinant·B, for the system [A B]."""
    point = Point.random(system.ring)
    entries = system.at(*point)
    n = system.shape[0]
    solution = flint_matrix(point.values_of(system.ring, numerators), point.prime)
    left = flint_matrix(entries[:, :n], point.prime) * solution
    right = flint_matrix(entries[:, n:], point.prime) * system.ring.value(determinant, *point)
    require_agreement(left == right)
