"""The graph that users hold."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from polydet.base._defaults import DefaultText, is_stated
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Limits
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._direction import merged
from polydet.graphs._edge_lists import from_edges
from polydet.graphs._names import USUAL
from polydet.graphs._objects import from_object, lists_edges
from polydet.graphs._parts import Parts
from polydet.graphs._positions import Positions
from polydet.rings._numbers import Exact, exact, quoted, ratio
from polydet.tables._frames import values_of

_NO_EDGE = DefaultText("none")
_EUCLIDEAN = DefaultText("euclidean")


class Graph:
    """A weighted multigraph. Parallel edges are distinct, and loops are allowed.

    Args:
        edges: `(u, v, weight)` triples, or `(u, v)` pairs for weight 1. Labels are any hashable
            objects. Weights are ints, fractions, decimals or floats; 0.1 means 1/10.
            Anything else that a function takes as a graph is converted in the same way.
        vertices: Labels that are vertices even without an edge. They come first, in this order.
        directed: Whether edges are arcs from u to v. With None they are so only when a
            function is given `root=`.

    >>> Graph([("a", "b", 0.5), ("b", "a", 2)], vertices=["c"]).vertices
    ('c', 'a', 'b')
    """

    @isolated
    def __init__(
        self, edges: Any = (), *, vertices: Iterable[Hashable] = (), directed: bool | None = None
    ) -> None:
        if isinstance(edges, Graph):
            parts = edges._parts
        elif lists_edges(edges):
            self._parts: Parts = from_edges(edges, vertices, directed)
            return
        else:
            parts = from_object(edges, USUAL, rooted=bool(directed))
        self._parts = parts.with_vertices_first(vertices).with_direction(directed)

    @staticmethod
    @isolated
    def from_matrix(
        a: Any,
        zeros: str = _NO_EDGE,
        *,
        labels: Sequence[Hashable] | None = None,
        directed: bool | None = None,
    ) -> "Graph":
        """The graph of an adjacency or distance matrix. NaN, None and infinity mean no edge.

        Args:
            a: A square array, list of rows, sparse matrix or pandas frame; one triangle of such a
                matrix; or the condensed distances of SciPy's `pdist`.
            zeros: `none` if a zero means no edge, or `edge` if one off the diagonal is an edge of
                weight 0. A zero that a sparse or masked matrix stores is always an edge.
            labels: Of the vertices; by default those of the frame, or 0, 1, ….
            directed: By default, a symmetric or triangular matrix is undirected. True keeps every
                entry as an arc from its row to its column.

        >>> Graph.from_matrix([[0, 0, 2], [0, 0, 3], [0, 0, 0]], zeros="edge").edges
        ((0, 1, 0), (0, 2, 2), (1, 2, 3))
        """
        from polydet.graphs._stated import as_matrix

        return graph_of(as_matrix(a, labels, zeros if is_stated(zeros) else None, directed))

    @staticmethod
    @isolated
    def from_points(
        points: Any,
        metric: Any = _EUCLIDEAN,
        round: Any = None,
        *,
        labels: Sequence[Hashable] | None = None,
        columns: Sequence[Hashable] | None = None,
        limits: Limits | None = None,
    ) -> "Graph":
        """The complete graph on some points, with their distances as weights.

        Args:
            points: Rows of coordinates, `{label: coordinates}`, or a frame with a row for each.
            metric: Any metric of SciPy's `pdist`, or a function. `hamming` is the number of
                positions that differ, not their share, and takes any values and also strings.
                `haversine` is the distance in km on the Earth, for latitudes and longitudes.
            round: Round each distance to a multiple of this step.
            labels: One for each point; by default those of the frame or the mapping, or 0, 1, ….
            columns: The columns of a frame that hold the coordinates. By default, those that are
                named like coordinates, or else all that hold numbers.
            limits: Only `vertices` and `edges` apply.

        >>> Graph.from_points([(0, 0), (3, 4), (0, 1)], round=1).edges
        ((0, 1, 5), (0, 2, 1), (1, 2, 4))
        """
        from polydet.graphs._stated import as_points

        metric = metric if is_stated(metric) else None
        parts = as_points(points, metric, labels, columns, limits or DEFAULT_LIMITS)
        return graph_of(parts.rounded(round))

    @staticmethod
    @isolated
    def from_frame(
        frame: Any,
        source: Hashable | None = None,
        target: Hashable | None = None,
        weight: Hashable | None = "weight",
        *,
        directed: bool | None = None,
    ) -> "Graph":
        """Make a graph with an edge for each row of a table.

        Args:
            frame: A data frame of pandas, Polars or Arrow, or a mapping of columns.
            source: The column of the first ends. By default the usual names decide, as in files.
            target: The column of the second ends.
            weight: The column of the weights, or None to make every weight 1.
            directed: True for arcs, False for edges, and None to let `root=` decide.

        Examples:
            >>> Graph.from_frame({"a": [1], "b": [2], "km": [7]}, "a", "b", "km").edges
            ((1, 2, 7),)
        """
        from polydet.graphs._stated import as_edges

        return graph_of(as_edges(frame, source, target, weight).with_direction(directed))

    @isolated
    def rounded(self, step: Any) -> "Graph":
        """The graph with each weight rounded to a multiple of `step`, halves away from zero.

        >>> Graph([(0, 1, 0.1 + 0.2)]).rounded(1e-9).edges
        ((0, 1, Fraction(3, 10)),)
        """
        return graph_of(self._parts.rounded(exact(step)))

    def merged(self) -> "Graph":
        """The undirected graph in which two opposite arcs of equal weight are one edge."""
        return graph_of(merged(self._parts))

    def position(self, u: Hashable, v: Hashable) -> int:
        """Find an edge by its ends.

        Args:
            u: One end, which in a directed graph is the tail.
            v: The other end.

        Returns:
            The edge's position in `edges`, by which results name it.

        Raises:
            InputError: There is no such edge, or there are several. The message lists them.

        Examples:
            >>> Graph([("a", "b"), ("b", "c")]).position("c", "b")
            1
        """
        return self._positions.between(u, v, bool(self.directed))

    @cached_property
    def _positions(self) -> Positions:
        return Positions(self._parts)

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The labels of the vertices."""
        return self._parts.labels

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable, Exact], ...]:
        """`(u, v, weight)` triples. Results name an edge by its position here."""
        parts, labels, (weights, scale) = self._parts, self.vertices, self._parts.weight.exact
        triples = zip(parts.tails.tolist(), parts.heads.tolist(), weights.tolist(), strict=True)
        return tuple((labels[u], labels[v], ratio(w, scale)) for u, v, w in triples)

    @property
    def edge_count(self) -> int:
        """The number of edges, with loops and parallel ones."""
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
        return dict(self._parts.coordinates)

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


