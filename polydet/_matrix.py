"""The polynomial matrix that every method works on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from polydet._arrays import Array, Indices, Integers, integers, inverse_permutation, run_starts


@dataclass(frozen=True, eq=False)
class Matrix:
    """A square matrix as a list of terms `coefficient · x^exponent` at `(row, column)`.

    Terms are sorted by row, column and exponent. None is zero, and no two share all three.
    """

    size: int
    rows: Indices
    columns: Indices
    exponents: Integers
    coefficients: Array

    @staticmethod
    def from_terms(
        size: int, rows: Indices, columns: Indices, exponents: Integers, coefficients: Array
    ) -> "Matrix":
        """Sort terms, add up like ones and drop zeros."""
        entries = rows * size + columns
        lowest = int(exponents.min(initial=0))
        width = int(exponents.max(initial=0)) - lowest + 1
        if exponents.dtype != object and size * size * width < 2**63:
            order = np.argsort(entries * width + (exponents - lowest))  # Twice as fast as lexsort.
        else:
            order = np.lexsort((exponents, entries))
        starts = run_starts(entries[order], exponents[order])
        sums = coefficients[order]
        if len(starts) < len(order):
            sums = np.add.reduceat(sums, starts)
        present = sums != 0
        kept = order[starts[present]]
        return Matrix(size, rows[kept], columns[kept], integers(exponents[kept]), sums[present])

    @cached_property
    def entry_starts(self) -> Indices:
        """The first term of each entry that is not zero."""
        return run_starts(self.rows, self.columns)

    @cached_property
    def pattern(self) -> tuple[Indices, Indices]:
        """The rows and columns of the entries that are not zero."""
        return self.rows[self.entry_starts], self.columns[self.entry_starts]

    @cached_property
    def monomials(self) -> tuple[Integers, Indices]:
        """The distinct exponents, ascending, and the position of each term's among them."""
        return np.unique(self.exponents, return_inverse=True)

    @cached_property
    def is_symmetric(self) -> bool:
        mirror = np.argsort(self.columns, kind="stable")
        return (
            np.array_equal(self.columns[mirror], self.rows)
            and np.array_equal(self.rows[mirror], self.columns)
            and np.array_equal(self.exponents[mirror], self.exponents)
            and np.array_equal(self.coefficients[mirror], self.coefficients)
        )

    def with_exponents(self, exponents: Integers) -> "Matrix":
        return Matrix.from_terms(self.size, self.rows, self.columns, exponents, self.coefficients)

    def with_coefficients(self, coefficients: Array) -> "Matrix":
        if np.all(coefficients != 0):
            return replace(self, coefficients=coefficients)
        return Matrix.from_terms(self.size, self.rows, self.columns, self.exponents, coefficients)

    def permuted(self, rows: Indices, columns: Indices) -> "Matrix":
        """The matrix whose entry (i, j) is entry (rows[i], columns[j]) of this one."""
        return Matrix.from_terms(
            self.size,
            inverse_permutation(rows)[self.rows],
            inverse_permutation(columns)[self.columns],
            self.exponents,
            self.coefficients,
        )
