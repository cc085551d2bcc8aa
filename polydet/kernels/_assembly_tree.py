"""The fronts of a multifrontal elimination: supernodes, merged where that saves time."""

from bisect import bisect_right
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Floats, Indices, group_starts


class AssemblyTree(NamedTuple):
    """Fronts in postorder."""

    cuts: Indices  # Front k has the pivots from cuts[k] up to cuts[k + 1].
    borders: list[Indices]  # Its later rows, ascending.
    parents: Indices  # The front of the first of those, or -1.


def amalgamated(lengths: Floats, parents: Indices) -> tuple[Indices, Indices, float]:
    """Merge an elimination tree's fronts. Return the new order, the `cuts`, and a point's cycles.

    A child's front joins its parent's whenever one front costs less than the two.
    """
    n = len(parents)
    borders = lengths.tolist()
    above = parents.tolist()
    pivots: list[list[int]] = [[j] for j in range(n)]
    children: list[list[int]] = [[] for _ in range(n + 1)]  # The last list has the roots.
    cycles = [0.0] * n
    for j in range(n):
        cycles[j], kept = costs.front_cycles(1, borders[j]), []
        for child in sorted(children[j], key=borders.__getitem__, reverse=True):
            merged = costs.front_cycles(len(pivots[j]) + len(pivots[child]), borders[j])
            if merged <= cycles[j] + cycles[child]:
                pivots[child] += pivots[j]
                pivots[j], cycles[j], cycles[child] = pivots[child], merged, 0
                kept += children[child]
            else:
                kept.append(child)
        children[j] = kept
        children[above[j]].append(j)
    stack = children[-1]
    fronts = []
    while stack:
        fronts.append(pivots[j := stack.pop()])
        stack += children[j]
    order = np.fromiter(chain.from_iterable(fronts[::-1]), np.int64, n)
    return order, np.cumsum([0, *map(len, fronts[::-1])]), sum(cycles)


def assembly_tree(rows: Indices, columns: Indices, cuts: Indices) -> AssemblyTree:
    """Build the tree for the pattern of A + Aᵀ, in the order from `amalgamated`."""
    homes = np.searchsorted(cuts, np.minimum(rows, columns), "right") - 1
    later = np.maximum(rows, columns)[np.argsort(homes, kind="stable")].tolist()
    starts, ends = group_starts(homes, len(cuts) - 1).tolist(), cuts.tolist()
    touched = [set(later[start:stop]) for start, stop in pairwise(starts)]
    borders, parents = [], []
    for k, end in enumerate(ends[1:]):
        border, touched[k] = sorted(row for row in touched[k] if row >= end), set()
        borders.append(np.array(border, dtype=np.int64))
        parents.append(bisect_right(ends, border[0]) - 1 if border else -1)
        touched[parents[-1]].update(border)
    return AssemblyTree(cuts, borders, np.array(parents))