def positions_of(graph: Graph) -> Positions:
    return graph._positions


def column_of(graph: Graph, given: Any, role: str) -> Column:
    """Return a number for each edge, from a column's or an attribute's name, or a sequence."""
    parts = parts_of(graph)
    if isinstance(given, Column):
        return given
    if isinstance(given, str):
        has_other_numbers = parts.account.weights == "unweighted" and parts.columns
        columns = parts.columns if has_other_numbers else {USUAL: parts.weight, **parts.columns}
        if given not in columns and given in parts.expressions:
            raise InputError(f"the {role} {quoted(given)} holds symbols, and this needs numbers")
        if given not in columns:
            raise InputError(
                f"the {role} {quoted(given)} is no column or attribute with numbers; "
                f"the graph has {', '.join(map(quoted, columns))}"
            )
        column = columns[given]
        role = f"{role} {quoted(given)}"
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | Set):
        values = given if isinstance(given, np.ndarray) and given.ndim == 1 else values_of(given)
        if len(values) != graph.edge_count:
            numbers, edges = plural(len(values), "number"), plural(graph.edge_count, "edge")
            raise InputError(f"the {role} has {numbers} for {edges}")
        column = Column.of(values)
    else:
        raise InputError(f"a {role} is a name, or a number for each edge, not {quoted(given)}")
    try:
        column.validate()
    except InputError as error:
        raise InputError(str(error).replace("weight", role, 1)) from None
    return column
