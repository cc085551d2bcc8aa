"""Disjoint sets inside kernels."""

from polydet.base._arrays import Indices
from polydet.simd._jit import inline


@inline
def find(parents: Indices, vertex: int) -> int:
    """Return the root of a vertex's set, and halve the path to it."""
    while parents[vertex] != vertex:
        parents[vertex] = parents[parents[vertex]]
        vertex = parents[vertex]
    return vertex
