"""Proved bounds on the determinant of an integer polynomial matrix."""

from dataclasses import dataclass

import gmpy2
import numpy as np

from polydet._arrays import Array, Integers, largest, run_starts
from polydet._matrix import Matrix


@dataclass(frozen=True)
class Bounds:
    """Exponents lie in `low..high`, and no coefficient exceeds `magnitude` in absolute value.

    `counting` says more: no coefficient is negative, `magnitude` even bounds their sum, and no
    leading minor of the matrix is the zero polynomial. All that holds for a Laplacian.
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
    """Bounds on a sum of `exponents` over terms from distinct rows and distinct columns.

    Every term of the determinant is such a product. No row or column may be empty.
    """
    return -_largest_sum(matrix, -exponents), _largest_sum(matrix, exponents)


def _largest_sum(matrix: Matrix, exponents: Integers) -> int:
    """Any uᵢ + vⱼ ≥ exponent(i, j) bounds the sum by Σu + Σv. Try rows first, then columns."""
    sums = []
    for first, second in ((matrix.rows, matrix.columns), (matrix.columns, matrix.rows)):
        u = line_maxima(matrix.size, first, exponents)
        v = line_maxima(matrix.size, second, exponents - u[first])
        sums.append(int(u.sum() + v.sum()))
    return min(sums)


def line_maxima(size: int, lines: Array, values: Array) -> Array:
    """The largest of the values in each row, or in each column."""
    maxima = np.full(size, values.min(initial=0), dtype=values.dtype)
    np.maximum.at(maxima, lines, values)
    return maxima


def coefficient_bound(matrix: Matrix) -> int:
    """A bound on every coefficient of the determinant.

    By Cauchy's formula a coefficient is at most the largest |det| on the unit circle. There an
    entry is at most the sum of its absolute coefficients, and Hadamard's inequality bounds the
    determinant by the product of the rows' lengths, or the columns'.
    """
    norms = np.add.reduceat(abs(matrix.coefficients), matrix.entry_starts)
    if largest(norms) ** 2 * matrix.size >= 2**63:
        norms = np.array([gmpy2.mpz(norm) for norm in norms.tolist()], dtype=object)
    products = []
    for lines in matrix.pattern:
        order = np.argsort(lines, kind="stable")
        products.append(product(np.add.reduceat(norms[order] ** 2, run_starts(lines[order]))))
    return int(gmpy2.isqrt(min(products)))


def product(factors: Integers) -> int:
    """The product of many integers, by a balanced tree."""
    level = [gmpy2.mpz(factor) for factor in factors.tolist()] or [1]
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [a * b for a, b in zip(level[::2], level[1::2], strict=False)] + odd
    return int(level[0])


def upper_hull(xs: Array, ys: Array) -> list[int]:
    """The corners of the least concave function above points with ascending `xs`."""
    corners: list[tuple[int, float, float]] = []
    for k, (x, y) in enumerate(zip(xs.tolist(), ys.tolist(), strict=True)):
        while len(corners) > 1:
            (_, x0, y0), (_, x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            corners.pop()
        corners.append((k, x, y))
    return [k for k, _, _ in corners]
