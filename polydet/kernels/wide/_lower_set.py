"""A determinant in several variables, by evaluation and Newton's interpolation on a lower set.

The point for the powers (a, b, …) is (r + a, s + b, …), with random r, s, …. Divided differences
along one axis after another need no point outside the set, and nor does expanding Newton's form.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.kernels.wide._determinant import BATCH, eliminate_at_points
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import invert, multiply

# The matrices at this many bytes of points are evaluated and eliminated together.
_BYTES = 2**18


@dataclass(frozen=True, eq=False)
class LowerSetEvaluator:
    """The values of a matrix whose leading minors are not zero. Threads may share one.

    Attributes:
        monomials: A row of powers for each; `which` has that of each term.
        points: The lower set.
        dropped: A variable that is 1 at all points, or None.
    """

    matrix: Matrix
    sign: int
    monomials: Indices
    which: Indices
    points: Indices
    dropped: int | None

    def coefficients(self, lanes: Lanes) -> Floats:
        """One for each point."""
        matrix, n, points = self.matrix, self.matrix.size, self.points
        monomials = self.monomials * [k != self.dropped for k in range(points.shape[1])]
        origins = lanes.random(points.shape[1], seed=0)
        widths = monomials.max(axis=0) + 1
        nodes = [
            origin + np.arange(top + 1)[:, None]
            for origin, top in zip(origins, points.max(axis=0), strict=True)
        ]
        tables = [
            np.concatenate([lanes.powers(x, width) for x in own])
            for own, width in zip(nodes, widths, strict=True)
        ]
        places = np.cumsum([0, *map(len, tables[:-1])]) + points * widths
        terms = matrix.rows * n + matrix.columns, self.which, lanes.residues(matrix.coefficients)
        count = BATCH * (1 + _BYTES // (BATCH * n**2 * 8 * LANES))
        values = vectors(len(points))
        work = vectors(count * n**2)
        scratch = vectors(len(monomials) + BATCH)
        powers = np.concatenate(tables)
        for start in range(0, len(points), count):
            _assemble(
                places[start : start + count],
                monomials,
                powers,
                *terms,
                n**2,
                scratch,
                work,
                lanes.primes,
            )
            call_cancellable(
                eliminate_at_points, work, n, values[start : start + count], scratch, lanes.primes
            )
        lanes.unlucky |= np.any(values == 0, axis=0)
        for expanding in (False, True):
            for own, (order, starts) in zip(nodes, self._lines, strict=True):
                call_cancellable(
                    _along_lines,
                    values,
                    order,
                    starts,
                    own,
                    expanding,
                    vectors(len(own)),
                    lanes.primes,
                )
        return self.sign * values

    @cached_property
    def _lines(self) -> list[tuple[Indices, Indices]]:
        """List the points line after line along each axis, and where each line starts."""
        lines = []
        for axis, own in enumerate(self.points.T):
            order = np.lexsort((own, *np.delete(self.points, axis, axis=1).T))
            lines.append((order, np.append(np.flatnonzero(own[order] == 0), len(order))))
        return lines


@kernel
def _assemble(
    places: Indices,
    monomials: Indices,
    powers: Floats,
    entries: Indices,
    which: Indices,
    coefficients: Floats,
    area: int,
    values: Floats,
    matrices: Floats,
    primes: Floats,
) -> None:
    """The matrix at each point, whose row in `places` says where its variables' powers start."""
    field = field_of(load(primes, 0))
    for point in range(len(places)):
        for k in range(len(monomials)):
            value = splat(1)
            for j in range(places.shape[1]):
                if monomials[k, j]:
                    value = multiply(value, load(powers, places[point, j] + monomials[k, j]), field)
            store(values, k, value)
        for at in range(point * area, (point + 1) * area):
            store(matrices, at, splat(0))
        for term in range(len(entries)):
            at = point * area + entries[term]
            product = multiply(load(coefficients, term), load(values, which[term]), field)
            store(matrices, at, reduce(load(matrices, at) + product, field))


@kernel
def _along_lines(
    a: Floats,
    order: Indices,
    starts: Indices,
    nodes: Floats,
    expanding: bool,
    inverses: Floats,
    primes: Floats,
    cancelled: Array,
) -> None:
    """Divided differences on each line, or if `expanding`, the powers from Newton's form."""
    field = field_of(load(primes, 0))
    for gap in range(1, 0 if expanding else len(nodes)):
        store(inverses, gap, invert(splat(gap), field))
    for line in range(0 if cancelled[0] else len(starts) - 1):
        first = starts[line]
        last = starts[line + 1] - 1
        for step in range(1, last - first + 1):
            if expanding:
                node = load(nodes, last - first - step)
                for k in range(last - step, last):
                    higher = multiply(load(a, order[k + 1]), node, field)
                    store(a, order[k], reduce(load(a, order[k]) - higher, field))
            else:
                for k in range(last, first + step - 1, -1):
                    rise = load(a, order[k]) - load(a, order[k - 1])
                    store(a, order[k], multiply(rise, load(inverses, step), field))
