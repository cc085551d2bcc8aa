"""The determinant of a polynomial matrix with long entries, by transforms and elimination."""

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.interpolation.wide._newton import interpolate_at
from polydet.rings._matrix import Matrix
from polydet.rings._primes import next_power_of_two
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import invert, multiply

# So many points share each inversion, and their matrices stay in the cache.
BATCH = 16


def integer_determinant(matrix: Matrix, sign: int, points: int, lanes: Lanes) -> Floats:
    """`determinant_by_transforms` for integer coefficients, times a sign."""
    dense = np.zeros((int(matrix.exponents.max()) + 1, matrix.size, matrix.size, LANES))
    dense[matrix.exponents, matrix.rows, matrix.columns] = lanes.residues(matrix.coefficients)
    return sign * determinant_by_transforms(dense, points, lanes)


def determinant_by_transforms(matrix: Floats, points: int, lanes: Lanes) -> Floats:
    """The first `points` coefficients, which must be all. No leading minor may be zero.

    One transform as long as the entries gives the determinant modulo some x^length - c. Several
    of those give it whole, by interpolation in c. All points are roots of x^size + 1, which is
    irreducible and longer than any minor, so only chance makes a pivot zero and a lane unlucky.
    """
    n = matrix.shape[1]
    length = next_power_of_two(len(matrix))
    count = -(-points // length)
    first = lanes.size // length
    remainders, moduli, work = vectors(count, length), vectors(count), vectors(BATCH)
    for k, node in enumerate(range(first, first + count)):
        values = flat(lanes.transform(matrix, length, node))
        call_cancellable(eliminate_at_points, values, n, remainders[k], work, lanes.primes)
        lanes.unlucky |= np.any(remainders[k] == 0, axis=0)
        lanes.restore(remainders[k], node)
        moduli[k] = lanes.roots[node // 2] * (-1) ** node
    return flat(interpolate_at(moduli, remainders, lanes))[:points]


@kernel
def eliminate_at_points(
    a: Floats, n: int, determinants: Floats, prefixes: Floats, primes: Floats, cancelled: Array
) -> None:
    """LU without pivoting. A batch of points inverts its pivots together (Montgomery's trick)."""
    field = field_of(load(primes, 0))
    for start in range(0, len(determinants), BATCH):
        stop = min(start + BATCH, len(determinants))
        for k in range(0 if cancelled[0] else n):
            product = splat(1)
            for point in range(start, stop):
                corner = (point * n + k) * n + k
                for j in range(corner, corner + n - k):
                    store(a, j, reduce(load(a, j), field))
                so_far = load(determinants, point) if k else splat(1)
                store(determinants, point, multiply(so_far, load(a, corner), field))
                store(prefixes, point - start, product)
                product = multiply(product, load(a, corner), field)
            product = invert(product, field)
            for point in range(stop - 1, start - 1, -1):
                corner = (point * n + k) * n + k
                inverse = multiply(product, load(prefixes, point - start), field)
                product = multiply(product, load(a, corner), field)
                for row in range(corner + n, corner + n * (n - k), n):
                    factor = multiply(reduce(load(a, row), field), inverse, field)
                    for j in range(1, n - k):
                        term = multiply(load(a, corner + j), factor, field)
                        store(a, row + j, load(a, row + j) - term)
