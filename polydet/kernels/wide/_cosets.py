"""A determinant modulo one prime that has roots of unity, with one coset of them in each lane.

The points g·ω, for all roots ω of x^length = 1, are a coset. One transform evaluates the entries
there, and the inverse transform gives the determinant modulo x^length - g^length. Interpolation in
x^length joins the cosets.
"""

from functools import partial

import flint
import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, Scratch, vectors
from polydet.interpolation.wide._newton import interpolate_at
from polydet.interpolation.wide._transforms import descend
from polydet.kernels.wide._determinant import BATCH, eliminate_at_points
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Circle, Grid, cosets_for, next_power_of_two
from polydet.runtime._progress import call_cancellable, check_cancelled
from polydet.runtime._threads import cut
from polydet.simd._field import field_of
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import multiply

# More cosets have shorter transforms, which stay in the cache, but each folds the whole matrix.
_MOST_COSETS = 64


def determinant_on_cosets(matrix: Floats, points: int, prime: int, scratch: Scratch) -> Indices:
    """Return the coefficients, of which there are so many, for an array of residues by power."""
    length = max(LANES, next_power_of_two(points) // _MOST_COSETS)
    circle = cosets_for(-(-points // length), length, prime)
    return joined(_remainders(matrix, length, circle, range(circle.order), scratch), circle)[
        :points
    ]


def remainders(matrix: Matrix, sign: int, length: int, grid: Grid, span: range) -> Indices:
    """Return a row of coefficients for each coset, whose g is a point of the grid's one circle."""
    entries = np.zeros((int(matrix.exponents.max()) + 1, matrix.size, matrix.size))
    entries[matrix.exponents, matrix.rows, matrix.columns] = matrix.coefficients
    (circle,) = grid.circles
    return sign * _remainders(entries, length, circle, span, Scratch()) % circle.prime


def _remainders(
    entries: Floats, length: int, circle: Circle, span: range, scratch: Scratch
) -> Indices:
    n = entries.shape[1]
    prime = circle.prime
    lanes = Lanes([prime], length)
    values = scratch.vectors("values", length * n * n)
    found, work = vectors(length), vectors(BATCH)
    rows = []
    for part in cut(span, LANES):
        g = lanes.vector(pow(circle.root, part.start + k, prime) for k in range(LANES))
        evaluate = partial(_evaluate, entries, g, values, length, lanes.roots, lanes.primes)
        evaluate()
        call_cancellable(eliminate_at_points, values, n, found, work, lanes.primes)
        if not found.all():
            evaluate()  # Elimination has overwritten the matrices.
            _redo_with_pivoting(values.reshape(length, n * n, LANES), n, found, prime)
        remainder = lanes.times(lanes.restore(found), lanes.powers(lanes.raised(g, -1), length))
        rows.append(lanes.rows(remainder)[: len(part)])
    return np.concatenate(rows)


def _redo_with_pivoting(matrices: Floats, n: int, determinants: Floats, prime: int) -> None:
    """A zero pivot makes its determinant zero, and spoils the others of its batch in that lane."""
    points, lanes = np.nonzero(determinants == 0)
    for batch, lane in set(zip((points // BATCH).tolist(), lanes.tolist(), strict=True)):
        check_cancelled()
        at = slice(batch * BATCH, (batch + 1) * BATCH)
        listed = matrices[at, :, lane].astype(np.int64).tolist()
        found = np.array([int(flint.nmod_mat(n, n, entries, prime).det()) for entries in listed])
        determinants[at, lane] = found - prime * (2 * found > prime)


def joined(rows: Array, circle: Circle) -> Indices:
    """Return the polynomial with these remainders. The lanes hold neighbouring coefficients."""
    (count, length), prime = rows.shape, circle.prime
    lanes = Lanes([prime], 1)
    values = vectors(count, length // LANES)
    values[:] = (rows - prime * (2 * rows > prime)).reshape(values.shape)
    step = lanes.vector([pow(circle.root, length, prime)] * LANES)
    return interpolate_at(lanes.powers(step, count), values, lanes).astype(np.int64).ravel() % prime


@kernel
def _evaluate(
    entries: Floats, g: Floats, values: Floats, length: int, roots: Floats, primes: Floats
) -> None:
    """Take the entries at g·x modulo x^length - 1, and transform them."""
    field = field_of(load(primes, 0))
    n = entries.shape[1]
    step = splat(1)
    for _ in range(length):
        step = multiply(step, load(g, 0), field)
    first = splat(1)
    for k in range(length):
        for j in range(k * n * n, (k + 1) * n * n):
            store(values, j, splat(0))
        power = first
        for exponent in range(k, len(entries), length):
            for i in range(n):
                for j in range(n):
                    at = (k * n + i) * n + j
                    store(
                        values,
                        at,
                        load(values, at) + multiply(power, entries[exponent, i, j], field),
                    )
            power = multiply(power, step, field)
        first = multiply(first, load(g, 0), field)
    descend(values, length, 0, roots, field)
