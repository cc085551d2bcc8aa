"""The graph that users hold, and the plain arrays that algorithms see."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import Any

import numpy as np

from polydet._arrays import Indices, Integers, integers
from polydet._errors import InputError, LimitError
from polydet._numbers import Exact, exact, quoted

# Fractions with many different denominators would make every weight this long.
_MAX_SCALE_BITS = 2**14


@dataclass(frozen=True, eq=False)
class Network:
    """A multigraph on the vertices 0..size-1, with integer weights.

    If `root` is a vertex, edges are arcs from tail to head, and trees lead away from the root.
    """

    size: int
    tails: Indices
    heads: Indices
    weights: Integers
    root: int | None = None

    def keep(self, edges: Any) -> "Network":
        """The same vertices with only these edges, given as indices or as a mask."""
        return Network(
            self.size, self.tails[edges], self.heads[edges], self.weights[edges], self.root
        )


class Graph:
    """A weighted multigraph. Parallel edges are distinct, and loops are allowed.

    Args:
        edges: `(u, v, weight)` triples, or `(u, v)` pairs for weight 1. Labels are any hashable
            objects. Weights are ints, `Fraction`s, `Decimal`s or floats; 0.1 means 1/10.
        vertices: Labels that are vertices even without an edge. They come first, in this order.
        directed: Whether edges are arcs from u to v. With None they are so only when a
            function is given `root=`.

    >>> Graph([("a", "b", 0.5), ("b", "a", 2)], vertices=["c"]).vertices
    ('c', 'a', 'b')
    """

    def __init__(
        self,
        edges: Iterable[Sequence[Any]] = (),
        *,
        vertices: Iterable[Hashable] = (),
        directed: bool | None = None,
    ) -> None:
        numbers = {label: k for k, label in enumerate(dict.fromkeys(vertices))}
        ends: list[int] = []
        weights: list[Exact | None] = []
        for edge in edges:
            try:
                u, v, weight = edge if type(edge) is tuple and len(edge) == 3 else _as_triple(edge)
                ends += numbers.setdefault(u, len(numbers)), numbers.setdefault(v, len(numbers))
                weights.append(weight if type(weight) is int else _as_weight(weight))
            except (InputError, LimitError) as error:
                raise type(error)(f"edge {len(weights)}: {error}") from None
            except TypeError:
                raise InputError(f"edge {len(weights)}: a label is not hashable") from None
        pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
        self._vertices = tuple(numbers)
        self._tails, self._heads = pairs[:, 0].copy(), pairs[:, 1].copy()
        self._weights = _completed(weights)
        self._directed = directed
        if any(label != label for label in self._vertices if isinstance(label, float)):
            raise InputError("NaN cannot label a vertex")

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The labels of the vertices."""
        return self._vertices

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable, Exact], ...]:
        """`(u, v, weight)` triples. Results name an edge by its position here."""
        labels = self._vertices
        triples = zip(self._tails.tolist(), self._heads.tolist(), self._weights, strict=True)
        return tuple((labels[u], labels[v], weight) for u, v, weight in triples)

    @property
    def directed(self) -> bool | None:
        """True for arcs, False for edges, and None if `root=` decides."""
        return self._directed

    def __repr__(self) -> str:
        kind = "arcs" if self._directed else "edges"
        return f"<Graph: {len(self._vertices):,} vertices, {len(self._weights):,} {kind}>"


def network_of(graph: Graph, root: Hashable | None) -> tuple[Network, int]:
    """The graph as arrays, and the factor by which its weights were made integers."""
    if not graph.vertices:
        raise InputError("the graph has no vertices")
    if root is None and graph.directed:
        raise InputError("a directed graph needs a root (root= or --root)")
    if root is not None and root not in graph.vertices:
        raise InputError(f"the root {quoted(root)} is not a vertex")
    number = None if root is None or graph.directed is False else graph.vertices.index(root)
    weights, scale = graph._weights, 1
    for denominator in {weight.denominator for weight in weights}:
        scale = lcm(scale, denominator)
        if scale.bit_length() > _MAX_SCALE_BITS:
            raise LimitError("the weights have no common denominator of under 4,900 digits")
    whole: Any = (
        weights if scale == 1 else [w.numerator * (scale // w.denominator) for w in weights]
    )
    return Network(len(graph.vertices), graph._tails, graph._heads, integers(whole), number), scale


def _as_triple(edge: Any) -> tuple[Any, ...]:
    if isinstance(edge, Sequence | np.ndarray) and not isinstance(edge, str | bytes):
        if len(edge) == 2:
            return (*edge, None)
        if len(edge) == 3:
            return tuple(edge)
    raise InputError(f"expected (u, v) or (u, v, weight), not {quoted(edge)}")


def _as_weight(weight: Any) -> Exact | None:
    if isinstance(weight, Mapping):  # As in NetworkX's `G.edges(data=True)`.
        weight = weight.get("weight")
    try:
        return None if weight is None else exact(weight)
    except InputError as error:
        raise InputError(f"the weight {error}") from None


def _completed(weights: list[Any]) -> list[Exact]:
    missing = weights.count(None)
    if 0 < missing < len(weights):
        raise InputError(f"edge {weights.index(None)} has no weight, although other edges have one")
    return [1] * missing if missing else weights
