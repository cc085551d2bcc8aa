"""A determinant's values at the powers of one ratio, modulo one prime of up to 62 bits."""

import threading
from typing import Any

import numpy as np

from polydet.base._arrays import Indices
from polydet.interpolation.field._geometric import ChirpTransform
from polydet.kernels.modular._pivoting import determinants, room_for
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Grid
from polydet.runtime._threads import cut


class GeometricEvaluator:
    """A matrix with exponents from 0 up, for transforms of one length. Threads may share one."""

    def __init__(self, matrix: Matrix, length: int) -> None:
        self._matrix = matrix
        self._length = length
        self._degree = int(matrix.exponents.max())
        self._transform: ChirpTransform | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return GeometricEvaluator, (self._matrix, self._length)

    def scaled_values(self, grid: Grid, span: range) -> Indices:
        """Return the determinants of the matrices that `ChirpTransform.scaled_values` gives."""
        (points,) = grid.circles
        n = self._matrix.size
        with self._lock:
            self._transform = self._transform or self._transformed(points.root, points.prime)
        parts = cut(span, self._length - self._degree)
        matrices = room_for(len(parts[0]), n, points.prime)
        found: list[Indices] = []
        for part in parts:
            self._transform.scaled_values(part.start, matrices[: len(part)])
            found.append(determinants(matrices[: len(part)], n, points.prime))
        return np.concatenate(found)

    def _transformed(self, ratio: int, prime: int) -> ChirpTransform:
        matrix = self._matrix
        columns = np.zeros((self._degree + 1, matrix.size**2), np.int64)
        columns[matrix.exponents, matrix.rows * matrix.size + matrix.columns] = (
            matrix.coefficients % prime
        )
        return ChirpTransform(columns, ratio, self._length, prime)
