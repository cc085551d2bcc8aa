"""A Laplacian's system in the basis of cuts, as a recurrence of currents and potentials.

An edge from u to v of weight w carries the current x^w·(y[v] - y[u]), times its multiplicity. An
arc's current enters the equation of its head. An undirected edge's enters that of each cut that it
crosses, which is a sum of equations of vertices. That keeps the determinant, and makes M(0) block
triangular.

Light edges take their currents from the unknowns of the cuts that they cross. In a dense graph,
heavy edges take them from the potentials of their ends, and add them up at those ends first.
"""

from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Indices, group_starts, largest
from polydet.kernels._recurrence import Recurrence
from polydet.networks._network import Network
from polydet.rings._matrix import Matrix
from polydet.trees._cut_basis import Crossings, CutBasis

# A delay of so many terms is as good as any longer one.
_LONG_DELAY = 64
# Multiplicities that add up to more would leave only short primes.
_MAX_MULTIPLICITIES = 2**24
# Places in the history of all signals must fit in 32 bits.
_MAX_HISTORY = 2**27


class _Terms(NamedTuple):
    targets: Indices
    sources: Indices
    delays: Indices
    factors: Indices

    def keep(self, which: Array) -> "_Terms":
        return _Terms(*(own[which] for own in self))


def can_lift(network: Network) -> bool:
    """Tell whether the weights and the multiplicities are small enough for a recurrence."""
    small = network.factors is None or int(network.factors.sum()) <= _MAX_MULTIPLICITIES
    return small and network.size * largest(network.weights) <= _MAX_HISTORY


def recurrence_of(basis: CutBasis) -> Recurrence:
    """The signals are n unknowns, their inputs, potentials, sums at vertices, and currents."""
    n = basis.size
    is_heavy = _is_heavy(basis)
    leading, light = _of_light_edges(basis, basis.network.keep(~is_heavy))
    heavy = _of_heavy_edges(basis, basis.network.keep(is_heavy))
    terms = _Terms(*map(np.concatenate, zip(*light, *heavy, strict=True)))

    # An unknown that needs no solving is its own input.
    is_odd = (leading.rows != leading.columns) | (leading.coefficients != 1)
    tied = np.union1d(leading.rows[is_odd], leading.columns[is_odd])
    names = np.arange(4 * n + len(is_heavy))
    names[n : 2 * n] = np.arange(n)
    names[n + tied] = n + tied
    targets, sources = names[terms.targets], names[terms.sources]
    used = np.unique(np.concatenate((names[: 2 * n], targets, sources)))
    rows, columns = np.searchsorted(used, targets), np.searchsorted(used, sources)
    matrix = Matrix.from_terms(len(used), rows, columns, terms.delays, terms.factors)
    inputs = np.searchsorted(used, names[n : 2 * n])
    block = leading.submatrix(tied.tolist(), tied.tolist())
    return Recurrence(matrix, inputs, tied, block, basis.lengths, basis.excess)


def _outermost(basis: CutBasis) -> Indices:
    """Return the largest cluster that holds each vertex. The ground counts as its own."""
    members = basis.members
    return np.append(members.clusters[group_starts(members.edges, basis.size)[1:] - 1], basis.size)


def _is_heavy(basis: CutBasis) -> Array:
    """Tell which edges lose no useful delay by waiting for the potentials of their ends."""
    network = basis.network
    outermost = _outermost(basis)
    levels = np.append(basis.levels[:-1], -1)
    tails, heads = outermost[network.tails], outermost[network.heads]
    delays = network.weights - np.maximum(levels[tails], levels[heads])
    is_heavy = delays >= np.where(tails == heads, _LONG_DELAY, 1)
    return is_heavy & (is_heavy.sum() > tuning.POTENTIAL_EDGES * basis.size)


def _of_light_edges(basis: CutBasis, edges: Network) -> tuple[Matrix, list[_Terms]]:
    """Return the diagonal blocks of M(0), and the other terms."""
    n = basis.size
    count = len(edges.tails)
    levels = basis.levels
    columns = basis.crossings(edges.tails, edges.heads)
    rows = columns
    if edges.root is not None:
        rows = Crossings(np.arange(count), edges.heads, np.ones(count, np.int64))
    delays = edges.weights[columns.edges] - levels[columns.clusters]
    factors = edges.multiplicities[columns.edges] * columns.signs
    currents = _Terms(columns.edges, columns.clusters, delays, factors)

    # A current becomes a signal if that saves terms.
    widths = np.bincount(currents.targets[delays > 0], minlength=count)
    heights = np.bincount(rows.edges, minlength=count)
    is_signal = widths * heights > widths + heights + 2
    is_own = is_signal[currents.targets] & (delays > 0)
    own = currents.keep(is_own)
    spread = _Terms(n + rows.clusters, 4 * n + rows.edges, 0 * rows.edges, -rows.signs)

    entries = _distributed(currents.keep(~is_own), rows, count)
    is_leading = entries.delays == 0
    if edges.root is None:
        is_leading &= levels[entries.targets] == levels[entries.sources]
    others = entries.keep(~is_leading)
    return Matrix.from_terms(n, *entries.keep(is_leading)), [
        own._replace(targets=4 * n + own.targets),
        spread.keep(is_signal[rows.edges]),
        others._replace(targets=n + others.targets, factors=-others.factors),
    ]


def _distributed(terms: _Terms, rows: Crossings, count: int) -> _Terms:
    """Replace the target of each term, which is one of so many edges, by each of its clusters."""
    starts = group_starts(rows.edges, count)
    heights = np.diff(starts)[terms.targets]
    copies = terms.keep(np.repeat(np.arange(len(heights)), heights))
    which = starts[copies.targets] + np.arange(heights.sum())
    which -= np.repeat(np.cumsum(heights) - heights, heights)
    return copies._replace(targets=rows.clusters[which], factors=copies.factors * rows.signs[which])


def _of_heavy_edges(basis: CutBasis, edges: Network) -> list[_Terms]:
    """A vertex in only one cluster needs no signals of its own."""
    if not len(edges.tails):
        return []
    n, levels = basis.size, basis.levels
    vertices, clusters, ones = basis.members
    outermost = _outermost(basis)[:n]
    is_nested = outermost != np.arange(n)
    potentials = np.arange(n) + np.where(is_nested, 2 * n, 0)
    sums = n + np.arange(n) + np.where(is_nested & (edges.root is None), 2 * n, 0)

    arcs = edges if edges.root is not None else edges.both_ways(n).usable()
    sources = np.append(arcs.heads, arcs.tails)
    factors = np.append(-arcs.multiplicities, arcs.multiplicities)
    flows = _Terms(np.tile(arcs.heads, 2), sources, np.tile(arcs.weights, 2), factors).keep(
        sources < n
    )
    delays = flows.delays - levels[outermost[flows.sources]]
    gaps = levels[outermost[vertices]] - levels[clusters]
    found = [
        _Terms(sums[flows.targets], potentials[flows.sources], delays, flows.factors),
        _Terms(potentials[vertices], clusters, gaps, ones).keep(is_nested[vertices]),
    ]
    if edges.root is None:
        found.append(_Terms(n + clusters, sums[vertices], 0 * ones, ones).keep(is_nested[vertices]))
    return found
