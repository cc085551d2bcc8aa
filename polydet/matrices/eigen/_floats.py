"""Eigenvalues of a matrix of floats, block by block.

The QZ algorithm comes first. Its result stands if it is sound and accurate. If not, the eigenvalues
are the roots of the exact determinant of those floats, unless that is slow and the result is sound.
"""

from typing import NamedTuple

import gmpy2
import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.base._errors import PrecisionError
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._check import RANDOM
from polydet.linalg._determinant import plan_determinant
from polydet.matrices._domain import Domain
from polydet.matrices.eigen._exact import EXACTLY, divisor_of, singular_error
from polydet.matrices.eigen._qz import Pairs, attempts, is_sound
from polydet.matrices.eigen._scaled import Scaled
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.rings._matrix import Matrix
from polydet.rings._primes import root_of_unity
from polydet.rings._roots import MAX_DEGREE, roots
from polydet.rings._scalars import Precision, exactly, residue
from polydet.runtime._plan import run_within_limits
from polydet.runtime._workers import Workers

# A result of the QZ algorithm is accurate if no relative error is estimated above this.
_ACCURATE = 1e-11
# An eigenvalue is ill-determined if rounding the coefficients can move it by this share.
DOUBTFUL = 1e-6
# So many eigenvalues are tested for that, at most, in a matrix of a hundred rows.
_TESTS = 2000


class Found(NamedTuple):
    values: Array
    vectors: Array | None  # If they came with the values.
    doubtful: int  # How many values are ill-determined.


def of_square(matrix: Matrix, workers: Workers) -> Found:
    sign, blocks = diagonal_blocks(matrix)
    if not sign:
        raise singular_error()
    found = [_of_block(block, workers) for block in blocks]
    values = np.concatenate([np.empty(0, complex), *(own.values for own in found)])
    is_whole = len(blocks) == 1 and blocks[0] is matrix
    return Found(values, found[0].vectors if is_whole else None, sum(own.doubtful for own in found))


def _of_block(matrix: Matrix, workers: Workers) -> Found:
    scaled = Scaled.of(matrix, (matrix.size, matrix.size))
    _require_regular(scaled)
    zeros, finite = _count(scaled, workers)
    if zeros == finite:
        return Found(np.zeros(zeros, complex), None, 0)
    sound: Pairs | None = None
    for pairs in attempts(scaled, zeros, finite):
        if is_sound(scaled, pairs, zeros):
            sound = pairs
        if (sound is pairs and pairs.forward.max() < _ACCURATE) or _is_exact_quick(matrix, finite):
            break
    if sound and (sound.forward.max() < _ACCURATE or not _is_exact_quick(matrix, finite)):
        suspects = sound.values[np.argsort(-sound.forward)][
            : np.count_nonzero(sound.forward > DOUBTFUL / 100)
        ]
        values = np.append(np.zeros(zeros), sound.values)
        return Found(values, None if zeros else sound.vectors, count_doubtful(scaled, suspects))
    if finite > MAX_DEGREE:
        raise PrecisionError("doubles do not suffice for these eigenvalues; scale the matrix")
    terms, _ = divisor_of(EXACTLY.to_integers(matrix)[0], scaled.shape, workers)
    values = roots(terms, None, sound.values if sound else None)
    return Found(values, None, count_doubtful(scaled, values[values != 0]))


def guesses(matrix: Matrix, zeros: int, finite: int) -> Array | None:
    """Return the eigenvalues that are not zero, if one run of the QZ algorithm finds them all."""
    scaled = Scaled.of(matrix, (matrix.size, matrix.size))
    pairs = next(attempts(scaled, zeros, finite))
    return pairs.values if is_sound(scaled, pairs, zeros) else None


def degree_of(matrix: Matrix, workers: Workers) -> int:
    return _count(Scaled.of(matrix, (matrix.size, matrix.size)), workers)[1]


def _is_exact_quick(matrix: Matrix, degree: int) -> bool:
    seconds = costs.exact_eigenvalues(matrix.size, degree)
    return seconds < tuning.EXACT_EIGENVALUES_SECONDS


def _require_regular(scaled: Scaled) -> None:
    slopes = [scaled.slope, *scaled.tropical_slopes().tolist()]
    points = (
        2 ** min(max(slope, -1000), 1000) * np.exp(1j * turn)
        for slope in slopes
        for turn in (1, 2.5)
    )
    if all(not scaled.at(x).sensitivity() < 1 for x in points):
        raise singular_error()


