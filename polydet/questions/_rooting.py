"""What `root`, `any_root`, `towards`, `single_root` and `forest` make of a graph."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, distinct
from polydet.base._errors import InputError
from polydet.graphs._direction import why_directed
from polydet.graphs._graph import Graph, parts_of, positions_of
from polydet.networks._conditioning import conditioned
from polydet.networks._forest import components
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs, with_new_arcs, with_useful_root_arcs


@dataclass(frozen=True, eq=False)
class Rooting:
    """The roots of the user's forests, most of which are single trees.

    Attributes:
        whole: Every edge, with weight 0. Arcs lead away from the roots.
        roots: The vertices that are roots in every forest. An undirected tree needs none.
        trees: The number of trees in a forest.
        directed: Whether the edges are arcs.
        any_root: Whether each tree may have any of its vertices as its root.
        towards: Whether the user's arcs are reversed in `whole`.
        single_root: Whether the first root has just one child.
    """

    whole: Network
    roots: list[int]
    trees: int
    directed: bool
    any_root: bool = False
    towards: bool = False
    single_root: bool = False

    def shape(self, included: Indices, excluded: Indices) -> tuple[Network | None, int]:
        """Return the network whose trees complete the included edges, or None if there is none.

        Also return how many arcs from its root such a tree must have, or 0 if any number may.
        """
        whole = self.whole
        if self.any_root:
            rest = conditioned(
                replace(whole, size=whole.size + 1, root=whole.size), included, excluded
            )
            if rest is None:
                return None, 0
            return with_useful_root_arcs(
                with_new_arcs(rest, len(whole.ids)), self.trees
            ), self.trees
        if not self.single_root:
            return conditioned(self.joined(whole), included, excluded), 0
        if not self.directed:
            pendant = _with_pendant_root(whole, self.roots[0])
            return pendant and conditioned(self.joined(pendant), included, excluded), 0
        from_root = np.flatnonzero(are_root_arcs(whole))
        children = np.intersect1d(from_root, included)
        if len(children):
            others = np.union1d(excluded, np.setdiff1d(from_root, children))
            return conditioned(whole, included, others) if len(children) == 1 else None, 0
        rest = conditioned(whole, included, excluded)
        if rest is None or rest.size == 1:
            return None, 0
        return with_useful_root_arcs(rest, 1), 1

    def joined(self, network: Network) -> Network:
        """Merge the roots into one vertex, which makes each forest a tree."""
        if len(self.roots) < 2:
            return network
        labels = np.arange(network.size)
        labels[self.roots] = self.roots[0]
        return network.relabelled(network.size - len(self.roots) + 1, distinct(labels)[1])


def _with_pendant_root(network: Network, root: int) -> Network | None:
    """Make all the root's edges parallel. A tree then has one of them, and a tree of the rest."""
    tails, heads = network.tails, network.heads
    leaving = (tails == root) != (heads == root)
    if not leaving.any():
        return None
    neighbour = (tails + heads - root)[leaving.argmax()]
    return replace(
        network, tails=np.where(leaving, root, tails), heads=np.where(leaving, neighbour, heads)
    )


def is_rooted(options: Mapping[str, Any]) -> bool:
    return bool(options.get("any_root")) or options.get("root") is not None


def rooting_of(graph: Graph, options: Mapping[str, Any]) -> Rooting:
    parts = parts_of(graph)
    if not parts.labels:
        raise InputError("the graph has no vertices")
    roots = root_numbers(graph, options.get("root"))
    _require_consistent(options, roots, graph)
    directed = is_rooted(options) and parts.directed is not False
    towards = directed and bool(options.get("towards"))
    tails, heads = (parts.heads, parts.tails) if towards else (parts.tails, parts.heads)
    ids = np.arange(len(tails))
    root = roots[0] if directed and roots else None
    whole = Network(len(parts.labels), tails, heads, np.zeros(len(ids), np.int64), ids, root)
    any_root = directed and not roots
    trees = max(1, len(roots))
    if options.get("forest") and (any_root or not directed):
        count, labels = components(whole.size, tails, heads)
        firsts = np.unique(labels, return_index=True)[1]
        if not any_root and count > 1:
            roots = roots + np.delete(firsts, labels[roots]).tolist()
        trees = max(count, len(roots))
    return Rooting(
        whole, roots, trees, directed, any_root, towards, bool(options.get("single_root"))
    )


def _require_consistent(options: Mapping[str, Any], roots: list[int], graph: Graph) -> None:
    if options.get("any_root") and roots:
        raise InputError("choose root or any_root, not both")
    if options.get("single_root") and len(roots) != 1:
        raise InputError("single_root needs exactly one root (root= or --root)")
    if is_rooted(options):
        return
    if graph.directed:
        raise InputError(
            "a directed graph needs a root (root= or --root), or any_root; "
            f"{why_directed(parts_of(graph))}"
        )
    if options.get("towards"):
        raise InputError("towards needs a root for the arcs to lead to (root= or --root)")


def root_numbers(graph: Graph, root: Any) -> list[int]:
    """Find one vertex, or those in a collection that is not itself a vertex's label."""
    if root is None:
        return []
    positions = positions_of(graph)
    is_collection = isinstance(root, Iterable) and not isinstance(root, str | bytes)
    if not is_collection or positions.is_vertex(root):
        return [positions.vertex(root, "the root ")]
    numbers = sorted({positions.vertex(label, "the root ") for label in root})
    if not numbers:
        raise InputError("the list of roots is empty")
    return numbers
