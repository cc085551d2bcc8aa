"""The star-mesh transformation on truncated power series, with one prime in each lane.

Removing a vertex k from a network multiplies its tree polynomial by the sum s of k's outgoing
conductances, and adds c(i→k)·c(k→j)/s to each c(i→j). Nothing is ever subtracted, so over the
rationals no leading term cancels. Each conductance is thus x^order times a series that starts
with a positive number, the orders follow from sums and minima alone, and a fixed number of terms
stays exact however large the orders are.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers
from polydet.kernels._sparsity import Fill
from polydet.kernels.modular._residues import Residues
from polydet.rings._primes import Circle, Grid
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, invert, reduce
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, empty_vectors, fma, load, splat, store

_ABSENT = 2**60  # The order of a conductance of zero.


class SeriesNetwork:
    """Conductances as sums of terms coefficient·x^exponent. Threads may share one.

    Link e < mirror is entry e of `fill`, from its column to its row, and link mirror + e leads
    back. With a mirror of 0 they are the same. The last vertex stays.
    """

    def __init__(
        self,
        fill: Fill,
        mirror: int,
        links: Indices,
        exponents: Indices,
        coefficients: Integers,
        length: int,
    ) -> None:
        self._fill = fill
        self._length = length
        self._orders = np.full(len(fill.rows) + mirror, _ABSENT)
        np.minimum.at(self._orders, links, exponents)
        _find_orders(fill, mirror, self._orders, np.empty_like(fill.starts))
        self._mesh = fill, mirror, self._orders
        self.order = int(self._orders[fill.starts[:-2]].sum())
        offsets = exponents - self._orders[links]
        self._links = links
        self._offsets = np.minimum(offsets, length)
        kept = offsets < length
        self._slots = links[kept] * length + offsets[kept]
        self._residues = Residues([coefficients[kept]])

    def polynomials(self, grid: Grid, span: range) -> Indices:
        """The terms from x^order on: a row for each prime, on a grid with one point a prime.

        A prime that divides a pivot gets a row of -1.
        """
        rows = [
            np.where(series[-1, 0], series[-1] % primes, -1)
            for _, series, primes in self._eliminated(grid.circles[span.start : span.stop])
        ]
        return np.hstack(rows).T[: len(span)].astype(np.int64)

    def through(self, functional: Residues, grid: Grid, span: range) -> Indices:
        """Apply `functional` to the polynomial of the trees through each term, for each prime.

        The polynomial is taken from x^order on, and divided by the term's coefficient.
        """
        rows = []
        length = self._length
        for batch, series, primes in self._eliminated(grid.circles[span.start : span.stop]):
            adjoints = empty_vectors((len(series) + 1) * length).reshape(-1, length, LANES)
            adjoints.fill(0)
            places = np.empty_like(self._fill.starts)
            call_cancellable(_differentiate, *self._mesh, series, adjoints, primes, places)
            moduli = primes.astype(np.int64)
            terms, weights = series[-1].astype(np.int64), functional.table(batch).T.astype(np.int64)
            # The functional of x^m times the polynomial, for m up to twice the length.
            values = np.zeros((2 * length, LANES), dtype=np.int64)
            for m in range(length):
                values[m] = (terms[: length - m] * weights[m:]).sum(axis=0) % moduli
            sums = sum(
                adjoints[self._links, m].astype(np.int64) * values[self._offsets + m]
                for m in range(length)
            )
            rows.append(np.where(terms[0], sums % moduli, -1))
        return np.hstack(rows).T[: len(span)]

    def _eliminated(
        self, circles: Sequence[Circle]
    ) -> Iterator[tuple[list[Circle], Floats, Floats]]:
        """Yield each vector of primes with its circles and all series after elimination."""
        work = empty_vectors((len(self._orders) + len(self._fill.starts) + 2) * self._length)
        series = work.reshape(-1, self._length, LANES)
        places = np.empty_like(self._fill.starts)
        for start in range(0, len(circles), LANES):
            batch = [circles[min(start + lane, len(circles) - 1)] for lane in range(LANES)]
            primes = np.array([float(circle.prime) for circle in batch])
            work.fill(0)
            np.add.at(work, self._slots, self._residues.table(batch).T)
            call_cancellable(_eliminate, *self._mesh, series, primes, places)
            yield batch, series, primes


@kernel
def _find_orders(fill: Fill, mirror: int, orders: Indices, places: Indices) -> None:
    """Eliminate in the (min, +) algebra. A diagonal entry takes its pivot's order."""
    starts, rows, row_starts, row_entries, row_columns = fill
    for j in range(len(starts) - 2):
        for entry in range(starts[j], starts[j + 1]):
            places[rows[entry]] = entry
        for at in range(row_starts[j], row_starts[j + 1]):
            entry, k = row_entries[at], row_columns[at]
            for own in range(0, mirror + 1, max(mirror, 1)):
                factor = orders[mirror - own + entry]
                for below in range(entry + 1, starts[k + 1] if factor < _ABSENT else 0):
                    if orders[own + below] < _ABSENT:
                        target = own + places[rows[below]]
                        order = factor + orders[own + below] - orders[starts[k]]
                        orders[target] = min(orders[target], order)
        for entry in range(starts[j] + 1, starts[j + 1]):
            orders[starts[j]] = min(orders[starts[j]], orders[entry])


