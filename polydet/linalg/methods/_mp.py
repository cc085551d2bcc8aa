"""The determinant at roots of unity in multiple precision (Hromčík and Šebek).

It shares no arithmetic with the modular method, and so is a second exact route.

The error bound. MPC rounds every operation correctly, to a relative error u. Let row i have
length at most rᵢ on the unit circle, and divide it by a power of two so that 1/2 < rᵢ ≤ 1. An
entry is then evaluated to within c·u, where c counts its roundings. Partial pivoting keeps
multipliers within 1 and entries within 2^n, so LU is exact for entries that are off by at most
η = u·2^(n+1)·(n² + c). By Hadamard's inequality that moves the determinant by at most
Π(rᵢ + √n·η) - Πrᵢ ≤ 4·n^1.5·η·Πrᵢ. The product of the pivots and the inverse transform add
less than that again, so a coefficient is off by at most u·2^(n+4)·n²·(n² + c)·Πrᵢ.
"""

from typing import Any

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.interpolation.floating._dft import roots_of_unity, roundings, transform
from polydet.kernels.floating._batched import factor_in_place
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._bounds import Bounds, product, squared_lengths
from polydet.rings._gaussian import gaussian
from polydet.rings._matrix import Matrix
from polydet.rings._primes import MAX_POINTS
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance, revise_total

# Numbers in one batch of matrices: few enough to hold, and to notice Ctrl-C between steps.
_BATCH = 50_000


def _plan(request: Request) -> Plan[Terms]:
    """Plan the exact determinant: with errors below 1/2, rounding gives the integers."""
    matrix, bounds = request.matrix, request.bounds
    return Plan(estimate(matrix, bounds), lambda _: _terms(matrix, bounds, 0))


def plan_rounded(matrix: Matrix, bounds: Bounds, bits: int) -> Plan[tuple[Terms, int]]:
    """Plan terms that are each right to `bits` bits, and a bound on their absolute errors.

    The precision doubles until that holds, at worst up to the exact one (Ziv's strategy).
    """

    def run(_: Any) -> tuple[Terms, int]:
        size = _hadamard_bits(matrix)
        wanted = 2 * bits + 4 * matrix.size
        while (error := max(0, size - wanted)) > 0:
            terms = _terms(matrix, bounds, error)
            sizes = [abs(c.real) + abs(c.imag) for c in terms.values()]
            if len(terms) == bounds.points and min(sizes) >> error + bits + 2:
                return terms, 2 << error
            wanted *= 2
            revise_total(estimate(matrix, bounds).seconds)
        return _terms(matrix, bounds, 0), 0

    return Plan(estimate(matrix, bounds), run)


def estimate(matrix: Matrix, bounds: Bounds) -> Estimate:
    n = matrix.size
    points = capped(bounds.points)
    bits, length = _hadamard_bits(matrix) + n + 64, 4 * bounds.points.bit_length()
    products = points * (n**3 / 3 + min(len(matrix.rows), n * n * length) + length + 50)
    seconds = 5e-4 + products * costs.mpc_product(bits) * len(matrix.parts)
    return Estimate(
        method="mp",
        points=bounds.points,
        seconds=seconds if points <= MAX_POINTS else IMPOSSIBLE,
        memory=(_BATCH + points * (8 + min(n * n, len(matrix.rows) / length))) * (400 + bits / 2),
    )


def _hadamard_bits(matrix: Matrix) -> int:
    return product(squared_lengths(matrix)[0]).bit_length() // 2 + 1


def _terms(matrix: Matrix, bounds: Bounds, error: int) -> Terms:
    """The coefficients to within 2^error / 4, and then rounded to integers."""
    from scipy.fft import next_fast_len

    n, length = matrix.size, next_fast_len(bounds.points, real=True)  # No factor above 5.
    squares = squared_lengths(matrix)[0].tolist()
    if len(squares) < n:
        return {}
    shifts = np.array([((square - 1).bit_length() + 1) // 2 for square in squares])
    guard = n + 6 + (n**2 * (n**2 + len(matrix.rows) + roundings(length) + 2)).bit_length()
    with gmpy2.context(precision=_hadamard_bits(matrix) - error + guard):
        roots = roots_of_unity(length)
        values = _determinants(matrix, shifts, roots, estimate(matrix, bounds).seconds)
        spectrum = transform(values, roots[-np.arange(length)])
        scale = gmpy2.exp2(int(shifts.sum())) / length
        terms = {}
        for k in range(bounds.low, bounds.high + 1):
            value = gmpy2.mpc(spectrum[k % length] * scale)
            real, imag = int(gmpy2.rint(value.real)), int(gmpy2.rint(value.imag))
            terms[k] = gaussian(real, imag) if matrix.is_gaussian else real
    return {k: c for k, c in terms.items() if c}


def _determinants(matrix: Matrix, shifts: Array, roots: Array, seconds: float) -> Array:
    """Evaluate at each root, with row i divided by 2^shifts[i]. Real input needs only half."""
    n = matrix.size
    length = len(roots)
    rows, columns = matrix.pattern
    parts = zip(*(part.tolist() for part in matrix.parts), strict=True)
    coefficients = np.array([gmpy2.mpc(*map(gmpy2.mpfr, c)) for c in parts], dtype=object)
    coefficients *= np.array([gmpy2.exp2(-shift) for shift in shifts.tolist()])[matrix.rows]
    exponents = (matrix.exponents % length).astype(np.int64)
    everywhere = None
    if len(exponents) > len(rows) * roundings(length):  # Entries so long that a transform wins.
        dense = np.full((length, len(rows)), gmpy2.mpc(0))
        np.add.at(dense, (exponents, matrix.entry_of_term), coefficients)
        everywhere = transform(dense, roots)
    count = length if matrix.is_gaussian else length // 2 + 1
    values = np.empty(length, dtype=object)
    step = 1 + _BATCH // (n * n + len(exponents))
    for start in range(0, count, step):
        points = np.arange(start, min(start + step, count))
        stack = np.full((len(points), n, n), gmpy2.mpc(0))
        if everywhere is None:
            terms = coefficients * roots[points[:, None] * exponents % length]
            stack[:, rows, columns] = np.add.reduceat(terms, matrix.entry_starts, axis=1)
        else:
            stack[:, rows, columns] = everywhere[points]
        signs = factor_in_place(stack).astype(object)
        values[points] = signs * np.prod(stack.diagonal(axis1=1, axis2=2), axis=1)
        advance(seconds * len(points) / count)
    values[count:] = [gmpy2.mpc(z.real, -z.imag) for z in values[length - count : 0 : -1]]
    return values


METHOD = Method("mp", _plan, automatic=False)
