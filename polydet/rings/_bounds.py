"""Proved bounds on the determinant of an integer polynomial matrix."""

from dataclasses import dataclass

import gmpy2
import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers, largest, run_starts
from polydet.rings._matrix import Matrix

# The sizes for which the assignment problem is solved. Smaller matrices gain too little to repay
# importing SciPy, and larger ones would spend seconds on it.
_ASSIGNMENT_SIZES = range(5, 2000)


@dataclass(frozen=True)
class Bounds:
    """Exponents lie in `low..high`, and no coefficient exceeds `magnitude` in absolute value.

    `counting` holds for a Laplacian: no coefficient is negative, `magnitude` also bounds their sum,
    and no leading minor of the matrix is the zero polynomial.
    """

    low: int
    high: int
    magnitude: int
    counting: bool = False

    @property
    def points(self) -> int:
        return self.high - self.low + 1

    @property
    def lowest(self) -> int:
        """The least value that a coefficient can have."""
        return 0 if self.counting else -self.magnitude


def exponent_range(matrix: Matrix, exponents: Integers) -> tuple[int, int]:
    """Bounds on a sum of `exponents` over one term from each row, in distinct columns.

    Every term of the determinant is such a product. Numbers uᵢ + vⱼ ≥ exponent(i, j) bound the
    sum by Σu + Σv.
    """
    below, above = (potentials(matrix, values) for values in (-exponents, exponents))
    return -int(below[0].sum() + below[1].sum()), int(above[0].sum() + above[1].sum())


def potentials(matrix: Matrix, values: Integers) -> tuple[Integers, Integers]:
    """Dual variables of the assignment problem, with `values` as its profits.

    They are integers with u[i] + v[j] ≥ the value of each term at (i, j). Their sum is small, and
    for most sizes the least possible. Some assignment must exist.
    """
    rows, columns = matrix.pattern
    values = np.maximum.reduceat(values, matrix.entry_starts)
    u = line_maxima(matrix.size, rows, values)
    v = line_maxima(matrix.size, columns, values - u[rows])
    slack = u[rows] + v[columns] - values
    optimal = np.count_nonzero(slack[rows == columns] == 0) == matrix.size
    if optimal or matrix.size not in _ASSIGNMENT_SIZES or largest(slack) * matrix.size >= 2**50:
        return u, v
    costs = np.full((matrix.size, matrix.size), np.inf)
    costs[rows, columns] = slack
    row_gains, column_gains = _assignment_duals(costs)
    return u - row_gains, v - column_gains


def _assignment_duals(costs: Floats) -> tuple[Indices, Indices]:
    """The a[i] + b[j] ≤ costs[i, j] of largest sum, by Bellman-Ford from the best assignment."""
    from scipy.optimize import linear_sum_assignment

    _, match = linear_sum_assignment(costs)
    matched = costs[np.arange(len(costs)), match]
    b = np.zeros(len(costs))
    while True:
        a = matched - b[match]
        lowered = np.minimum(b, (costs - a[:, None]).min(axis=0))
        if np.array_equal(lowered, b):
            return a.astype(np.int64), b.astype(np.int64)
        b = lowered


def line_maxima(size: int, lines: Array, values: Array) -> Array:
    """The largest of the values in each row, or in each column."""
    maxima = np.full(size, values.min(initial=0), dtype=values.dtype)
    np.maximum.at(maxima, lines, values)
    return maxima


def along_shorter_lines(matrix: Matrix) -> tuple[Indices, Indices, Integers]:
    """The terms' rows and columns and the rows' degrees, transposed if those add up to less."""
    (rows, columns), degrees = matrix.pattern, matrix.entry_degrees
    across, down = (line_maxima(matrix.size, lines, degrees) for lines in (rows, columns))
    if down.sum() < across.sum():
        return matrix.columns, matrix.rows, down
    return matrix.rows, matrix.columns, across


def coefficient_bound(matrix: Matrix) -> int:
    """A bound on every coefficient of the determinant.

    By Cauchy's formula a coefficient is at most the largest |det| on the unit circle. There an
    entry is at most the sum of its absolute coefficients, and Hadamard's inequality bounds the
    determinant by the product of the rows' lengths, or the columns'.
    """
    return int(gmpy2.isqrt(min(product(squares) for squares in squared_lengths(matrix))))


def minor_bound(matrix: Matrix, order: int) -> int:
    """Hadamard's bound for every minor of this order, from the longest rows or columns."""
    longest = (np.sort(squares)[::-1][:order] for squares in squared_lengths(matrix))
    return int(gmpy2.isqrt(min(map(product, longest))))


def minor_range(matrix: Matrix, order: int, exponents: Integers) -> tuple[int, int]:
    """Bounds on a sum of `exponents` over `order` terms from distinct rows and columns."""

    def largest_sum(values: Integers) -> int:
        lines = (line_maxima(matrix.size, at, values) for at in (matrix.rows, matrix.columns))
        return min(int(np.sort(maxima)[::-1][:order].sum()) for maxima in lines)

    high = largest_sum(exponents)
    return min(-largest_sum(-exponents), high), high  # They cross only if there is no such sum.


def squared_lengths(matrix: Matrix) -> list[Integers]:
    """Bounds on the unit circle for the squared lengths of the nonzero rows, and columns."""
    norms = np.add.reduceat(sum(map(abs, matrix.parts)), matrix.entry_starts)
    if largest(norms) ** 2 * matrix.size >= 2**63:
        norms = np.array([gmpy2.mpz(norm) for norm in norms.tolist()], dtype=object)
    lengths = []
    for lines in matrix.pattern:
        order = np.argsort(lines, kind="stable")
        lengths.append(np.add.reduceat(norms[order] ** 2, run_starts(lines[order])))
    return lengths


def product(factors: Integers) -> int:
    """The product of many integers, by a balanced tree."""
    level = [gmpy2.mpz(factor) for factor in factors.tolist()] or [1]
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [a * b for a, b in zip(level[::2], level[1::2], strict=False)] + odd
    return int(level[0])
