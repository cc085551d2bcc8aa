"""The plan for a dense determinant modulo a prime of up to 62 bits.

Such a matrix has no blocks and no gaps in its exponents to exploit, and no method over the integers
can compete. So its residues stay in machine words, and little is planned.
"""

import gmpy2
import numpy as np

from polydet.base._arrays import Indices
from polydet.linalg._determinant import with_checks
from polydet.linalg._planner import choose
from polydet.linalg._request import MatrixBlock, Request
from polydet.linalg.methods import _cosets, _geometric, _popov
from polydet.rings._bounds import Bounds, along_shorter_lines
from polydet.rings._matrix import Matrix
from polydet.rings._primes import WORD_PRIMES
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.simd._cache import kernels_loaded

_METHODS = (_popov.IN_FIELD, _cosets.METHOD, _geometric.METHOD)
# Smaller matrices may be done before Numba would have loaded.
_FEWEST_TERMS = 2000


def plan_in_field(coefficients: Indices, prime: int) -> Plan[Terms] | None:
    """Plan for an array of shape (n, n, degree + 1), unless the general planner may do better."""
    n, _, length = coefficients.shape
    if prime >= WORD_PRIMES.stop or not gmpy2.is_prime(prime) or n < 3:
        return None
    if coefficients.size < _FEWEST_TERMS and not kernels_loaded():
        return None
    if n < length and prime <= n * length:  # The field has too few points.
        return None
    if coefficients.min() < 0 or coefficients.max() >= prime:
        coefficients = coefficients % prime
    present = np.flatnonzero(coefficients)
    if len(present) < 0.9 * coefficients.size * (1 - 1 / prime):
        return None
    entries, exponents = np.divmod(present, length)
    residues = coefficients.ravel()[present]
    residues -= prime * (residues > prime // 2)
    matrix = Matrix(n, *np.divmod(entries, n), exponents, residues)
    degree = int(along_shorter_lines(matrix)[2].sum())
    request = Request(MatrixBlock(matrix, prime), Bounds(0, degree, prime))
    return choose(with_checks(_METHODS), request)