def _count(scaled: Scaled, workers: Workers) -> tuple[int, int]:
    """Return the lowest and the highest power in the exact determinant of the floats.

    Unless both end coefficients are plainly invertible, they are read modulo two random primes.
    """
    matrix = scaled.matrix
    ends = scaled.coefficients(scaled.slope)[0][[0, -1]]
    if np.all(np.linalg.svd(ends, compute_uv=False)[:, -1] > 1e4 * matrix.size * UNIT_ROUNDOFF):
        return 0, matrix.size * scaled.degree
    numbers = matrix.coefficients
    which = np.arange(len(matrix.rows))
    if numbers.dtype != object:
        numbers, which = np.unique(numbers, return_inverse=True)
    exact = list(map(exactly, numbers.tolist()))
    powers: list[int] = []
    for _ in range(2):
        prime = 2
        while prime % 4 != 1:
            prime = int(gmpy2.next_prime(RANDOM.randrange(2**23, 2**24)))
        unit = root_of_unity(prime, 4)
        residues = [residue(c.real + unit * c.imag, prime) for c in exact]
        field = Domain(Precision.EXACT, "x", prime, None)
        reduced, _ = field.to_integers(matrix.with_coefficients(np.array(residues)[which]))
        terms = run_within_limits(plan_determinant(reduced, "auto", prime), workers)
        powers += [k for k, c in terms.items() if c % prime]
    if not powers:
        raise singular_error()
    return min(powers), max(powers)


def count_doubtful(scaled: Scaled, suspects: Array) -> int:
    """Count the values near which rounding can make the matrix singular, as in Rouché's theorem."""
    tested = suspects[: 10 + int(_TESTS * (100 / scaled.matrix.size) ** 3)]
    points = tested * (1 + DOUBTFUL * np.exp(1j))
    count = sum(not scaled.at(x).sensitivity() < 1 for x in points.tolist())
    return round(count * len(suspects) / max(len(tested), 1))


def of_rectangle(matrix: Matrix, shape: tuple[int, int], rank: int, workers: Workers) -> Found:
    """Project the matrix to a square at random, and keep the values at which its rank drops."""
    if not rank:
        return Found(np.empty(0, complex), None, 0)
    scaled = Scaled.of(matrix, shape)
    coefficients, _ = scaled.coefficients(scaled.slope)
    rng = np.random.default_rng(0)
    left, right = (np.linalg.qr(rng.standard_normal((length, rank)))[0] for length in shape)
    projected = (
        left.T @ coefficients @ right if rank < min(shape) else _one_side(coefficients, left, right)
    )
    exponents, rows, columns = np.nonzero(projected)
    square = Matrix.from_terms(rank, rows, columns, exponents, projected[exponents, rows, columns])
    candidates = of_square(square, workers).values * 2.0**scaled.slope
    found = [_confirmed(scaled, x, rank) for x in candidates.tolist()]
    values = np.array([x for x in found if x is not None], dtype=complex)
    doubtful = sum(_gap(scaled, x, rank) > _ACCURATE / 100 for x in values.tolist())
    return Found(values, None, doubtful)


def _confirmed(scaled: Scaled, x: complex, rank: int) -> complex | None:
    """Return x if the rank drops there but not nearby. Rounding may have moved it off zero."""
    gap, nearby = _gap(scaled, x, rank), _gap(scaled, x * (1.01 + 0.01j), rank)
    if gap < min(DOUBTFUL / 100, nearby / 10) and nearby > _ACCURATE / 100:
        return x
    is_tiny = abs(x) < DOUBTFUL * 2.0**scaled.slope
    return 0 if is_tiny and _gap(scaled, 0, rank) < _ACCURATE else None


def _one_side(coefficients: Array, left: Array, right: Array) -> Array:
    return left.T @ coefficients if len(left) > len(right) else coefficients @ right


def _gap(scaled: Scaled, x: complex, rank: int) -> float:
    """Return how far the matrix at x is from a lower rank, relatively."""
    own = scaled.at(x)
    singular = np.linalg.svd(own.entries, compute_uv=False)[rank - 1]
    return float(singular / (np.linalg.norm(own.sizes) or 1))
