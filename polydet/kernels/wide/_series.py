"""The solution of a recurrence as a power series, term by term (x-adic lifting).

A step adds up what the earlier terms contribute to each row, solves with the factors of the
leading matrix, and adds each unknown to its members. Only the solving multiplies residues.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, group_starts, run_starts
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.kernels._recurrence import BLOCK, Recurrence
from polydet.kernels.wide._sparse_lu import Rows, add_products, factorise
from polydet.rings._matrix import Matrix
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import inline, kernel
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, fma, load, splat, store
from polydet.simd._wide import multiply

_Four: TypeAlias = tuple[Vector, Vector, Vector, Vector]


class Solver:
    """A recurrence laid out for the kernel. Threads may share one.

    The history holds the recent terms of y. If there is a far part, each entry's terms lie side by
    side, since `BLOCK` of them are read at once. Otherwise each term's entries do.
    """

    def __init__(self, recurrence: Recurrence) -> None:
        near, far, n = recurrence.near, recurrence.far, recurrence.size
        self._leading, self._memory, self._delay = (
            recurrence.leading,
            recurrence.memory,
            recurrence.delay,
        )
        self._steps = BLOCK * (2 + self._memory // BLOCK)  # Between two moves of the history.
        self._length = self._memory + self._steps | 1  # An odd stride uses all sets of the cache.
        self._block, self._stride, self._pace = (
            (BLOCK, self._length, 1) if len(far.rows) else (1, 1, n)
        )
        self._near = self._rows(
            near, np.arange(len(near.rows)), group_starts(near.rows, n), np.arange(n)
        )
        # All rows take their terms from a few columns, which stay in the cache, and then the next.
        width = max(BLOCK, tuning.HISTORY_TILE_BYTES // (8 * LANES * self._memory + 1))
        order = np.argsort(far.columns // width, kind="stable")
        runs = run_starts(far.columns[order] // width, far.rows[order])
        self._far = self._rows(
            far, order, np.append(runs, len(order)), BLOCK * far.rows[order[runs]]
        )
        owners = np.repeat(np.arange(n), np.diff(recurrence.starts))
        places = self._place(recurrence.members, recurrence.levels[owners])
        self._members = np.stack((owners, places), axis=1).astype(np.uint32)

    def _rows(self, matrix: Matrix, order: Indices, starts: Indices, targets: Indices) -> Rows:
        """With places in the history as columns, and plain integers as values."""
        places = self._place(matrix.columns[order], matrix.exponents[order])
        return Rows.of(starts, places, -1.0 * matrix.coefficients[order], targets)

    def _place(self, entries: Array, ages: Array | int) -> Array:
        return entries * self._stride + (self._memory - ages) * self._pace

    def factorised(self, lanes: Lanes) -> tuple[Floats, Callable[[Floats, Rows, int], Floats]]:
        """det M(0), and a function of (b, C, count) that gives the terms of x^delay·C·L⁻¹·b."""
        factors = factorise(self._leading, lanes.primes, lanes)
        return factors.determinant, partial(
            self._series, (*factors.substitutions(), factors.inverses), lanes
        )

    def _series(
        self, factors: tuple[Rows, Rows, Floats], lanes: Lanes, b: Floats, outputs: Rows, count: int
    ) -> Floats:
        n, memory, steps = len(b), self._memory, self._steps
        places = self._place(outputs.columns.astype(np.int64), self._delay)
        outputs = outputs._replace(columns=places.astype(np.uint32))
        history, sums = vectors(n * self._length), vectors(n, self._block)
        if self._block > 1:
            by_age = history.reshape(n, -1, LANES).transpose(1, 0, 2)
        else:
            by_age = history.reshape(-1, n, LANES)
        result, z = vectors(count, len(outputs.targets)), vectors(n)
        history[:], result[:], sums[:, 0], sums[:, 1:] = 0, 0, b, 0
        system = self._far, self._near, *factors, self._members, outputs
        for start in range(0, count, steps):
            terms = flat(result[start : start + steps])
            call_cancellable(
                _lift, *system, history, self._pace, flat(sums), z, terms, lanes.primes
            )
            by_age[:memory] = by_age[steps : steps + memory]
            by_age[memory:] = 0
        return result


@kernel
def _lift(
    far: Rows,
    near: Rows,
    lower: Rows,
    upper: Rows,
    inverses: Floats,
    members: Array,
    outputs: Rows,
    history: Floats,
    pace: int,
    sums: Floats,
    z: Floats,
    terms: Floats,
    primes: Floats,
    cancelled: Array,
) -> None:
    field, n, width = field_of(load(primes, 0)), len(z), len(outputs.targets)
    block = len(sums) // n
    for step in range(len(terms) // width):
        if cancelled[0]:
            break
        now, slot, at = step * pace, step % block, np.uint64(0)
        for k in range(0 if slot else len(far.targets)):
            target, stop = far.targets[k], far.starts[k + 1]
            low, high = _four(sums, target), _four(sums, target + 4)
            while at < stop:
                factor, place = splat(far.values[at]), now + far.columns[at]
                low = _plus_multiple(low, factor, _four(history, place))
                high = _plus_multiple(high, factor, _four(history, place + 4))
                at += np.uint64(1)
            _store_four(sums, target, low)
            _store_four(sums, target + 4, high)
        at = np.uint64(0)
        for k in range(n):
            target, stop = near.targets[k], near.starts[k + 1]
            a, b, c, d = load(sums, target * block + slot), splat(0), splat(0), splat(0)
            store(sums, target * block + slot, d)
            while at < stop:  # Four sums in turn hide the latency of an addition.
                earlier = load(history, now + near.columns[at])
                a, b, c, d = b, c, d, fma(splat(near.values[at]), earlier, a)
                at += np.uint64(1)
            store(z, target, reduce(a + b + (c + d), field))
        add_products(lower, z, 0, z, field)
        for i in range(n):
            store(z, i, multiply(load(z, i), load(inverses, i), field))
        add_products(upper, z, 0, z, field)
        for k in range(len(members)):
            place = now + members[k, 1]
            store(history, place, reduce(load(history, place) + load(z, members[k, 0]), field))
        add_products(outputs, history, now, terms[step * width :], field)


@inline
def _four(array: Floats, at: int) -> _Four:
    return load(array, at), load(array, at + 1), load(array, at + 2), load(array, at + 3)


@inline
def _plus_multiple(a: _Four, c: Vector, b: _Four) -> _Four:
    return fma(c, b[0], a[0]), fma(c, b[1], a[1]), fma(c, b[2], a[2]), fma(c, b[3], a[3])


@inline
def _store_four(array: Floats, at: int, values: _Four) -> None:
    store(array, at, values[0])
    store(array, at + 1, values[1])
    store(array, at + 2, values[2])
    store(array, at + 3, values[3])
