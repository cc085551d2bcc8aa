"""Elimination at one random point, which finds pivots for a method and a witness for its check."""

from dataclasses import dataclass

import numpy as np

from polydet.base._arrays import permutation_sign
from polydet.kernels.modular._scalar import Echelon, eliminate_scalar
from polydet.linalg._check import Witness, random_point
from polydet.rings._matrix import Matrix
from polydet.rings._primes import ModularPoint


@dataclass(frozen=True)
class Probe:
    """An integer matrix, eliminated at a random point modulo a random prime."""

    point: ModularPoint
    echelon: Echelon

    @staticmethod
    def of(matrix: Matrix) -> "Probe":
        point = random_point()
        return Probe(point, eliminate_scalar(matrix, point))

    @property
    def witness(self) -> Witness:
        return Witness(self.point, self.echelon.determinant)

    def in_pivot_order(self, matrix: Matrix) -> tuple[Matrix, int]:
        """Permute a matrix so that no pivot is the zero polynomial. Also return the sign."""
        rows, columns = self.echelon.rows, self.echelon.columns
        if np.array_equal(rows, columns) and np.all(rows[1:] > rows[:-1]):
            return matrix, 1
        return matrix.permuted(rows, columns), permutation_sign(rows) * permutation_sign(columns)
