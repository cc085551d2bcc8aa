"""The graph layered by depth (Gouveia, Simonetti and Uchoa), on which both bounds work.

A tree of diameter at most D has a centre, a vertex or for odd D an edge, within D // 2 of every
vertex. With a limit on the depth, the root is the centre. Each vertex gets a copy at each depth,
and each edge gets arcs from one depth to the next. The tree is then an arborescence from its centre
that reaches one copy of every vertex.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.search._model import NONE, Model


class Layered(NamedTuple):
    """Copy h·n + v is vertex v at depth h. Arcs ascend by source."""

    sources: Indices
    targets: Indices
    edges: Indices
    centres: Indices  # Rows of two vertices, perhaps the same, and the edge between them or NONE.

    def keep(self, mask: Array) -> "Layered":
        """The mask covers the arcs, and then the centres."""
        arcs, centres = mask[: len(self.edges)], mask[len(self.edges) :]
        return Layered(
            self.sources[arcs], self.targets[arcs], self.edges[arcs], self.centres[centres]
        )


def height_of(model: Model) -> int:
    """Return the greatest depth below the centre, or 0 if nothing limits it."""
    return model.depth if model.depth != NONE else max(model.diameter // 2, 0)


def arcs_of(model: Model, edges: Indices, forwards: bool) -> tuple[Indices, Indices, Indices]:
    """Return the tails, heads and edges of the arcs that run these edges one way or both."""
    tails, heads = model.tails[edges], model.heads[edges]
    if forwards:
        return tails, heads, edges
    return np.append(tails, heads), np.append(heads, tails), np.tile(edges, 2)


def centres_of(model: Model, edges: Indices) -> Indices:
    if model.depth != NONE:
        return np.array([[model.top, model.top, NONE]])
    if model.diameter % 2:
        return np.column_stack((model.tails[edges], model.heads[edges], edges))
    vertices = np.arange(model.size)
    return np.column_stack((vertices, vertices, np.full(model.size, NONE)))


def layered_of(model: Model, edges: Indices) -> Layered:
    """Layer these edges. Below the centre of a diameter, an arc may point either way."""
    tails, heads, owners = arcs_of(model, edges, NONE not in (model.root, model.depth))
    order = np.argsort(tails, kind="stable")
    depths = model.size * np.arange(height_of(model))[:, None]
    return Layered(
        (tails[order] + depths).ravel(),
        (heads[order] + depths + model.size).ravel(),
        np.tile(owners[order], len(depths)),
        centres_of(model, edges),
    )
