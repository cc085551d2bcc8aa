"""The number-theoretic transform (NTT) for any smooth length, by Stockham's algorithm."""

from functools import lru_cache

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.rings._primes import RADICES, Circle
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import fma, load, splat, store

# Radix 4 costs the multiplications of two passes of radix 2, in one pass over memory.
_PASSES = (4, *RADICES)


def interpolate(values: Array, circle: Circle, low: int, count: int, scale: int = 1) -> Array:
    """The coefficients of x^low … x^(low+count-1), times `scale`, from the values on a circle.

    The polynomial must have no other terms, and `count` may not exceed the order. Further axes
    of `values` hold further polynomials. Takes O(order · log order) for each.
    """
    prime, order = circle.prime, circle.order
    spectrum = transform(values, Circle(prime, order, pow(circle.root, -1, prime)))
    # Since x^order = 1 on the circle, exponents count modulo the order.
    wanted = spectrum[(np.arange(count) + low % order) % order].astype(np.int64)
    return wanted * (scale * pow(order, -1, prime) % prime) % prime


def transform(coefficients: Array, circle: Circle) -> Floats:
    """The values on a circle of polynomials with `order` coefficients along the first axis.

    Takes and gives signed residues, of at most the prime in size.
    """
    radices = _radices(circle.order)
    size = coefficients.size
    buffers = np.zeros((2, size + LANES))
    buffers[0, :size] = coefficients.ravel()
    roots = np.empty(circle.order)
    _stockham(buffers, size, radices, circle.prime, circle.root, roots)
    return buffers[len(radices) % 2, :size].reshape(coefficients.shape)


@lru_cache
def _radices(order: int) -> Indices:
    radices = []
    for radix in _PASSES:
        while order % radix == 0:
            radices.append(radix)
            order //= radix
    return np.array(radices, dtype=np.int64)


@kernel
def _stockham(
    buffers: Floats, size: int, radices: Indices, prime: int, root: int, roots: Floats
) -> None:
    """One pass for each radix, from one buffer to the other, ending in natural order.

    A pass splits `width` interleaved transforms into `radix` times as many shorter ones. Vectors
    run along the width. One that passes the end writes where a later one overwrites.
    """
    field = field_of(splat(prime))
    order = len(roots)
    x = 1
    for k in range(order):
        roots[k] = x if 2 * x <= prime else x - prime
        x = x * root % prime
    for at in range(0, size, LANES):
        store(buffers[0], at, reduce(load(buffers[0], at), field))
    length = order
    width = size // order
    for turn in range(len(radices)):
        source, target, radix = buffers[turn % 2], buffers[1 - turn % 2], radices[turn]
        spacing, length = order // length, length // radix
        for q in range(length):
            for j in range(radix):
                for column in range(0, width, LANES):
                    total = splat(0)
                    angle = j * q * spacing
                    for i in range(radix):
                        term = load(source, (q + length * i) * width + column)
                        total = fma(term, splat(roots[np.uint64(angle)]), total)
                        angle += j * length * spacing
                        angle -= order if angle >= order else 0
                    store(target, (radix * q + j) * width + column, reduce(total, field))
        width *= radix
