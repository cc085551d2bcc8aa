"""The result of `edge_densities`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet.base._arrays import Floats
from polydet.base._display import data_frame, html_table
from polydet.base._words import plural
from polydet.graphs._export import edge_cells, edge_columns, plot_graph, to_networkx
from polydet.graphs._graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class EdgeDensities:
    """The share of the selected trees that has each edge. `edge_densities` returns one.

    Attributes:
        graph: The graph, whose `edges` give the order of everything here.
        densities: `Fraction`s, or floats if the damping or the multiplicities were. They add up
            to n - `roots`. A density is 0 or 1 only if that is exactly so.
        counts: The number of selected trees through each edge; None with damping or floats.
        trees: The number of selected trees; None with damping or floats.
        error: 0 if the densities are exact, and else an estimate of their absolute error.
        directed: Whether the edges were taken as arcs.
        roots: The number of trees in each forest.
    """

    graph: Graph
    densities: tuple[Any, ...]
    counts: tuple[Any, ...] | None = None
    trees: Any = None
    error: float = 0
    directed: bool = False
    roots: int = 1

    @property
    def exact(self) -> bool:
        return not self.error

    @property
    def never(self) -> tuple[int, ...]:
        """The edges in no selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 0)

    @property
    def always(self) -> tuple[int, ...]:
        """The edges in every selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 1)

    def to_networkx(self) -> Any:
        """As `polydet.to_networkx`, with the attribute `density`, and `count` if there is one."""
        result = to_networkx(self.graph, directed=self.directed)
        for _, _, edge, data in result.edges(keys=True, data=True):
            data["density"] = self.densities[edge]
            if self.counts is not None:
                data["count"] = self.counts[edge]
        return result

    def to_numpy(self) -> Floats:
        """The densities as doubles."""
        return np.array(list(map(float, self.densities)))

    def to_pandas(self) -> Any:
        """A data frame by edge: `u`, `v`, `weight`, `density` as a double, and any `count`."""
        columns = edge_columns(self.graph, range(len(self.densities))) | {
            "density": self.to_numpy().tolist()
        }
        return data_frame(
            columns | ({} if self.counts is None else {"count": list(self.counts)}), "edge"
        )

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the graph, at its own coordinates if it has any, and return Matplotlib's axes."""
        return plot_graph(self.graph, self.to_numpy().tolist(), "edge densities", "density", ax)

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
            + ", approximate" * (not self.exact),
            ("edge", "u", "v", "weight", "density"),
            range(len(self.densities)),
            lambda edge: [*edge_cells(self.graph, edge), f"{float(self.densities[edge]):.6g}"],
        )

    def __repr__(self) -> str:
        shown = ", ".join(f"{float(density):.4g}" for density in self.densities[:8])
        more, kind = ", …" * (len(self.densities) > 8), "exact" if self.exact else "approximate"
        return f"<EdgeDensities of {plural(len(self.densities), 'edge')}, {kind}: {shown}{more}>"
