"""The exact determinant by Bareiss's fraction-free elimination: the simplest method.

The variable is replaced by a power of two above twice any coefficient of the determinant
(Kronecker's substitution). That leaves a matrix of integers, and the digits of its determinant
are the coefficients.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import gmpy2

from polydet.base import _costs as costs
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._bounds import Bounds
from polydet.rings._gaussian import Gaussian, gaussian
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms, terms_from, to_digits
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance

# GMP ends the process at 2^37 bits, and at 2^32 where a C long has 32.
_MAX_BITS = 2**31


def _plan(request: Request) -> Plan[Terms]:
    matrix, bounds = request.matrix, request.bounds
    return Plan(estimate(matrix, bounds), lambda _: _determinant(matrix, bounds))


def estimate(matrix: Matrix, bounds: Bounds) -> Estimate:
    n = matrix.size
    entry = _entry_bits(matrix, bounds)
    seconds = costs.bareiss_conversion(len(matrix.rows), capped(bounds.points)) * _effort(matrix)
    stride = 1 + n // 32
    seconds += stride * sum((n - k) * _row_seconds(matrix, entry, k) for k in range(1, n, stride))
    return Estimate(
        method="bareiss",
        seconds=seconds if n * entry < _MAX_BITS else IMPOSSIBLE,
        memory=n**2 * (64 + (n + 8) * entry / 24),
    )


def _effort(matrix: Matrix) -> int:
    return 10 if matrix.is_gaussian else 1


def _entry_bits(matrix: Matrix, bounds: Bounds) -> float:
    width = _digit_width(bounds)
    return capped(int(matrix.exponents.max(initial=0)) * width + width // matrix.size)


def _row_seconds(matrix: Matrix, entry: float, step: int) -> float:
    return (matrix.size - step) * costs.bareiss_entry(entry, step) * _effort(matrix)


def _determinant(matrix: Matrix, bounds: Bounds) -> Terms:
    width = _digit_width(bounds)
    value = _eliminate(matrix, bounds)
    parts = (value.real, value.imag) if matrix.is_gaussian else (value,)
    digits = [to_digits(part >> width * bounds.low, width, bounds.points) for part in parts]
    coefficients = map(gaussian, *digits) if matrix.is_gaussian else digits[0]
    return terms_from(coefficients, bounds.low)


def _eliminate(matrix: Matrix, bounds: Bounds) -> Any:
    """The determinant at a power of two."""
    rows = _substituted(matrix, _digit_width(bounds))
    entry = _entry_bits(matrix, bounds)
    previous = gmpy2.mpz(1)
    sign = 1
    for step in range(1, matrix.size + 1):
        found = next((i for i, row in enumerate(rows) if row[0]), None)
        if found is None:
            return gmpy2.mpz(0)
        top = rows.pop(found)
        rows = _step(top, rows, previous, _row_seconds(matrix, entry, step))
        previous = top[0]
        sign = sign * (-1) ** found
    return sign * previous


def rank(matrix: Matrix, bounds: Bounds, modulus: int | None) -> int:
    """The rank, given bounds on all minors. Every intermediate entry is a minor."""
    width = _digit_width(bounds)
    entry = _entry_bits(matrix, bounds)

    def present(minor: Any) -> bool:
        if modulus is None:
            return bool(minor)
        return any(c % modulus for c in to_digits(minor, width, bounds.high + 1))

    rows = _substituted(matrix, width)
    previous = gmpy2.mpz(1)
    pivots = 0
    for _ in range(matrix.size):
        found = next((i for i, row in enumerate(rows) if present(row[0])), None)
        if found is None:
            rows = [row[1:] for row in rows]
        else:
            top = rows.pop(found)
            pivots = pivots + 1
            rows = _step(top, rows, previous, _row_seconds(matrix, entry, pivots))
            previous = top[0]
    return pivots


def _step(top: list[Any], rows: list[list[Any]], previous: Any, seconds: float) -> list[list[Any]]:
    """Clear the first column. Every division is exact, by Sylvester's identity."""
    pivot, *rest = top
    divide: Callable[[Any, Any], Any] = (
        _divide_gaussian if isinstance(pivot, Gaussian) else gmpy2.divexact
    )
    cleared = []
    for first, *row in rows:
        pairs = zip(row, rest, strict=True)
        cleared.append([divide(pivot * a - first * b, previous) for a, b in pairs])
        advance(seconds)
    return cleared


def _divide_gaussian(a: Any, b: Any) -> Gaussian:
    product, norm = a * b.conjugate(), b.real**2 + b.imag**2
    return gaussian(gmpy2.divexact(product.real, norm), gmpy2.divexact(product.imag, norm))


def _digit_width(bounds: Bounds) -> int:
    return bounds.magnitude.bit_length() + 1


def _substituted(matrix: Matrix, width: int) -> list[list[Any]]:
    """The matrix at x = 2^width."""
    exponents = matrix.exponents.tolist()
    parts = [part.tolist() for part in matrix.parts]

    def value(coefficients: list[int], start: int, stop: int) -> Any:
        """These terms, divided by the lowest monomial. Binary splitting keeps it quasi-linear."""
        if stop - start == 1:
            return gmpy2.mpz(coefficients[start])
        middle = (start + stop) // 2
        shift = width * (exponents[middle] - exponents[start])
        return value(coefficients, start, middle) + (value(coefficients, middle, stop) << shift)

    number = gaussian if matrix.is_gaussian else gmpy2.mpz
    rows = [[number(*[gmpy2.mpz(0)] * len(parts))] * matrix.size for _ in range(matrix.size)]
    spans = pairwise([*matrix.entry_starts.tolist(), len(exponents)])
    for i, j, (start, stop) in zip(*matrix.pattern, spans, strict=True):
        rows[i][j] = number(*[value(p, start, stop) << width * exponents[start] for p in parts])
    return rows


METHOD = Method("bareiss", _plan)
