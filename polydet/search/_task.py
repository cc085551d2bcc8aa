"""A constrained tree problem as the user stated it, and the independent check of a tree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polydet.base._arrays import Array, Indices, Integers
from polydet.graphs._graph import Graph
from polydet.networks._network import Network
from polydet.networks._states import IN, OUT
from polydet.search._node import Constraint, SearchNode, satisfies


@dataclass(frozen=True, eq=False)
class Task:
    graph: Graph
    whole: Network  # Every edge of the graph, and then any that join several roots to a new one.
    scale: int
    included: Indices
    excluded: Indices
    degrees: Indices
    diameter: int | None
    total: int | None
    constraints: tuple[Constraint, ...]
    budgets: tuple[tuple[Integers, int], ...]  # Further weights, and the most for their sum.

    @cached_property
    def network(self) -> Network:
        """The edges that a tree may have."""
        return self.whole.keep(np.delete(self.whole.ids, self.excluded)).usable()

    def allows(self, tree: list[int]) -> bool:
        """Whether these edges are a spanning tree within the built-in constraints.

        It shares no code with the search.
        """
        whole, edges = self.whole, set(tree)
        neighbours: list[list[int]] = [[] for _ in range(whole.size)]
        for u, v in zip(whole.tails[tree].tolist(), whole.heads[tree].tolist(), strict=True):
            neighbours[u].append(v)
            neighbours[v].append(u)

        def distances(start: int) -> dict[int, int]:
            found, queue = {start: 0}, [start]
            for vertex in queue:
                fresh = [other for other in neighbours[vertex] if other not in found]
                found |= dict.fromkeys(fresh, found[vertex] + 1)
                queue += fresh
            return found

        reached = distances(0)
        return (
            len(tree) == len(edges) == len(reached) - 1 == whole.size - 1
            and edges >= set(self.included.tolist())
            and edges.isdisjoint(self.excluded.tolist())
            and all(
                len(own) <= limit
                for own, limit in zip(neighbours, self.degrees.tolist(), strict=True)
            )
            and (
                self.diameter is None or max(distances(list(reached)[-1]).values()) <= self.diameter
            )
            and (whole.root is None or len({whole.root, *whole.heads[tree].tolist()}) == whole.size)
        )

    def wants(self, tree: list[int]) -> bool:
        """Whether a tree has the wanted total, and keeps to the budgets and own constraints."""
        if any(int(loads[tree].sum()) > most for loads, most in self.budgets):
            return False
        if self.total is not None and int(self.whole.weights[tree].sum()) != self.total:
            return False
        states = np.full(len(self.whole.ids), OUT, dtype=np.int8)
        states[tree] = IN
        return satisfies(self.node(states), self.constraints)

    def node(self, states: Array) -> SearchNode:
        """What a user sees of the states of all edges."""
        return SearchNode(self.graph, states[: self.graph.edge_count], self.whole.root is not None)
