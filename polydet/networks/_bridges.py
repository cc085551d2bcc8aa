"""Cycles and bridges of an undirected graph with some edges decided, by Tarjan's search."""

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.kernels._disjoint_sets import find
from polydet.networks._states import FREE, IN, OUT
from polydet.simd._jit import kernel


def workspace(vertices: int, edges: int) -> Indices:
    return np.empty((6, max(vertices, 2 * edges)), dtype=np.int64)


@kernel
def propagate(size: int, tails: Indices, heads: Indices, states: Array, work: Indices) -> bool:
    """Put free edges `OUT` if they close a cycle, `IN` if bridges. False if no tree fits."""
    parents, firsts, following = work[0], work[1], work[2]
    numbers, lows, stack = work[3], work[4], work[5]
    for v in range(size):
        parents[v], firsts[v], numbers[v] = v, -1, 0
    count = size
    for edge in range(len(tails)):
        if states[edge] == IN:
            u, v = find(parents, tails[edge]), find(parents, heads[edge])
            if u == v:
                return False
            parents[u], count = v, count - 1
    for v in range(size):
        parents[v] = find(parents, v)
    # Arc 2e leads from the tail's set to the head's, and 2e + 1 back.
    for edge in range(len(tails)):
        u, v = parents[tails[edge]], parents[heads[edge]]
        if states[edge] == FREE and u == v:
            states[edge] = OUT
        elif states[edge] == FREE:
            following[2 * edge], firsts[u] = firsts[u], 2 * edge
            following[2 * edge + 1], firsts[v] = firsts[v], 2 * edge + 1
    v, depth, seen = parents[0], 0, 1  # Depth-first, with a stack of the arcs taken.
    numbers[v] = lows[v] = 1
    while firsts[v] >= 0 or depth:
        arc = firsts[v]
        if arc < 0:
            depth -= 1
            edge = stack[depth] // 2
            u = parents[tails[edge]] + parents[heads[edge]] - v
            if lows[v] > numbers[u]:
                states[edge] = IN
            lows[u], v = min(lows[u], lows[v]), u
            continue
        firsts[v], u = following[arc], parents[tails[arc // 2]] + parents[heads[arc // 2]] - v
        if not numbers[u]:
            stack[depth], depth, seen, v = arc, depth + 1, seen + 1, u
            numbers[v] = lows[v] = seen
        elif depth and arc != stack[depth - 1] ^ 1:
            lows[v] = min(lows[v], numbers[u])
    return seen == count
