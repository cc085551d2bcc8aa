"""Whether any tree is shallow enough: by counting, and by breadth-first search from a centre."""

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.runtime._progress import check_cancelled
from polydet.search._model import NONE, Model
from polydet.search.diameter._layered import arcs_of, centres_of, height_of


def has_room(model: Model) -> bool:
    """Check the Moore bound: the vertices with the highest limits, put first, must reach all."""
    limits = np.sort(model.degrees)[::-1]
    if model.depth != NONE:
        limits = np.append(
            model.degrees[model.top], np.sort(np.delete(model.degrees, model.top))[::-1]
        )
    is_edge = model.depth == NONE and model.diameter % 2 == 1
    reached = 1 + is_edge
    slots = np.cumsum(limits - 1)  # The children of the first vertices, but one for a lone centre.
    for _ in range(height_of(model)):
        reached = min(2 + int(slots[max(reached, 1) - 1]), model.size)
    return reached >= model.size


def central_depths(model: Model) -> tuple[Indices, Indices] | None:
    """Find a centre that is near enough to all vertices, and their distances from it.

    A centre that fails has a vertex too far away. One search from there rules out many others.
    """
    from scipy.sparse import csgraph, csr_matrix

    edges = np.arange(len(model.tails))
    tails, heads, _ = arcs_of(model, edges, NONE not in (model.root, model.depth))
    graph = csr_matrix((np.ones(len(tails)), (tails, heads)), (model.size,) * 2)

    def depths_from(vertex: int) -> Floats:
        order, parents = csgraph.breadth_first_order(graph, vertex)
        depths = np.full(model.size, np.inf)
        depths[vertex] = 0
        for v, parent in zip(order[1:].tolist(), parents[order[1:]].tolist(), strict=True):
            depths[v] = depths[parent] + 1
        return depths

    centres = centres_of(model, edges)
    height = height_of(model)
    remoteness = np.zeros(len(centres))
    while len(centres):
        check_cancelled()
        centre = centres[remoteness.argmin()]
        depths = np.min([depths_from(end) for end in set(centre[:2].tolist())], axis=0)
        if depths.max() <= height:
            return centre, depths.astype(np.int64)
        if len(centres) == 1:
            break
        distances = depths_from(int(depths.argmax()))[centres[:, :2]].min(axis=1)
        is_near = distances <= height
        centres, remoteness = centres[is_near], np.maximum(remoteness, distances)[is_near]
    return None
