"""A constrained tree problem as the user stated it, and the independent check of a tree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polydet.base._arrays import Array, Indices, Integers
from polydet.graphs._graph import Graph
from polydet.networks._network import Network
from polydet.networks._states import IN, OUT
from polydet.rings._numbers import ratio
from polydet.search._node import Constraint, SearchNode, Solution, satisfies, status_of


@dataclass(frozen=True, eq=False)
class Task:
    """Weights are integers, which are the user's times `scale`.

    Attributes:
        whole: Every edge of the graph, and then any that join several roots to a new one.
        depth: The most edges between a vertex and `top`.
        below: Only lighter trees are wanted.
        budgets: Further weights, and the most for their sum.
    """

    graph: Graph
    whole: Network
    scale: int
    included: Indices
    excluded: Indices
    degrees: Indices
    diameter: int | None = None
    depth: int | None = None
    top: int = 0
    total: int | None = None
    below: int | None = None
    constraints: tuple[Constraint, ...] = ()
    budgets: tuple[tuple[Integers, int], ...] = ()

    @cached_property
    def network(self) -> Network:
        """The edges that a tree may have."""
        return self.whole.keep(np.delete(self.whole.ids, self.excluded)).usable()

    def weight(self, tree: list[int]) -> int:
        return sum(self.whole.weights[tree].tolist())

    def allows(self, tree: list[int]) -> bool:
        """Whether these edges are a spanning tree within the built-in constraints.

        It shares no code with the search.
        """
        whole = self.whole
        edges = set(tree)
        neighbours: list[list[int]] = [[] for _ in range(whole.size)]
        for u, v in zip(whole.tails[tree].tolist(), whole.heads[tree].tolist(), strict=True):
            neighbours[u].append(v)
            neighbours[v].append(u)

        def distances(start: int) -> dict[int, int]:
            found = {start: 0}
            queue = [start]
            for vertex in queue:
                fresh = [other for other in neighbours[vertex] if other not in found]
                found |= dict.fromkeys(fresh, found[vertex] + 1)
                queue += fresh
            return found

        reached = distances(0)
        if not len(tree) == len(edges) == len(reached) - 1 == whole.size - 1:
            return False
        if not edges >= set(self.included.tolist()) or not edges.isdisjoint(self.excluded.tolist()):
            return False
        if any(
            len(own) > most for own, most in zip(neighbours, self.degrees.tolist(), strict=True)
        ):
            return False
        if self.diameter is not None and max(distances(list(reached)[-1]).values()) > self.diameter:
            return False
        if self.depth is not None and max(distances(self.top).values()) > self.depth:
            return False
        return whole.root is None or len({whole.root, *whole.heads[tree].tolist()}) == whole.size

    def wants(self, tree: list[int]) -> bool:
        """Whether a tree has the wanted total, and keeps to the budgets and own constraints."""
        if any(sum(loads[tree].tolist()) > most for loads, most in self.budgets):
            return False
        if self.total is not None and self.weight(tree) != self.total:
            return False
        if self.below is not None and self.weight(tree) >= self.below:
            return False
        if not self.constraints:
            return True
        states = np.full(len(self.whole.ids), OUT, dtype=np.int8)
        states[tree] = IN
        return satisfies(self.node(states), self.constraints)

    def node(self, states: Array) -> SearchNode:
        """What a user sees of the states of all edges."""
        return SearchNode(self.graph, states[: self.graph.edge_count], self.whole.root is not None)

    def solution(
        self, best: tuple[int, list[int]] | None, bound: int | None, nodes: int, seconds: float
    ) -> Solution:
        """Report the best weight and tree, and a bound on what has not been searched, if any."""
        weight, tree = best or (None, ())
        bound = min((x for x in (weight, bound) if x is not None), default=None)
        return Solution(
            status=status_of(weight, bound),
            weight=None if weight is None else ratio(weight, self.scale),
            bound=None if bound is None else ratio(bound, self.scale),
            edges=None if best is None else tuple(e for e in tree if e < self.graph.edge_count),
            nodes=nodes,
            seconds=seconds,
            graph=self.graph,
        )
