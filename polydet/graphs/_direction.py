"""Edges that are listed in both directions."""

from dataclasses import replace

import numpy as np

from polydet.base._arrays import Array, ascending, distinct, run_starts
from polydet.base._notices import notify
from polydet.graphs._parts import Parts


def reversals(parts: Parts, *, equal_weight: bool = True) -> Array:
    """A mask of the later arc in each pair of opposite arcs. Loops never pair."""
    tails, heads = parts.tails, parts.heads
    later = np.zeros(len(tails), dtype=bool)
    if not (np.any(tails < heads) and np.any(tails > heads)):
        return later
    ends = np.minimum(tails, heads) * len(parts.labels) + np.maximum(tails, heads)
    weights = distinct(parts.weight.exact[0])[1] if equal_weight else np.zeros_like(tails)
    backward = tails > heads
    order = np.lexsort((backward, weights, ends))  # In each group, forward arcs come first.
    starts = run_starts(ends[order], weights[order])
    sizes = np.diff(starts, append=len(order))
    forwards = np.repeat(sizes - np.add.reduceat(backward[order] * 1, starts), sizes)
    ranks = np.arange(len(order)) - np.repeat(starts, sizes)
    paired = np.flatnonzero((ranks >= forwards) & (ranks < 2 * forwards))
    later[np.maximum(order[paired], order[paired - forwards[paired]])] = True
    return later


def is_symmetric(parts: Parts, *, equal_weight: bool = True) -> bool:
    """Whether every arc but the loops has an opposite one."""
    forward = np.count_nonzero(parts.tails < parts.heads)
    if forward != np.count_nonzero(parts.tails > parts.heads):
        return False
    return bool(forward == reversals(parts, equal_weight=equal_weight).sum())


def merged(parts: Parts) -> Parts:
    """The undirected graph with one edge for each pair of opposite arcs of equal weight."""
    return replace(parts.select(~reversals(parts)), directed=False)


def notify_of_both_directions(parts: Parts, merging: str, rooting: str) -> None:
    """Say if undirected edges look like arcs. The texts name the ways to the other readings."""
    pairs = int(reversals(parts, equal_weight=False).sum())
    arcs, keys = (
        np.count_nonzero(parts.tails != parts.heads),
        parts.tails * len(parts.labels) + parts.heads,
    )
    # The parallel edges of a multigraph would also repeat in the same direction.
    if not pairs or (4 * pairs < arcs and (pairs < 3 or len(ascending(keys)) < len(keys))):
        return
    which = (
        "every edge stands"
        if 2 * pairs == arcs
        else f"{pairs:,} of the edges stand{'s' * (pairs == 1)}"
    )
    if reversals(parts).sum() == pairs:
        notify(
            f"{which} in both directions and counts twice; {merging} counts it once"
            if 2 * pairs == arcs
            else f"{which} in both directions, and each counts twice; {merging} counts each once"
        )
    else:
        notify(
            f"{which} in both directions, with weights that may differ, and each counts twice; "
            f"{rooting} takes them as arcs, and {merging} joins those of equal weight"
        )


def why_directed(parts: Parts) -> str:
    """What a user who gave no root may have meant instead."""
    tails, heads = parts.tails, parts.heads
    if np.all(tails <= heads) or np.all(tails >= heads):
        return "Graph.from_matrix reads a triangular matrix as undirected, and --undirected a file"
    if is_symmetric(parts):
        return "--merge, or Graph.merged(), takes opposite arcs as one edge"
    if parts.weight.has_floats and is_symmetric(parts, equal_weight=False):
        forward, backward = np.lexsort((heads, tails)), np.lexsort((tails, heads))
        doubles = parts.weight.doubles
        if np.all(
            abs(doubles[forward] / 2 - doubles[backward] / 2) <= 1e-6 * abs(doubles[forward])
        ):
            return "it is symmetric but for rounding, so pass (a + a.T) / 2, or add --round STEP"
    return "--merge takes opposite arcs of equal weight as one edge, and --undirected any arc"
