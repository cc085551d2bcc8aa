"""The exact determinant by Bareiss's fraction-free elimination: the plain reference.

The variable is replaced by a power of two above twice any coefficient of the determinant
(Kronecker's substitution). That leaves a matrix of integers, and the digits of its determinant
are the coefficients.
"""

from math import log2
from typing import Any

import gmpy2

from polydet._bounds import Bounds
from polydet._limits import Estimate, capped
from polydet._matrix import Matrix
from polydet._methods.plan import Plan, Terms
from polydet._products import unpack_digits


def plan(matrix: Matrix, bounds: Bounds) -> Plan[Terms]:
    n, width = matrix.size, _digit_width(bounds)
    entry = capped(int(matrix.exponents.max(initial=0)) * width + width / n)
    seconds = 2e-5 + 4e-7 * (len(matrix.rows) + capped(bounds.points))
    stride = 1 + n // 32
    for k in range(1, n, stride):
        product = multiplication_seconds(k * entry)
        seconds += stride * (n - k) ** 2 * (2.5e-7 + product * (2 if k == 1 else 4))
    estimate = Estimate(method="bareiss", seconds=seconds, memory=n**2 * (64 + n * entry / 16))
    return Plan(estimate, lambda _: determinant(matrix, bounds))


def multiplication_seconds(bits: float) -> float:
    """The time that GMP takes to multiply two numbers of this length."""
    limbs = 1 + bits / 64
    return min(1.6e-9 * limbs**1.55, 1.3e-8 * limbs * log2(2 + limbs))


def determinant(matrix: Matrix, bounds: Bounds) -> Terms:
    width = _digit_width(bounds)
    rows = [[gmpy2.mpz(0)] * matrix.size for _ in range(matrix.size)]
    exponents, coefficients = matrix.exponents.tolist(), matrix.coefficients.tolist()
    starts = [*matrix.entry_starts.tolist(), len(exponents)]
    for i, j, start, stop in zip(*matrix.pattern, starts, starts[1:], strict=False):
        rows[i][j] = substitute(exponents[start:stop], coefficients[start:stop], width)
    packed = eliminate(rows) >> width * bounds.low
    return {
        k: c for k, c in enumerate(unpack_digits(packed, width, bounds.points), bounds.low) if c
    }


def eliminate(rows: list[list[Any]]) -> Any:
    """The determinant of a matrix of integers. Every division is exact (Sylvester's identity)."""
    previous, sign = gmpy2.mpz(1), 1
    while rows:
        found = next((i for i, row in enumerate(rows) if row[0]), None)
        if found is None:
            return gmpy2.mpz(0)
        pivot, *top = rows.pop(found)
        sign *= (-1) ** found
        rows = [
            [gmpy2.divexact(pivot * a - first * b, previous) for a, b in zip(row, top, strict=True)]
            for first, *row in rows
        ]
        previous = pivot
    return sign * previous


def _digit_width(bounds: Bounds) -> int:
    return bounds.magnitude.bit_length() + 1


def substitute(exponents: list[int], coefficients: list[int], width: int) -> Any:
    """A polynomial with ascending exponents at x = 2^width, by halves to stay quasi-linear."""

    def part(start: int, stop: int) -> Any:
        if stop - start == 1:
            return gmpy2.mpz(coefficients[start])
        middle = (start + stop) // 2
        shift = width * (exponents[middle] - exponents[start])
        return part(start, middle) + (part(middle, stop) << shift)

    return part(0, len(exponents)) << width * exponents[0]
