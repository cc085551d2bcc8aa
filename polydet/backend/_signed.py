"""Negative weights, which NetworkX allows: they count no trees, but the Laplacian has minors."""

from fractions import Fraction
from typing import Any

import numpy as np

import polydet
from polydet.base._arrays import Array, Floats
from polydet.rings._numbers import exact


def _reduced_laplacian(graph: polydet.Graph, weights: list[Any], root: int) -> Array:
    n = len(graph.vertices)
    matrix = np.zeros((n, n), object)
    for (u, v, _), weight in zip(graph.edges, map(exact, weights), strict=True):
        arcs: Any = [(u, v)] if graph.directed else [(u, v), (v, u)]
        for tail, head in arcs:
            matrix[head, head] += weight
            matrix[tail, head] -= weight
    return np.delete(np.delete(matrix, root, 0), root, 1)


def count(graph: polydet.Graph, weights: list[Any], root: int) -> Any:
    determinant: Any = polydet.det(_reduced_laplacian(graph, weights, root).tolist())
    has_floats = any(isinstance(weight, float | np.floating) for weight in weights)
    return float(determinant(0)) if has_floats else determinant(0)


def resistances(graph: polydet.Graph, conductances: list[Fraction]) -> Floats:
    rows: Any = polydet.inverse(_reduced_laplacian(graph, conductances, 0).tolist())
    inverse = np.zeros((len(rows) + 1,) * 2, object)
    inverse[1:, 1:] = [[entry(0) for entry in row] for row in rows] or 0
    diagonal = inverse.diagonal()
    return (diagonal[:, None] + diagonal - 2 * inverse).astype(float)
