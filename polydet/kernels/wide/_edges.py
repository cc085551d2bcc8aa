"""One linear functional of every edge's polynomial, from the columns of L⁻¹ as power series.

An arc from u to v of weight w contributes det L · x^w · (y[v] - y[u]) to the determinant, where
L·y is the unit vector at v. An undirected edge is two arcs.
"""

from dataclasses import dataclass

import numpy as np

from polydet.base._arrays import Floats, Indices, group_starts, integers
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.kernels._recurrence import Recurrence
from polydet.kernels.wide._series import Solver
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import multiply


@dataclass(eq=False)
class EdgeSeries:
    """Threads may share one.

    Attributes:
        currents: Rows of a head v, an edge, an unknown, a power and a sign, sorted by v. They make
            up x^w · (y[v] - y[u]) for each arc.
        members: Rows of a vertex v, and an entry of b that is 1 for the unit vector at v, likewise.
        count: The number of edges.
        weights: The functional's value on x^s · det L, for each s from 0. Later ones are zero.
    """

    recurrence: Recurrence
    currents: Indices
    members: Indices
    count: int
    weights: list[int]

    def sums(self, lanes: Lanes) -> Floats:
        n = self.recurrence.size
        system = Solver(self.recurrence).modulo(lanes)
        weights = lanes.residues(integers(self.weights))
        sums = np.zeros((self.count, LANES))
        by_vertex = (
            np.split(own, group_starts(own[:, 0], n)[1:-1]) for own in (self.currents, self.members)
        )
        for currents, members in zip(*by_vertex, strict=True):
            _, edges, unknowns, powers, signs = currents.T.copy()
            unknowns, which = np.unique(unknowns, return_inverse=True)
            b = np.zeros((n, LANES))
            b[members[:, 1]] = 1
            starts = np.arange(len(unknowns) + 1)
            ones = np.ones((len(unknowns), LANES))
            found = np.empty((system.primes, len(weights), len(unknowns)))
            system.solve(b, starts, unknowns, ones, found)
            series = vectors(len(unknowns), len(weights))
            series[:] = found.T
            terms = which, powers, signs, edges
            _correlate(series.reshape(-1, LANES), *terms, weights, sums, lanes.primes)
        return sums


@kernel
def _correlate(
    series: Floats,
    which: Indices,
    powers: Indices,
    signs: Indices,
    edges: Indices,
    weights: Floats,
    sums: Floats,
    primes: Floats,
) -> None:
    """Add ±Σ series[which, t] · weights[t + power] to the sum of each term's edge."""
    field = field_of(load(primes, 0))
    for k in range(len(which)):
        total = splat(0)
        for t in range(len(weights) - powers[k]):
            term = load(series, which[k] * len(weights) + t)
            total = reduce(total + multiply(term, load(weights, t + powers[k]), field), field)
        store(sums, edges[k], reduce(load(sums, edges[k]) + splat(signs[k]) * total, field))