@kernel
def _eliminate(
    fill: Fill,
    mirror: int,
    orders: Indices,
    series: Floats,
    primes: Floats,
    places: Indices,
    cancelled: Array,
) -> None:
    """After the links, `series` holds each pivot's inverse, a spare series, and the result."""
    starts, rows, row_starts, row_entries, row_columns = fill
    field = field_of(load(primes, 0))
    length = series.shape[1]
    inverses, factor, result = series[len(orders) :], series[-2], series[-1]
    for link in range(len(orders)):
        for m in range(length):
            store(series[link], m, reduce(load(series[link], m), field))
    store(result, 0, splat(1))
    for j in range(len(starts) - 2):
        if cancelled[0]:
            break
        for entry in range(starts[j], starts[j + 1]):
            places[rows[entry]] = entry
        for at in range(row_starts[j], row_starts[j + 1]):
            entry, k = row_entries[at], row_columns[at]
            for own in range(0, mirror + 1, max(mirror, 1)):
                order = orders[mirror - own + entry] - orders[starts[k]]
                _multiply(factor, series[mirror - own + entry], inverses[k], field)
                for below in range(entry + 1, starts[k + 1] if order < _ABSENT // 2 else 0):
                    target = own + places[rows[below]]
                    if orders[own + below] < _ABSENT:
                        shift = order + orders[own + below] - orders[target]
                        _add_product(series[target], shift, factor, series[own + below], field)
        pivot = series[starts[j]]
        for entry in range(starts[j] + 1, starts[j + 1]):
            _add(pivot, orders[entry] - orders[starts[j]], series[entry], field)
        _multiply(result, result, pivot, field)
        _invert(inverses[j], pivot, field)


@kernel
def _differentiate(
    fill: Fill,
    mirror: int,
    orders: Indices,
    series: Floats,
    adjoints: Floats,
    primes: Floats,
    places: Indices,
    cancelled: Array,
) -> None:
    """Reverse-mode differentiation, for each link's x^order · ∂ log P / ∂ conductance.

    A diagonal entry of `adjoints` accumulates the adjoint of its pivot's inverse.
    """
    starts, rows, row_starts, row_entries, row_columns = fill
    field = field_of(load(primes, 0))
    inverses = series[len(orders) :]
    factor, total = adjoints[-1], adjoints[-2]
    for j in range(len(starts) - 3, -1, -1):
        if cancelled[0]:
            break
        adjoint = adjoints[starts[j]]
        for m in range(len(adjoint)):
            store(adjoint, m, splat(m == 0) - load(adjoint, m))
        _multiply(adjoint, adjoint, inverses[j], field)
        for entry in range(starts[j] + 1, starts[j + 1]):
            places[rows[entry]] = entry
            _add(adjoints[entry], orders[entry] - orders[starts[j]], adjoint, field)
        for at in range(row_starts[j], row_starts[j + 1]):
            entry, k = row_entries[at], row_columns[at]
            for own in range(0, mirror + 1, max(mirror, 1)):
                link = mirror - own + entry
                order = orders[link] - orders[starts[k]]
                _multiply(factor, series[link], inverses[k], field)
                for m in range(len(total)):
                    store(total, m, splat(0))
                for below in range(entry + 1, starts[k + 1] if order < _ABSENT // 2 else 0):
                    target = own + places[rows[below]]
                    if orders[own + below] < _ABSENT:
                        shift = order + orders[own + below] - orders[target]
                        _add_product(adjoints[own + below], shift, adjoints[target], factor, field)
                        _add_product(total, shift, adjoints[target], series[own + below], field)
                _add_product(adjoints[link], 0, total, inverses[k], field)
                _add_product(adjoints[starts[k]], 0, total, factor, field)


@routine
def _add(target: Floats, shift: int, a: Floats, field: Field) -> None:
    for m in range(shift, len(target)):
        store(target, m, reduce(load(target, m) + load(a, m - shift), field))


@inline
def _coefficient(total: Vector, a: Floats, b: Floats, m: int, terms: int) -> Vector:
    """`total` plus the part of the coefficient of x^m in a·b that comes from a's first terms."""
    for s in range(terms):
        total = fma(load(a, s), load(b, m - s), total)
    return total


@inline
def _add_product(target: Floats, shift: int, a: Floats, b: Floats, field: Field) -> None:
    for m in range(len(target) - shift):
        store(
            target, shift + m, reduce(_coefficient(load(target, shift + m), a, b, m, m + 1), field)
        )


@routine
def _multiply(target: Floats, a: Floats, b: Floats, field: Field) -> None:
    for m in range(len(target) - 1, -1, -1):  # Downwards, so that `target` may be a factor.
        store(target, m, reduce(_coefficient(splat(0), a, b, m, m + 1), field))


@routine
def _invert(target: Floats, a: Floats, field: Field) -> None:
    lead = invert(load(a, 0), field)
    store(target, 0, lead)
    for m in range(1, len(target)):
        rest = reduce(_coefficient(splat(0), target, a, m, m), field)
        store(target, m, reduce(splat(0) - rest * lead, field))
