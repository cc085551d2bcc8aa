"""The greatest common divisor of a matrix's largest minors, whose roots are where its rank drops.

Row operations that can be undone over the polynomials keep that divisor. They bring the rows, and
then the columns, to weak Popov form (Mulders and Storjohann). What is left is a square matrix, and
the divisor is its determinant.
"""

from math import gcd

import numpy as np

from polydet.base._arrays import Array, integers
from polydet.base._errors import LimitError
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import scalar
from polydet.runtime._progress import check_cancelled

# The most coefficients in the matrix, and the most bits in one row, which can swell.
_MAX_COEFFICIENTS, _MAX_ROW_BITS = 10**6, 2**24


def with_the_same_divisor(matrix: Matrix, shape: tuple[int, int]) -> Matrix:
    """Return a square matrix of full rank. The coefficients are integers, which may be complex."""
    length = 1 + int(matrix.exponents.max(initial=0))
    if length * shape[0] * shape[1] > _MAX_COEFFICIENTS:
        raise LimitError(f"a rectangular matrix is limited to {_MAX_COEFFICIENTS:,} coefficients")
    entries = np.zeros((shape[0], length, shape[1]), dtype=object)
    entries[matrix.rows, matrix.exponents, matrix.columns] = matrix.coefficients.tolist()
    for _ in range(2):
        entries = _independent_rows(entries).transpose(2, 1, 0)
    rows, exponents, columns = np.nonzero(entries)
    numbers = [scalar(c) for c in entries[rows, exponents, columns]]
    coefficients = (
        integers(numbers) if set(map(type, numbers)) <= {int} else np.array(numbers, object)
    )
    return Matrix.from_terms(len(entries), rows, columns, exponents, coefficients)


def _independent_rows(entries: Array) -> Array:
    """Reduce rows, given by power and column, until their leading terms lie in distinct columns."""
    _, length, width = entries.shape
    owners: dict[int, Array] = {}
    for row in map(_trimmed, entries.reshape(len(entries), length * width)):
        while len(row):
            check_cancelled()
            column = (len(row) - 1) % width
            if column not in owners:
                owners[column] = row
                break
            if len(owners[column]) > len(row):
                owners[column], row = row, owners[column]
            other = owners[column]
            lowered = row * other[-1]
            lowered[-len(other) :] -= other * row[-1]
            row = _trimmed(lowered)
    found = np.zeros((len(owners), length * width), dtype=object)
    for place, row in zip(found, owners.values(), strict=True):
        place[: len(row)] = row
    return found.reshape(len(owners), length, width)


def _trimmed(row: Array) -> Array:
    """Cut a row after its leading term, and scale it to the least integers that lead real."""
    present = np.flatnonzero(row)
    if not len(present):
        return row[:0]
    row = row[: present[-1] + 1]
    if row[-1].imag:
        row = row * row[-1].conjugate()
    if len(row) * row[-1].real.bit_length() > _MAX_ROW_BITS:
        raise LimitError("the numbers swell too far in this rectangular matrix; give it as floats")
    content = gcd(*(part for c in row for part in (c.real, c.imag)))
    return np.array(
        [scalar(c / content) if c.imag else c.real // content for c in row], dtype=object
    )
