"""Complex numbers in the lanes: a vector of real parts, and after it one of imaginary parts."""

from typing import TypeAlias

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.simd._jit import inline
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, fma, load, store

Complex: TypeAlias = tuple[Vector, Vector]


@inline
def get(work: Floats, at: int) -> Complex:
    return load(work, 2 * at), load(work, 2 * at + 1)


@inline
def put(work: Floats, at: int, value: Complex) -> None:
    store(work, 2 * at, value[0])
    store(work, 2 * at + 1, value[1])


@inline
def times(a: Complex, b: Complex) -> Complex:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inline
def norm(a: Complex) -> Vector:
    """The squared absolute value."""
    return fma(a[0], a[0], a[1] * a[1])


def as_vectors(numbers: Array) -> Floats:
    """Each column of a complex matrix in a lane: shape (groups, 2·rows, LANES).

    The last group is filled up with copies of the last column.
    """
    count = numbers.shape[1]
    lanes = np.minimum(np.arange(-(-count // LANES) * LANES), count - 1).reshape(-1, LANES)
    vectors = np.stack((numbers.real[:, lanes], numbers.imag[:, lanes])).transpose(2, 1, 0, 3)
    return np.ascontiguousarray(vectors).reshape(len(lanes), -1, LANES)
