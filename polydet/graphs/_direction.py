"""Edges that are listed in both directions."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from polydet.base._arrays import Array, Indices, ascending, run_starts
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._column import Column, DeferredColumn
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts


def opposite_pairs(parts: Parts, *, equal_weight: bool = True) -> tuple[Indices, Indices]:
    """Pair each arc with an opposite one. Return the earlier and the later arc of each pair."""
    tails, heads = parts.tails, parts.heads
    backward = tails > heads
    if not (np.any(tails < heads) and backward.any()):
        return tails[:0], tails[:0]
    ends = np.minimum(tails, heads) * len(parts.labels) + np.maximum(tails, heads)
    weights = parts.weight.ranks() if equal_weight else np.zeros_like(tails)
    order = np.lexsort((backward, weights, ends))  # In each group, forward arcs come first.
    starts = run_starts(ends[order], weights[order])
    sizes = np.diff(starts, append=len(order))
    forwards = np.repeat(sizes - np.add.reduceat(backward[order] * 1, starts), sizes)
    ranks = np.arange(len(order)) - np.repeat(starts, sizes)
    paired = np.flatnonzero((ranks >= forwards) & (ranks < 2 * forwards))
    one, other = order[paired], order[paired - forwards[paired]]
    return np.minimum(one, other), np.maximum(one, other)


def count_opposites(parts: Parts, *, equal_weight: bool = True) -> int:
    """Count the pairs of opposite arcs. Loops never pair."""
    return len(opposite_pairs(parts, equal_weight=equal_weight)[0])


def is_symmetric(parts: Parts, *, equal_weight: bool = True) -> bool:
    """Tell whether every arc but the loops has an opposite one."""
    forward = np.count_nonzero(parts.tails < parts.heads)
    if forward != np.count_nonzero(parts.tails > parts.heads):
        return False
    return bool(forward == count_opposites(parts, equal_weight=equal_weight))


def merged(parts: Parts) -> Parts:
    """Return the undirected graph with one edge for each pair of opposite arcs of equal weight."""
    earlier, later = opposite_pairs(parts)
    kept = np.ones(len(parts.tails), dtype=bool)
    kept[later] = False
    columns = {
        name: DeferredColumn(partial(_merged_column, name, column, earlier, later, kept))
        for name, column in parts.columns.items()
    }
    return replace(replace(parts, columns={}).select(kept), columns=columns, directed=False)


def _merged_column(
    name: str, column: Column, earlier: Indices, later: Indices, kept: Array, wanted: Any
) -> Column:
    ranks = column.ranks()
    differing = earlier[ranks[earlier] != ranks[later]]
    if len(differing):
        raise InputError(
            f"edge {differing.min()} was merged with an opposite arc that has another {name!r}"
        )
    return column.select(np.flatnonzero(kept)[wanted])


def merged_with_notice(parts: Parts) -> Parts:
    """Merge opposite arcs, and say if some arc has no opposite of equal weight."""
    result = merged(parts)
    pairs = len(parts.tails) - len(result.tails)
    lone = int(np.count_nonzero(parts.tails != parts.heads)) - 2 * pairs
    if lone:
        advice = "--directed with a --root keeps arcs"
        if _differ_by_rounding(parts):
            advice = "they differ only by rounding, which --round 1e-9 mends"
        notify(f"took {plural(lone, 'arc')} without an equal opposite as undirected; {advice}")
    return result


def notify_of_both_directions(parts: Parts, merging: str, rooting: str) -> None:
    """Say if undirected edges look like arcs. The texts name the ways to the other readings."""
    pairs = count_opposites(parts, equal_weight=False)
    if not pairs:
        return
    arcs = np.count_nonzero(parts.tails != parts.heads)
    keys = parts.tails * len(parts.labels) + parts.heads
    # The parallel edges of a multigraph would also repeat in the same direction.
    if 4 * pairs < arcs and len(ascending(keys)) < len(keys):
        return
    which = "every edge stands"
    if 2 * pairs < arcs:
        which = f"{pairs:,} of the edges {'stands' if pairs == 1 else 'stand'}"
    if count_opposites(parts) == pairs:
        notify(f"{which} in both directions, and each counts twice; {merging} counts each once")
    else:
        notify(
            f"{which} in both directions, with weights that may differ, and each counts twice; "
            f"{rooting} takes them as arcs, and {merging} joins those of equal weight"
        )


def _differ_by_rounding(parts: Parts) -> bool:
    """Tell whether opposite arcs have nearly equal weights, and some have not the same."""
    if not parts.weight.has_floats:
        return False
    earlier, later = opposite_pairs(parts, equal_weight=False)
    doubles = parts.weight.doubles
    gaps = abs(doubles[earlier] / 2 - doubles[later] / 2)
    return bool(gaps.any() and np.all(gaps <= 1e-6 * abs(doubles[earlier])))


def why_directed(parts: Parts) -> str:
    """Say what a user who gave no root may have meant instead."""
    parts = replace(parts, weight=parts.columns.get(USUAL, parts.weight))
    tails, heads = parts.tails, parts.heads
    if np.all(tails <= heads) or np.all(tails >= heads):
        return "Graph.from_matrix reads a triangular matrix as undirected, and --undirected a file"
    if is_symmetric(parts):
        return "--merge, or Graph.merged(), takes opposite arcs as one edge"
    if is_symmetric(parts, equal_weight=False) and _differ_by_rounding(parts):
        return "it is symmetric but for rounding, so pass (a + a.T) / 2, or add --round STEP"
    return "--merge takes opposite arcs of equal weight as one edge, and --undirected any arc"
