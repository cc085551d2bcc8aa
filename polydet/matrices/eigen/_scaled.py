"""A polynomial matrix in doubles, scaled so that no result depends on the scales that it came with.

Rows, columns and the variable are first scaled by least squares on the logarithms of the
coefficients (Curtis and Reid). For each radius, rows and columns are then scaled to about 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.rings._bounds import line_maxima
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._hull import upper_hull
from polydet.rings._matrix import Matrix


class Value(NamedTuple):
    """The scaled matrix at one point."""

    entries: Array
    sizes: Floats  # The sum of the absolute values of each entry's terms.
    columns: Indices  # Each column was multiplied by 2 to this power.
    exponent: int  # The determinant was multiplied by 2 to this power, beyond the first scaling.

    def sensitivity(self) -> float:
        """Return the largest share by which rounding the coefficients changes the determinant.

        From 1 on, the matrix cannot be told from a singular one.
        """
        try:
            inverse = np.linalg.inv(self.entries)
        except np.linalg.LinAlgError:
            return np.inf
        return float(UNIT_ROUNDOFF * np.sum(abs(inverse).T * self.sizes))


@dataclass(frozen=True, eq=False)
class Scaled:
    """Its exponents go from 0 up. `slope` is the logarithm of a typical radius."""

    matrix: Matrix
    shape: tuple[int, int]
    numbers: Extended
    columns: Indices
    slope: int

    @staticmethod
    def of(matrix: Matrix, shape: tuple[int, int]) -> "Scaled":
        numbers = Extended.of(matrix.coefficients)
        rows, columns, slope = _least_squares(matrix, numbers.powers)
        powers = numbers.powers + rows[matrix.rows] + columns[matrix.columns]
        return Scaled(matrix, shape, Extended(numbers.mantissas, powers), columns, slope)

    @property
    def degree(self) -> int:
        return max(1, int(self.matrix.exponents.max()))

    def _terms(self, slope: int) -> tuple[Array, Indices, Indices]:
        """Return the coefficients after x → 2^slope·x, and the powers taken from each line."""
        matrix = self.matrix
        powers = self.numbers.powers + slope * matrix.exponents
        rows = line_maxima(matrix.size, matrix.rows, powers)
        powers = powers - rows[matrix.rows]
        columns = line_maxima(matrix.size, matrix.columns, powers)
        return ldexp(self.numbers.mantissas, powers - columns[matrix.columns]), rows, columns

    def coefficients(self, slope: int) -> tuple[Array, Indices]:
        """Return a matrix for each power of x / 2^slope, and the power of 2 in each column."""
        terms, _, columns = self._terms(slope)
        found = np.zeros((self.degree + 1, *self.shape), terms.dtype)
        found[self.matrix.exponents, self.matrix.rows, self.matrix.columns] = terms
        return found, (self.columns - columns)[: self.shape[1]]

    def at(self, x: complex) -> Value:
        matrix = self.matrix
        slope = round(np.log2(abs(x))) if x else self.slope
        terms, rows, columns = self._terms(slope)
        terms = terms * ldexp(np.array([x]), -slope) ** matrix.exponents
        entries = np.zeros(self.shape, complex)
        sizes = np.zeros(self.shape)
        entries[matrix.pattern] = np.add.reduceat(terms, matrix.entry_starts)
        sizes[matrix.pattern] = np.add.reduceat(abs(terms), matrix.entry_starts)
        exponent = -int(rows.sum() + columns.sum())
        return Value(entries, sizes, (self.columns - columns)[: self.shape[1]], exponent)

    def tropical_slopes(self) -> Floats:
        """Return the logarithms of the radii at which two powers of x weigh the same."""
        exponents, which = self.matrix.monomials
        heights = line_maxima(len(exponents), which, self.numbers.powers)
        corners = upper_hull(exponents, heights)
        return -np.diff(heights[corners]) / np.diff(exponents[corners])


def _least_squares(matrix: Matrix, powers: Indices) -> tuple[Indices, Indices, int]:
    """Return the powers of 2 for rows, columns and x that bring the coefficients nearest to 1."""
    from scipy.sparse import csr_matrix

    n = matrix.size
    count = len(powers)
    unknowns = np.concatenate((matrix.rows, n + matrix.columns, np.full(count, 2 * n)))
    factors = np.concatenate((np.ones(2 * count), matrix.exponents))
    system = csr_matrix((factors, (np.tile(np.arange(count), 3), unknowns)), (count, 2 * n + 1))
    normal = (system.T @ system).toarray() + 1e-9 * np.eye(2 * n + 1)
    found = np.rint(np.linalg.solve(normal, system.T @ -powers)).astype(np.int64)
    return found[:n], found[n:-1], int(found[-1])


def unit_vectors(vectors: Array, columns: Indices) -> Array:
    """Undo the scaling of the columns. Each vector gets length 1, and a positive largest entry."""
    numbers = Extended.of(vectors.astype(complex))
    powers = np.where(vectors != 0, numbers.powers + columns[:, None], -(2**40))
    found = ldexp(numbers.mantissas, powers - powers.max(axis=0))
    largest = found[abs(found).argmax(axis=0), np.arange(found.shape[1])]
    return found * (largest.conj() / abs(largest) / np.linalg.norm(found, axis=0))


def null_vectors(scaled: Scaled, values: Array, rank: int) -> Array:
    """Return a null vector for each eigenvalue. A repeated one gets as many as are independent."""
    found = np.empty((scaled.shape[1], len(values)), complex)
    for value in np.unique(values):
        places = np.flatnonzero(values == value)
        own = scaled.at(value)
        _, singular, vectors = np.linalg.svd(own.entries)
        noise = 64 * rank * UNIT_ROUNDOFF * np.linalg.norm(own.sizes)
        count = max(1, int(np.count_nonzero(singular[:rank] <= noise)))
        chosen = vectors[rank - 1 - np.arange(len(places)) % count].conj().T
        found[:, places] = unit_vectors(chosen, own.columns)
    return found
