"""LU with partial pivoting on a stack of matrices, of doubles or of multiple-precision numbers."""

import numpy as np

from polydet.base._arrays import Array
from polydet.runtime._progress import check_cancelled


def factor_in_place(stack: Array) -> Array:
    """Overwrite each matrix with its L and U, and return the signs of the row permutations."""
    count, n, _ = stack.shape
    each = np.arange(count)
    signs = np.ones(count, dtype=np.int64)
    for k in range(n - 1):
        check_cancelled()
        best = k + abs(stack[:, k:, k]).argmax(axis=1)
        stack[each, k], stack[each, best] = stack[each, best], stack[each, k]
        signs[best != k] *= -1
        pivots = stack[:, k, k]
        stack[:, k + 1 :, k] /= np.where(pivots == 0, 1, pivots)[:, None]
        stack[:, k + 1 :, k + 1 :] -= stack[:, k + 1 :, k, None] * stack[:, k, None, k + 1 :]
    return signs
