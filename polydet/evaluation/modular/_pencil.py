"""det(A + xB) modulo one prime, through a characteristic polynomial.

For a shift s with M = A + sB invertible, det(A + xB) = det M · det(I + (x - s)·M⁻¹B). So neither
A nor B has to be invertible. Vectors run along the rows here, which leaves pivoting free. Rows
gather up to 2n products before they are reduced.
"""

from typing import Any

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.evaluation.modular._residues import Residues
from polydet.evaluation.modular._scalar import invert_scalar
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Circle, Grid
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, reduce
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import empty_vectors, fma, load, splat, store


class Pencil:
    """An integer matrix of degree 1. Threads may share one."""

    def __init__(self, matrix: Matrix) -> None:
        self.n, self.width = matrix.size, (matrix.size // LANES + 1) * LANES
        self.places = (matrix.rows * 2 + matrix.exponents) * self.width + matrix.columns
        self.residues, self._matrix = Residues(matrix.parts), matrix

    def __reduce__(self) -> tuple[Any, ...]:
        """The layout depends on the CPU."""
        return Pencil, (self._matrix,)

    def determinants(self, grid: Grid, span: range) -> Indices:
        """A row for each of these primes, on a grid with one point a prime."""
        return np.array([self._determinant(grid.circles[k]) for k in span])

    def _determinant(self, circle: Circle) -> Indices:
        """The n + 1 coefficients modulo the circle's prime, which must exceed n."""
        n, prime = self.n, circle.prime
        work = empty_vectors(5 * (n + 1) * self.width // LANES).reshape(5 * (n + 1), self.width)
        system, rest = work[: 2 * n].reshape(n, -1), work[2 * n + 2 :].reshape(3, n + 1, -1)
        residues, result = self.residues.table([circle])[0], np.zeros(n + 1, dtype=np.int64)
        for shift in range(n + 1):  # A polynomial of degree n that is zero at all of them is zero.
            work.fill(0)
            system.ravel()[self.places] = residues
            if scale := call_cancellable(_solve, system, shift, prime):
                basis, hessenberg, minors = rest
                call_cancellable(
                    _hessenberg, system[:, self.width :], basis, hessenberg, result, prime
                )
                _characteristic(hessenberg, minors, prime)
                _substitute(minors[n], shift, scale, prime, result)
                break
        return result


@inline
def _add_multiple(target: Floats, source: Floats, factor: int, start: int, stop: int) -> None:
    """Columns before `start` may be touched too, so `source` must be zero or unimportant there."""
    for at in range(start - start % LANES, stop, LANES):
        store(target, at, fma(splat(factor), load(source, at), load(target, at)))


@routine
def _scale(row: Floats, factor: int, field: Field) -> None:
    for at in range(0, len(row), LANES):
        store(row, at, reduce(reduce(load(row, at), field) * splat(factor), field))


@inline
def _signed(value: float, prime: int) -> int:
    """`reduce`, for one number."""
    return int(value - np.rint(value * (1 / prime)) * prime)


@kernel
def _solve(system: Floats, shift: int, prime: int, cancelled: Array) -> int:
    """Turn rows [A | B] into [· | M⁻¹B], for M = A + shift·B, and return det M."""
    field, n, length = field_of(splat(prime)), len(system), system.shape[1]
    for i in range(n):
        _add_multiple(system[i], system[i, length // 2 :], shift, 0, length // 2)
    determinant = 1
    for k in range(n):
        if cancelled[0]:
            break
        found = k
        while _signed(system[found, k], prime) == 0:
            found += 1
            if found == n:
                return 0
        if found != k:
            determinant = -determinant
            for j in range(length):
                system[k, j], system[found, j] = system[found, j], system[k, j]
        pivot = _signed(system[k, k], prime) % prime
        determinant = determinant * pivot % prime
        _scale(system[k], _signed(invert_scalar(pivot, prime), prime), field)
        for i in range(n):
            factor = _signed(system[i, k], prime)
            if factor and i != k:
                _add_multiple(system[i], system[k], -factor, k + 1, length)
    for i in range(n):
        _scale(system[i], 1, field)
    return determinant


@kernel
def _hessenberg(
    c: Floats, basis: Floats, h: Floats, pivots: Indices, prime: int, cancelled: Array
) -> None:
    """Reduce C to Hessenberg form in a Krylov basis: basis[j]·C = Σ h[j, k]·basis[k], k ≤ j + 1.

    Each vector is the previous one times C, reduced by the earlier ones. If that leaves zero, the
    vectors so far span an invariant subspace, and a vector that is zero at all pivots starts the
    next.
    """
    field, n, width = field_of(splat(prime)), len(c), c.shape[1]
    basis[0, 0], pivots[0] = 1, 0
    for j in range(n):
        if cancelled[0]:
            break
        image = basis[j + 1]
        for i in range(n):
            if basis[j, i]:
                _add_multiple(image, c[i], int(basis[j, i]), 0, width)
        for k in range(j + 1):
            h[j, k] = factor = _signed(image[pivots[k]], prime)
            _add_multiple(image, basis[k], -factor, 0, width)
        pivot = 0
        while pivot < n and _signed(image[pivot], prime) == 0:
            pivot += 1
        if pivot < n:
            h[j, j + 1] = lead = _signed(image[pivot], prime)
            _scale(image, _signed(invert_scalar(lead % prime, prime), prime), field)
        elif j + 1 < n:
            for i in range(n):
                image[i] = 1
            for k in range(j + 1):
                image[pivots[k]] = 0
            pivot = 0
            while image[pivot] == 0:
                pivot += 1
        pivots[j + 1] = pivot


@kernel
def _characteristic(h: Floats, minors: Floats, prime: int) -> None:
    """Row j of `minors` becomes the coefficients of det(tI + H), for H's leading j×j block."""
    field = field_of(splat(prime))
    minors[0, 0] = 1
    for j in range(len(h) - 1):
        for degree in range(j + 1):
            minors[j + 1, degree + 1] = minors[j, degree]
        chain = 1
        for k in range(j, -1, -1):
            _add_multiple(minors[j + 1], minors[k], _signed(h[j, k] * chain, prime), 0, k + 1)
            chain = _signed(-chain * h[k - 1, k], prime)
        _scale(minors[j + 1], 1, field)


@kernel
def _substitute(
    characteristic: Floats, shift: int, scale: int, prime: int, result: Indices
) -> None:
    """scale·det(I + yH) at y = x - shift, by a Taylor shift of the reversed det(tI + H)."""
    n = len(result) - 1
    for k in range(n + 1):
        result[k] = int(characteristic[n - k]) * scale % prime
    for done in range(n if shift else 0):
        for k in range(n - 1, done - 1, -1):
            result[k] = (result[k] - shift * result[k + 1]) % prime
