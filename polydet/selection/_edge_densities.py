"""The result of `edge_densities`."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet.base._arrays import Floats
from polydet.base._display import data_frame, html_table
from polydet.base._words import plural
from polydet.graphs._graph import Graph, positions_of
from polydet.questions._export import (
    Labels,
    Places,
    edge_cells,
    edge_columns,
    plot_graph,
    to_networkx,
)
from polydet.questions._vocabulary import Edge

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from networkx import MultiGraph
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class EdgeDensities:
    """The share of the selected trees that has each edge. `edge_densities` returns one.

    `densities[k]` is the density of edge k, and `densities[u, v]` that of the edge with these ends.

    Attributes:
        graph: The graph, whose `edges` give the order of everything here.
        densities: Fractions, or floats if the damping or the multiplicities were. They add up
            to n - `roots`. A density is 0 or 1 only if that is exactly so.
        counts: The number of selected trees through each edge; None with damping or floats.
        trees: The number of selected trees; None with damping or floats.
        error: 0 if the densities are exact, and else an estimate of their absolute error.
        directed: Whether the edges were taken as arcs.
        roots: The number of trees in each forest.
    """

    graph: Graph
    densities: tuple[Fraction | float, ...]
    counts: tuple[int | Fraction, ...] | None = None
    trees: int | Fraction | None = None
    error: float = 0
    directed: bool = False
    roots: int = 1

    @property
    def exact(self) -> bool:
        """Whether the densities are fractions, and not doubles."""
        return not self.error

    @property
    def never(self) -> tuple[int, ...]:
        """The edges in no selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 0)

    @property
    def always(self) -> tuple[int, ...]:
        """The edges in every selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 1)

    def __getitem__(self, edge: Edge) -> Fraction | float:
        """Return the density of an edge, which is given by its position or by its two ends."""
        density: Fraction | float = self.densities[positions_of(self.graph).of(edge, self.directed)]
        return density

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return (ends for ends, _ in self.items())

    def items(self) -> list[tuple[tuple[Hashable, Hashable], Fraction | float]]:
        """Return `((u, v), density)` for each edge, in order."""
        pairs = zip(self.graph.edges, self.densities, strict=True)
        return [((u, v), density) for (u, v, _), density in pairs]

    def to_networkx(self) -> "MultiGraph[Hashable]":
        """Convert as `polydet.to_networkx` does, with the attributes `density` and any `count`."""
        result = to_networkx(self.graph, directed=self.directed)
        for _, _, edge, data in result.edges(keys=True, data=True):
            data["density"] = self.densities[edge]
            if self.counts is not None:
                data["count"] = self.counts[edge]
        return result

    def to_numpy(self) -> Floats:
        """Return the densities as doubles."""
        return np.array(list(map(float, self.densities)))

    def to_pandas(self) -> "DataFrame":
        """Return a data frame by edge: `u`, `v`, `weight`, `density` in doubles and any `count`."""
        columns = edge_columns(self.graph, range(len(self.densities))) | {
            "density": self.to_numpy().tolist()
        }
        return data_frame(
            columns | ({} if self.counts is None else {"count": list(self.counts)}), "edge"
        )

    def plot(
        self, *, ax: "Axes | None" = None, pos: Places = None, labels: Labels = None
    ) -> "Axes":
        """Draw the graph with Matplotlib, with each edge shaded by its density.

        Args:
            ax: The axes to draw on; by default, new ones.
            pos: `{vertex: (x, y)}`. By default the graph's own coordinates, or else a layout.
            labels: True, False, or `{vertex: text}` for some vertices. By default a small graph
                has labels wherever they fit.

        Returns:
            The axes.
        """
        titles = "edge densities", "density"
        return plot_graph(self.graph, self.to_numpy().tolist(), titles, ax, pos, labels)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EdgeDensities):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self.densities)

    def _key(self) -> tuple[Any, ...]:
        graph = self.graph.vertices, self.graph.edges, self.directed, self.roots
        return *graph, self.densities, self.counts, self.trees, self.error

    def _repr_html_(self) -> str:
        return html_table(
            f"Densities of {plural(len(self.densities), 'edge')}"
            + ("" if self.exact else ", approximate"),
            ("edge", "u", "v", "weight", "density"),
            range(len(self.densities)),
            lambda edge: [*edge_cells(self.graph, edge), f"{float(self.densities[edge]):.6g}"],
        )

    def __repr__(self) -> str:
        shown = ", ".join(f"{float(density):.4g}" for density in self.densities[:8])
        more = ", …" if len(self.densities) > 8 else ""
        kind = "exact" if self.exact else "approximate"
        return f"<EdgeDensities of {plural(len(self.densities), 'edge')}, {kind}: {shown}{more}>"
