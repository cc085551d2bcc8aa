"""Edges that a file gives in both directions."""

import numpy as np

from polydet.base._arrays import Array, distinct, run_starts
from polydet.graphs._graph import Parts


def select(parts: Parts, edges: Array) -> Parts:
    return parts._replace(
        tails=parts.tails[edges], heads=parts.heads[edges], weights=parts.weights[edges]
    )


def reversals(parts: Parts) -> Array:
    """A mask of the later arc in each pair of opposite arcs of equal weight. Loops never pair."""
    tails, heads = parts.tails, parts.heads
    later = np.zeros(len(tails), dtype=bool)
    if not (np.any(tails < heads) and np.any(tails > heads)):
        return later
    ends = np.minimum(tails, heads) * len(parts.labels) + np.maximum(tails, heads)
    weights, backward = distinct(parts.weights)[1], tails > heads
    order = np.lexsort((backward, weights, ends))  # In each group, forward arcs come first.
    starts = run_starts(ends[order], weights[order])
    sizes = np.diff(starts, append=len(order))
    forwards = np.repeat(sizes - np.add.reduceat(backward[order] * 1, starts), sizes)
    ranks = np.arange(len(order)) - np.repeat(starts, sizes)
    paired = np.flatnonzero((ranks >= forwards) & (ranks < 2 * forwards))
    later[np.maximum(order[paired], order[paired - forwards[paired]])] = True
    return later


def is_symmetric(parts: Parts) -> bool:
    """Whether every arc but the loops has an opposite of equal weight."""
    forward = np.count_nonzero(parts.tails < parts.heads)
    backward = np.count_nonzero(parts.tails > parts.heads)
    return bool(forward == backward and forward == reversals(parts).sum())
