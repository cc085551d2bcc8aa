"""A determinant modulo one prime that has roots of unity, with one coset of them in each lane.

The points g·ω, for all roots ω of x^length = 1, are a coset. One transform evaluates the entries
there, and the inverse transform gives the determinant modulo x^length - g^length. Interpolation in
x^length joins the cosets.
"""

import flint
import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.interpolation.wide._newton import interpolate_at
from polydet.kernels.wide._determinant import BATCH, eliminate_at_points
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Circle, Grid
from polydet.runtime._progress import call_cancellable, check_cancelled
from polydet.runtime._threads import cut
from polydet.simd._field import field_of
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import multiply


def remainders(matrix: Matrix, sign: int, length: int, grid: Grid, span: range) -> Indices:
    """A row of coefficients for each coset, whose g is a point of the grid's one circle.

    The matrix has residues as its coefficients, and entries shorter than `length`.
    """
    n, prime, root = matrix.size, grid.circles[0].prime, grid.circles[0].root
    lanes, dense, rows = Lanes([prime], length), np.zeros((length, n * n)), []
    dense[matrix.exponents, matrix.rows * n + matrix.columns] = matrix.coefficients
    twisted, work = vectors(length, n * n), vectors(BATCH)
    for part in cut(span, LANES):
        g = lanes.vector(pow(root, part.start + k, prime) for k in range(LANES))
        _twist(dense, lanes.powers(g, length), flat(twisted), lanes.primes)
        values, found = lanes.transform(twisted, length), vectors(length)
        twisted[:] = values  # Elimination overwrites its matrices.
        call_cancellable(eliminate_at_points, flat(twisted), n, found, work, lanes.primes)
        _redo_with_pivoting(values, n, found, prime)
        found = lanes.times(lanes.restore(found), lanes.powers(lanes.raised(g, -1), length))
        rows.append(lanes.rows(sign * found)[: len(part)])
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
    """The polynomial with these remainders. Here the lanes hold neighbouring coefficients."""
    (count, length), prime = rows.shape, circle.prime
    lanes, values = Lanes([prime], 1), vectors(count, length // LANES)
    values[:] = (rows - prime * (2 * rows > prime)).reshape(values.shape)
    step = lanes.vector([pow(circle.root, length, prime)] * LANES)
    return interpolate_at(lanes.powers(step, count), values, lanes).astype(np.int64).ravel() % prime


@kernel
def _twist(coefficients: Floats, powers: Floats, twisted: Floats, primes: Floats) -> None:
    """The entries at g·x, from the powers of g."""
    field, width = field_of(load(primes, 0)), coefficients.shape[1]
    for k in range(len(coefficients)):
        power = load(powers, k)
        for j in range(width):
            store(twisted, k * width + j, multiply(splat(coefficients[k, j]), power, field))
