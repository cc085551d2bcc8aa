"""The polynomial matrix that every method works on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from polydet.base._arrays import (
    Array,
    Indices,
    Integers,
    distinct,
    integers,
    inverse_permutation,
    largest,
    run_starts,
)
from polydet.rings._gaussian import Gaussian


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
            keys = entries * width + (exponents - lowest)
            if np.all(keys[1:] > keys[:-1]) and np.all(coefficients != 0):  # As from an array.
                return Matrix(size, rows, columns, integers(exponents), coefficients)
            order = np.argsort(keys, kind="stable")
        else:
            order = np.lexsort((exponents, entries))
        starts = run_starts(entries[order], exponents[order])
        sums = coefficients[order]
        if len(starts) < len(order):
            sums = np.add.reduceat(sums, starts)
        present = sums != 0
        kept = order[starts[present]]
        return Matrix(size, rows[kept], columns[kept], integers(exponents[kept]), sums[present])

    @staticmethod
    def diagonal(blocks: Sequence["Matrix"]) -> "Matrix":
        corners = [0, *accumulate(block.size for block in blocks)]
        placed = list(zip(blocks, corners, strict=False))
        return Matrix(
            corners[-1],
            np.concatenate([block.rows + corner for block, corner in placed]),
            np.concatenate([block.columns + corner for block, corner in placed]),
            np.concatenate([block.exponents for block in blocks]),
            np.concatenate([block.coefficients for block in blocks]),
        )

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that define the matrix, for a checkpoint's fingerprint."""
        return self.size, self.rows, self.columns, self.exponents, self.coefficients

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles without the cached properties."""
        return Matrix, self.identity

    @cached_property
    def entry_starts(self) -> Indices:
        """The first term of each entry that is not zero."""
        return run_starts(self.rows, self.columns)

    @cached_property
    def entry_of_term(self) -> Indices:
        lengths = np.diff(self.entry_starts, append=len(self.rows))
        return np.repeat(np.arange(len(lengths)), lengths)

    @cached_property
    def entry_degrees(self) -> Integers:
        return self.exponents[np.append(self.entry_starts[1:], len(self.rows)) - 1]

    @cached_property
    def pattern(self) -> tuple[Indices, Indices]:
        """The rows and columns of the entries that are not zero."""
        return self.rows[self.entry_starts], self.columns[self.entry_starts]

    @cached_property
    def monomials(self) -> tuple[Integers, Indices]:
        """The distinct exponents, ascending, and the position of each term's among them."""
        return distinct(self.exponents)

    @cached_property
    def is_symmetric(self) -> bool:
        first_row, first_column = self.rows == 0, self.columns == 0
        if not np.array_equal(self.coefficients[first_row], self.coefficients[first_column]):
            return False
        mirror = np.argsort(self.columns, kind="stable")
        return (
            np.array_equal(self.columns[mirror], self.rows)
            and np.array_equal(self.rows[mirror], self.columns)
            and np.array_equal(self.exponents[mirror], self.exponents)
            and np.array_equal(self.coefficients[mirror], self.coefficients)
        )

    @cached_property
    def parts(self) -> tuple[Integers, ...]:
        """The coefficients if they are integers; their real and imaginary parts if Gaussian."""
        values = self.coefficients
        if values.dtype != object or Gaussian not in set(map(type, values)):
            return (values,)
        return integers([c.real for c in values]), integers([c.imag for c in values])

    @cached_property
    def height(self) -> int:
        """The largest absolute value of a real or imaginary part."""
        return max(map(largest, self.parts))

    @property
    def is_gaussian(self) -> bool:
        return len(self.parts) == 2

    def select(self, terms: Array) -> "Matrix":
        """Keep only these terms, given as a mask or as ascending positions."""
        arrays = self.rows, self.columns, self.exponents, self.coefficients
        return Matrix(self.size, *(array[terms] for array in arrays))

    def plus(self, rows: Indices, columns: Indices, exponent: int, coefficient: Any) -> "Matrix":
        """The matrix with coefficient·x^exponent added to these entries. It grows if need be."""
        return Matrix.from_terms(
            max(self.size, 1 + int(max(rows.max(initial=-1), columns.max(initial=-1)))),
            np.concatenate((self.rows, rows)),
            np.concatenate((self.columns, columns)),
            np.concatenate((self.exponents, integers([exponent] * len(rows)))),
            np.concatenate((self.coefficients, np.full(len(rows), coefficient))),
        )

    def submatrix(self, rows: Sequence[int], columns: Sequence[int]) -> "Matrix":
        """Keep these rows and columns, in this order, padded with zeros to a square."""
        numbers = np.full((2, self.size), -1)
        numbers[0, list(rows)] = np.arange(len(rows))
        numbers[1, list(columns)] = np.arange(len(columns))
        i, j = numbers[0, self.rows], numbers[1, self.columns]
        kept = (i >= 0) & (j >= 0)
        size = max(len(rows), len(columns))
        return Matrix.from_terms(
            size, i[kept], j[kept], self.exponents[kept], self.coefficients[kept]
        )

    def transposed(self) -> "Matrix":
        return Matrix.from_terms(
            self.size, self.columns, self.rows, self.exponents, self.coefficients
        )

    def minor(self, row: int, column: int) -> "Matrix":
        """Delete one row and one column."""
        rest = self.select((self.rows != row) & (self.columns != column))
        rows, columns = rest.rows - (rest.rows > row), rest.columns - (rest.columns > column)
        return Matrix(self.size - 1, rows, columns, rest.exponents, rest.coefficients)

    def with_exponents(self, exponents: Integers) -> "Matrix":
        if np.all((exponents[1:] > exponents[:-1]) >= (self.exponents[1:] > self.exponents[:-1])):
            return replace(self, exponents=integers(exponents))  # Still in order.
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
