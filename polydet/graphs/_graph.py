"""The graph that users hold."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Indices, Integers, integers
from polydet.base._errors import InputError, LimitError
from polydet.base._words import plural
from polydet.graphs._network import Network
from polydet.rings._numbers import Exact, exact, quoted, ratio

# Fractions with many different denominators would make every weight this long.
_MAX_SCALE_BITS = 2**14


class Parts(NamedTuple):
    """What a `Graph` holds. The user's weights are `weights / scale`."""

    labels: tuple[Hashable, ...]
    tails: Indices
    heads: Indices
    weights: Integers
    scale: int
    directed: bool | None
    max_diameter: int | None = None
    coordinates: dict[Hashable, tuple[float, float]] | None = None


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
        if any(label != label for label in numbers if isinstance(label, float)):
            raise InputError("NaN cannot label a vertex")
        tails, heads = np.array(ends, dtype=np.int64).reshape(-1, 2).T.copy()
        whole, scale = common_scale(_completed(weights))
        self._parts = Parts(tuple(numbers), tails, heads, whole, scale, directed)

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The labels of the vertices."""
        return self._parts.labels

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable, Exact], ...]:
        """`(u, v, weight)` triples. Results name an edge by its position here."""
        labels, tails, heads, weights, scale, *_ = self._parts
        triples = zip(tails.tolist(), heads.tolist(), weights.tolist(), strict=True)
        return tuple((labels[u], labels[v], ratio(w, scale)) for u, v, w in triples)

    @property
    def edge_count(self) -> int:
        return len(self._parts.tails)

    @property
    def directed(self) -> bool | None:
        """True for arcs, False for edges, and None if `root=` decides."""
        return self._parts.directed

    @property
    def max_diameter(self) -> int | None:
        """The limit on a tree's diameter that came with the graph's file, if any."""
        return self._parts.max_diameter

    @property
    def coordinates(self) -> dict[Hashable, tuple[float, float]]:
        """The positions of the vertices that came with the graph's file, if any."""
        return dict(self._parts.coordinates or {})

    def __repr__(self) -> str:
        return f"<Graph: {size_text(self)}>"


def size_text(graph: Graph) -> str:
    edges = plural(graph.edge_count, "arc" if graph.directed else "edge")
    return f"{plural(len(graph.vertices), 'vertex')}, {edges}"


def parts_of(graph: Graph) -> Parts:
    return graph._parts


def graph_of(parts: Parts) -> Graph:
    graph = object.__new__(Graph)
    graph._parts = parts
    return graph


def network_of(graph: Graph, root: Hashable | None) -> tuple[Network, int]:
    """The graph as arrays, and the factor by which its weights were made integers."""
    labels, tails, heads, weights, scale, directed, *_ = parts_of(graph)
    if not labels:
        raise InputError("the graph has no vertices")
    if root is None and directed:
        raise InputError("a directed graph needs a root (root= or --root)")
    if root is not None and root not in labels:
        raise InputError(f"the root {quoted(root)} is not a vertex")
    number = None if root is None or directed is False else labels.index(root)
    return Network(len(labels), tails, heads, weights, np.arange(len(tails)), number), scale


def common_scale(weights: Sequence[Any]) -> tuple[Integers, int]:
    """Exact numbers as integers over their least common denominator."""
    scale = 1
    for denominator in {weight.denominator for weight in weights}:
        scale = lcm(scale, denominator)
        if scale.bit_length() > _MAX_SCALE_BITS:
            raise LimitError("the weights have no common denominator of under 4,900 digits")
    whole = weights if scale == 1 else [w.numerator * (scale // w.denominator) for w in weights]
    return integers(whole), scale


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
