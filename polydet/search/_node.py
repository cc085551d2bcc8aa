"""What a user's constraint or branching sees, and the result of a search."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from polydet.base._arrays import Array
from polydet.base._display import data_frame, html_table
from polydet.graphs._graph import Graph, positions_of
from polydet.networks._states import FREE, IN, OUT
from polydet.questions._export import (
    Labels,
    Places,
    edge_cells,
    edge_columns,
    plot_graph,
    to_networkx,
)
from polydet.questions._vocabulary import Edge
from polydet.rings._numbers import Exact, exact, to_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from networkx import MultiGraph
    from pandas import DataFrame


class SearchNode:
    """The decisions at one node of `solve`'s search. Edges are named by their position.

    A constraint may decide more with `require` and `forbid`. One that contradicts a decision
    fails the node.
    """

    def __init__(self, graph: Graph, states: Array, directed: bool = False) -> None:
        self._graph = graph
        self._states = states
        self._directed = directed
        self._failed = False

    @property
    def graph(self) -> Graph:
        """The graph that is searched."""
        return self._graph

    @property
    def required(self) -> tuple[int, ...]:
        """The edges that every tree below this node has."""
        return self._edges(IN)

    @property
    def forbidden(self) -> tuple[int, ...]:
        """The edges that no tree below this node has."""
        return self._edges(OUT)

    @property
    def free(self) -> tuple[int, ...]:
        """The undecided edges. With none, `required` is a spanning tree."""
        return self._edges(FREE)

    def require(self, edge: Edge) -> None:
        """Put `edge` into the tree. Give its position, or its two ends."""
        self._set(edge, IN)

    def forbid(self, edge: Edge) -> None:
        """Keep `edge` out of the tree. Give its position, or its two ends."""
        self._set(edge, OUT)

    def _edges(self, state: int) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self._states == state).tolist())

    def _set(self, edge: Edge, state: int) -> None:
        position = positions_of(self._graph).of(edge, self._directed)
        if self._states[position] == FREE:
            self._states[position] = state
        elif self._states[position] != state:
            self._failed = True


Constraint: TypeAlias = Callable[[SearchNode], bool | None]
Chooser: TypeAlias = Callable[[SearchNode], tuple[Edge, bool] | None]


def satisfies(node: SearchNode, constraints: tuple[Constraint, ...]) -> bool:
    verdicts = (constraint(node) for constraint in constraints)
    return all(verdict is None or verdict for verdict in verdicts) and not node._failed


Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


def status_of(weight: Exact | None, bound: Exact | None) -> Status:
    if weight is None:
        return "infeasible" if bound is None else "unknown"
    return "optimal" if bound == weight else "feasible"


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What `solve` found.

    Attributes:
        status: `optimal` and `infeasible` are proved. A search that was stopped early is
            `feasible` if it found a tree, and otherwise `unknown`.
        weight: Of the best tree, or None.
        bound: No tree that keeps to the constraints is lighter, or with `heaviest` heavier. None
            if there is no such tree.
        edges: The best tree, as a sorted tuple of positions, or None.
        nodes: The nodes of the search.
        seconds: Its time, without compilation.
        interrupted: Whether Ctrl-C stopped it.
        graph: The graph that `edges` refers to.
    """

    status: Status
    weight: Exact | None = None
    bound: Exact | None = None
    edges: tuple[int, ...] | None = None
    nodes: int = 0
    seconds: float = 0
    interrupted: bool = False
    graph: Graph = field(default_factory=Graph, repr=False, compare=False)

    @property
    def gap(self) -> Exact | None:
        """The distance from the weight to the bound."""
        if self.weight is None or self.bound is None:
            return None
        return exact(abs(self.weight - self.bound))

    def to_networkx(self) -> "MultiGraph[Hashable]":
        """Convert the tree, as `polydet.to_networkx` does."""
        return to_networkx(self.graph, self.edges or ())

    def to_pandas(self) -> "DataFrame":
        """Return the tree's edges, as a data frame."""
        return data_frame(edge_columns(self.graph, self.edges or ()), "edge")

    def plot(
        self, *, ax: "Axes | None" = None, pos: Places = None, labels: Labels = None
    ) -> "Axes":
        """Draw the tree in its graph with Matplotlib.

        Args:
            ax: The axes to draw on. By default, new ones.
            pos: `{vertex: (x, y)}`. By default, the file's coordinates, or else a layout.
            labels: `{vertex: text}`, True for all names, or False for none.

        Returns:
            The axes.
        """
        shades = np.isin(np.arange(self.graph.edge_count), self.edges or ())
        return plot_graph(self.graph, shades.tolist(), (self._caption(), None), ax, pos, labels)

    def _caption(self) -> str:
        if self.weight is None or self.bound is None:
            return self.status
        return f"{self.status}: weight {to_text(self.weight)}, bound {to_text(self.bound)}"

    def _repr_html_(self) -> str:
        header = ("edge", "u", "v", "weight")
        return html_table(
            self._caption(), header, self.edges or (), lambda e: edge_cells(self.graph, e)
        )
