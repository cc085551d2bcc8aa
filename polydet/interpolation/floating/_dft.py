"""The discrete Fourier transform on arrays of multiple-precision numbers."""

import gmpy2
import numpy as np

from polydet.base._arrays import Array

_RADICES = (2, 3, 5)


def roots_of_unity(length: int) -> Array:
    """Correctly rounded, at gmpy2's current precision."""
    return np.array([gmpy2.root_of_unity(length, k) for k in range(length)], dtype=object)


def transform(coefficients: Array, roots: Array) -> Array:
    """The values at `roots` of the polynomials along the first axis.

    On its way into a value, a coefficient meets fewer than `roundings(length)` roundings.
    """
    length = len(coefficients)
    values = coefficients.reshape(1, length, -1)
    for radix in _RADICES:
        while values.shape[1] % radix == 0:
            # values[j, q] is the value at the j-th root so far of the terms q, q + stride, ….
            done = len(values)
            stride = values.shape[1] // radix
            parts = np.tile(values, (radix, 1, 1)).reshape(done * radix, radix, stride, -1)
            angles = np.arange(done * radix) * stride
            values = parts[:, 0]
            for i in range(1, radix):
                values = values + parts[:, i] * roots[angles * i % length, None, None]
    return values.reshape(coefficients.shape)


def roundings(length: int) -> int:
    """A pass of radix r has a rounded root, a product and r - 1 sums: at most 3·log2(r)."""
    return 3 * length.bit_length() + 2
