"""One linear functional of every edge's polynomial, from the columns of L⁻¹ as power series.

An arc from u to v of weight w contributes det L · x^w · (y[v] - y[u]) to the determinant, where
L·y is the unit vector at v. An undirected edge is two arcs.
"""

from dataclasses import dataclass

import numpy as np

from polydet.base._arrays import Floats, Indices, group_starts, integers
from polydet.interpolation.wide._lanes import Lanes, flat
from polydet.kernels._recurrence import Recurrence
from polydet.kernels.wide._series import Solver
from polydet.kernels.wide._sparse_lu import Rows
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, store
from polydet.simd._wide import multiply


@dataclass(eq=False)
class EdgeSeries:
    """Threads may share one.

    Attributes:
        edges: The edge of each arc, among `count`.
        weights: The functional's value on x^s · det L, for each s from 0. Later ones are zero.
    """

    recurrence: Recurrence
    tails: Indices
    heads: Indices
    exponents: Indices
    edges: Indices
    count: int
    weights: list[int]

    def sums(self, lanes: Lanes) -> Floats:
        n, delay = self.recurrence.size, self.recurrence.delay
        _, solve = Solver(self.recurrence).factorised(lanes)
        weights = lanes.residues(integers(self.weights))
        sums, by_head = np.zeros((self.count, LANES)), np.argsort(self.heads, kind="stable")
        for v, arcs in enumerate(np.split(by_head, group_starts(self.heads, n)[1:-1])):
            tails, b = self.tails[arcs], np.zeros((n, LANES))
            ends = np.stack((np.full_like(tails, v), tails % n), axis=1).ravel()
            signs = np.stack((np.ones(len(arcs)), -1.0 * (tails < n)), axis=1).reshape(-1, 1)
            rows = np.arange(len(arcs) + 1)
            differences = Rows.of(2 * rows, ends, np.repeat(signs, LANES, axis=1), rows[:-1])
            b[v] = 1
            series = flat(solve(b, differences, len(weights) + delay))
            _correlate(
                series, self.exponents[arcs] - delay, weights, self.edges[arcs], sums, lanes.primes
            )
        return sums


@kernel
def _correlate(
    series: Floats, shifts: Indices, weights: Floats, edges: Indices, sums: Floats, primes: Floats
) -> None:
    """Add Σ series[t, arc] · weights[t + shifts[arc]] to the sum of each arc's edge."""
    field, arcs = field_of(load(primes, 0)), len(shifts)
    for t in range(len(series) // arcs):
        for arc in range(arcs):
            if 0 <= t + shifts[arc] < len(weights):
                term = multiply(load(series, t * arcs + arc), load(weights, t + shifts[arc]), field)
                store(sums, edges[arc], reduce(load(sums, edges[arc]) + term, field))
