"""The data inside a `Graph`, which readers and converters build."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.graphs._column import Column


@dataclass(frozen=True, eq=False)
class Parts:
    """Edge e joins the vertices with the labels labels[tails[e]] and labels[heads[e]]."""

    labels: tuple[Hashable, ...]
    tails: Indices
    heads: Indices
    weight: Column
    directed: bool | None
    columns: Mapping[str, Column] = field(default_factory=dict)  # Named numbers for the edges.
    vertex_columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # None if missing.
    max_diameter: int | None = None
    coordinates: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    format: str = ""  # Of the file, and …
    weight_origin: str = ""  # … the place of the weights in it, for a summary of what was read.

    def select(self, edges: Array) -> "Parts":
        """With only these edges, given as positions or as a mask."""
        columns = {name: column.select(edges) for name, column in self.columns.items()}
        tails, heads, weight = self.tails[edges], self.heads[edges], self.weight.select(edges)
        return replace(self, tails=tails, heads=heads, weight=weight, columns=columns)

    def unweighted(self) -> "Parts":
        """With every weight 1. The former weights stay available by the name `weight`."""
        columns = {"weight": self.weight, **self.columns}
        return replace(self, weight=Column(np.ones_like(self.tails)), columns=columns)
