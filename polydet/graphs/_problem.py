"""A user's question about trees, reduced to one about all trees of a smaller network."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError, NoTreesError
from polydet.graphs._convert import as_graph
from polydet.graphs._forest import components
from polydet.graphs._graph import Graph, network_of, parts_of
from polydet.graphs._network import Network
from polydet.graphs._spanning import why_no_trees
from polydet.rings._numbers import Exact, quoted, ratio


@dataclass(frozen=True, eq=False)
class Problem:
    """The user's trees are the `included` edges together with a tree of `network`."""

    graph: Graph
    network: Network  # It is `usable`.
    scale: int
    included: Indices
    offset: int  # The weight of the included edges.
    conflict: bool  # Whether no tree could have them all. The network then has no tree.

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that determine the user's trees, for a checkpoint's fingerprint. Not labels."""
        parts, edges = parts_of(self.graph), (self.network.ids, self.included)
        graph = len(parts.labels), parts.tails, parts.heads, *parts.weight.exact
        return *graph, self.network.root, *edges

    def in_units(self, weight: int) -> Exact:
        """The user's weight for a tree of the network."""
        return ratio(weight + self.offset, self.scale)

    @cached_property
    def obstacle(self) -> str | None:
        """The reason that there is no tree, or None."""
        return "no tree has all the included edges" if self.conflict else why_no_trees(self.network)

    def require_trees(self) -> None:
        if reason := self.obstacle:
            raise NoTreesError(f"there is no spanning tree: {reason}")


def problem_of(
    source: Any,
    weight: Hashable | None,
    root: Hashable | None,
    include: Iterable[int],
    exclude: Iterable[int],
) -> Problem:
    if isinstance(source, Problem):
        return source
    graph = as_graph(source, weight, rooted=root is not None)
    network, scale = network_of(graph, root)
    parts_of(graph).weight.notify_of_near_ties()
    included, excluded = edge_numbers(include, graph), edge_numbers(exclude, graph)
    if len(excluded) and len(both := np.intersect1d(included, excluded)):
        raise InputError(f"edge {both[0]} is both included and excluded")
    rest = conditioned(network, included, excluded)
    none, offset = included[:0], sum(network.weights[included].tolist())
    return Problem(
        graph, rest or Network(2, none, none, none, none), scale, included, offset, not rest
    )


def edge_numbers(edges: Iterable[int], graph: Graph) -> Indices:
    if not isinstance(edges, Iterable):
        raise InputError(f"expected a list of edges' positions, not {quoted(edges)}")
    return np.array(sorted({edge_number(edge, graph) for edge in edges}), dtype=np.int64)


def edge_number(edge: Any, graph: Graph) -> int:
    if (
        not isinstance(edge, Integral)
        or isinstance(edge, bool)
        or not 0 <= int(edge) < graph.edge_count
    ):
        raise InputError(
            f"an edge is a position from 0 to {graph.edge_count - 1}, not {quoted(edge)}"
        )
    return int(edge)


def conditioned(network: Network, included: Any, excluded: Any) -> Network | None:
    """Contract some edges and delete others. None if no tree could have all of the former."""
    if not len(included) and not len(excluded):
        return network.usable()
    kept, chosen = np.ones(len(network.tails), dtype=bool), network.keep(included)
    kept[excluded] = False
    size, labels = components(network.size, chosen.tails, chosen.heads)
    if size != network.size - len(included):
        return None
    if network.root is not None:
        parents = np.bincount(np.append(chosen.heads, network.root), minlength=network.size)
        if parents.max() > 1:
            return None
        kept &= parents[network.heads] == 0
    return network.keep(kept).merged(size, labels)
