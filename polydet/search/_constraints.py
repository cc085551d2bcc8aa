"""Propagation: the spanningTree constraint, degree limits, and path lengths for the diameter."""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.networks._bridges import propagate
from polydet.networks._states import FREE, IN, OUT
from polydet.search._model import NONE, Model, State
from polydet.simd._jit import routine


class Paths(NamedTuple):
    """The lengths of the paths in the forest of chosen edges, kept as edges come and go."""

    lengths: Array  # Meaningful between vertices of one tree.
    labels: Indices  # A vertex of each vertex's tree.
    reaches: Indices  # The longest path from each vertex.
    joined: Indices  # The number of edges that the lengths reflect, and then those in order.

    @staticmethod
    def of(model: Model) -> "Paths":
        n = 1 if model.diameter == NONE else model.size
        return Paths(
            np.zeros((n, n), np.int32),
            np.arange(n),
            np.zeros(n, np.int64),
            np.zeros(n + 1, np.int64),
        )


@routine
def fixpoint(model: Model, state: State, paths: Paths, densities: bool, lookahead: bool) -> bool:
    """Decide every edge that the constraints force. Returns False if they fail.

    With `densities`, edges of density 0 and 1 are filtered; they are the loops and the bridges.
    With `lookahead`, so are edges that would make a path too long.
    """
    while True:
        if densities and not propagate(
            model.size, model.tails, model.heads, state.states, state.work
        ):
            return False
        changes = _count_degrees(model, state)
        if changes == NONE:
            return False
        if model.diameter != NONE and not changes:
            if not _follow(model, state.states, paths):
                return False
            changes = _forbid_long_paths(model, state.states, paths) if lookahead else 0
        if not changes:
            return True


@routine
def _count_degrees(model: Model, state: State) -> int:
    """Each degree lies between 1 and its limit, and they add up to 2(n - 1). NONE on failure."""
    size, tails, heads = model.size, model.tails, model.heads
    degrees, root = model.degrees, model.root
    states = state.states
    chosen = state.counts[0]
    left = state.counts[1]
    parents = state.counts[2]
    for v in range(size):
        chosen[v], left[v], parents[v] = 0, 0, v == root
    total = changes = 0
    for edge in range(len(tails)):
        u = tails[edge]
        v = heads[edge]
        taken = int(states[edge] == IN)
        if states[edge] != OUT:
            chosen[u] += taken
            chosen[v] += taken
            total += taken
            left[u] += 1
            left[v] += 1
            parents[v] += taken * (root != NONE)
    room = 0
    for v in range(size):
        room += min(left[v], degrees[v])
        if chosen[v] > degrees[v] or parents[v] > 1 or not left[v]:
            return NONE
    if total >= size or room < 2 * (size - 1):
        return NONE
    for edge in range(len(tails)):
        u, v = tails[edge], heads[edge]
        if states[edge] == FREE:
            if (
                chosen[u] == degrees[u]
                or chosen[v] == degrees[v]
                or parents[v]
                or total == size - 1
            ):
                states[edge], changes = OUT, changes + 1
            elif left[u] == 1 or left[v] == 1:
                states[edge], changes = IN, changes + 1
    return changes


@routine
def _follow(model: Model, states: Array, paths: Paths) -> bool:
    """Take back the edges that are no longer chosen, and join the new ones. False if too long."""
    (lengths, labels, reaches, joined), n = paths, model.size
    kept = 0
    while kept < joined[0] and states[joined[kept + 1]] == IN:
        kept += 1
    changed = kept < joined[0]
    while joined[0] > kept:
        u, v = model.tails[joined[joined[0]]], model.heads[joined[joined[0]]]
        label, joined[0] = labels[u], joined[0] - 1
        for x in range(n):
            if labels[x] == label:
                labels[x] = u if lengths[x, u] < lengths[x, v] else v
    for edge in range(len(states)):
        u, v = model.tails[edge], model.heads[edge]
        if states[edge] == IN and labels[u] != labels[v]:
            first = labels[u]
            second = labels[v]
            changed = True
            for x in range(n):
                for y in range(n if labels[x] == first else 0):
                    if labels[y] == second:
                        lengths[x, y] = lengths[y, x] = lengths[x, u] + 1 + lengths[v, y]
            for x in range(n):
                labels[x] = first if labels[x] == second else labels[x]
            joined[0] += 1
            joined[joined[0]] = edge
    longest = 0
    for x in range(n):
        if changed:
            reaches[x] = 0
            for y in range(n):
                reaches[x] = max(reaches[x], lengths[x, y] * (labels[y] == labels[x]))
        longest = max(longest, reaches[x])
    return longest <= model.diameter


@routine
def _forbid_long_paths(model: Model, states: Array, paths: Paths) -> int:
    changes = 0
    for edge in range(len(states)):
        longest = paths.reaches[model.tails[edge]] + 1 + paths.reaches[model.heads[edge]]
        if states[edge] == FREE and longest > model.diameter:
            states[edge], changes = OUT, changes + 1
    return changes
