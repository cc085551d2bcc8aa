"""The data inside a `Graph`, which readers and converters build."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.graphs._account import Account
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
    # Edges whose infinite weight keeps them out of every tree. Their weight here is 0.
    forbidden: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # Named columns that hold more than numbers, such as symbols. Only a small graph keeps them.
    expressions: Mapping[str, Array] = field(default_factory=dict)
    account: Account = field(default_factory=Account)

    def noting(self, **changes: Any) -> "Parts":
        """Return the same graph with some fields of its account replaced."""
        return replace(self, account=replace(self.account, **changes))

    def skipping(self, *skipped: str) -> "Parts":
        """Return the same graph, with a note that these parts of its source were not used."""
        return self.noting(skipped=tuple(dict.fromkeys((*self.account.skipped, *skipped))))

    def rounded(self, step: Any) -> "Parts":
        return self if step is None else replace(self, weight=self.weight.rounded(step))

    def with_direction(self, directed: bool | None) -> "Parts":
        """Take the edges as arcs, or as undirected. Edges that are declared undirected stay so."""
        if directed is None or self.directed is False:
            return self
        return replace(self, directed=bool(directed))

    def with_vertices_first(self, first: Iterable[Hashable]) -> "Parts":
        """Put these labels before the others. Those that are new have no edges."""
        labels = tuple(dict.fromkeys((*first, *self.labels)))
        if labels == self.labels:
            return self
        positions = {label: k for k, label in enumerate(labels)}
        moved = np.array([positions[label] for label in self.labels], dtype=np.int64)
        old = {label: k for k, label in enumerate(self.labels)}
        columns = {
            name: [values[old[label]] if label in old else None for label in labels]
            for name, values in self.vertex_columns.items()
        }
        tails, heads = moved[self.tails], moved[self.heads]
        return replace(self, labels=labels, tails=tails, heads=heads, vertex_columns=columns)

    def select(self, edges: Array) -> "Parts":
        """Keep only these edges, given as positions or as a mask."""
        columns = {name: column.select(edges) for name, column in self.columns.items()}
        tails = self.tails[edges]
        heads = self.heads[edges]
        weight = self.weight.select(edges)
        expressions = {name: values[edges] for name, values in self.expressions.items()}
        return replace(
            self, tails=tails, heads=heads, weight=weight, columns=columns, expressions=expressions
        )

    def unweighted(self) -> "Parts":
        """Make every weight 1. The former weights stay available by the name `weight`."""
        former = {} if self.account.weights == "unweighted" else {"weight": self.weight}
        ones = Column(np.ones_like(self.tails))
        return replace(self, weight=ones, columns={**former, **self.columns})
