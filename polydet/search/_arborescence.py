"""Edmonds' algorithm for the cheapest arborescence, with its reduced costs."""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Indices
from polydet.search._model import NONE, WORK, Model, State
from polydet.simd._jit import routine


class Arborescence(NamedTuple):
    """Sets 0..n-1 are the vertices, and each later one is a cycle of earlier ones."""

    open: Indices  # The arcs that still join two sets.
    reduced: Indices  # Of each arc.
    sets: Indices  # For each: its cheapest entering arc, the next larger set, a mark, its price.
    tops: Indices  # The largest set of each vertex.

    @staticmethod
    def of(model: Model) -> "Arborescence":
        arcs, reduced = np.empty((2, len(model.tails) * (model.root != NONE)), np.int64)
        return Arborescence(
            arcs, reduced, np.empty((4, 2 * model.size), np.int64), np.empty(model.size, np.int64)
        )


@routine
def edmonds(model: Model, state: State, work: Arborescence, count: int, parents: Indices) -> bool:
    """Choose among `count` open arcs with the costs in `reduced`. Return whether a tree exists.

    In each round every set takes its cheapest entering arc, and the cycles of those contract.
    """
    entries, above, marks, prices = work.sets[0], work.sets[1], work.sets[2], work.sets[3]
    n = model.size
    reduced = work.reduced
    tops = work.tops
    sets = model.size
    fresh = 0
    for k in range(2 * n):
        entries[k] = above[k] = NONE
    for v in range(n):
        tops[v] = v
    while fresh < sets:
        state.cells[WORK] += 3 * count
        kept = 0
        for arc in work.open[:count]:
            top = tops[model.heads[arc]]
            if top != tops[model.tails[arc]]:
                work.open[kept], kept = arc, kept + 1
                if top >= fresh and (entries[top] == NONE or reduced[arc] < prices[top]):
                    entries[top], prices[top] = arc, reduced[arc]
        count = kept
        for arc in work.open[:count]:
            reduced[arc] -= prices[tops[model.heads[arc]]] if tops[model.heads[arc]] >= fresh else 0
        for k in range(sets):
            marks[k] = NONE
            if k >= fresh and k != model.root and entries[k] == NONE:
                return False
        first, fresh = fresh, sets
        for start in range(first, fresh):
            k = start
            while k != model.root and marks[k] == NONE:
                marks[k], k = start, tops[model.tails[entries[k]]]
            if k != model.root and marks[k] == start:
                while above[k] == NONE:
                    above[k], k = sets, tops[model.tails[entries[k]]]
                sets += 1
        for v in range(n):
            tops[v] = tops[v] if above[tops[v]] == NONE else above[tops[v]]
    for k in range(sets):
        marks[k] = 0
    parents[model.root] = NONE
    for k in range(sets - 1, -1, -1):  # An arc into a set also serves the sets inside it.
        if k != model.root and not marks[k]:
            inner = model.heads[entries[k]]
            parents[inner] = entries[k]
            while inner != k:
                marks[inner], inner = 1, above[inner]
    return True
