"""Likely causes of a wrong claim: faults that are common in programs that count trees."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from polydet.graphs._graph import Graph
from polydet.rings._numbers import Exact, to_text

Values: TypeAlias = dict[Exact, Any]

_MERGERS: tuple[Callable[[list[Exact]], Exact], ...] = (
    lambda w: w[-1],
    lambda w: w[0],
    min,
    max,
    sum,
)


def size(number: Any) -> Any:
    """An exact norm: the larger of the absolute real and imaginary parts."""
    return max(abs(number.real), abs(number.imag))


def numeric_causes(claimed: Values, truth: Values) -> Iterator[str]:
    gaps = [gap for k in {*claimed, *truth} if (gap := claimed.get(k, 0) - truth.get(k, 0))]
    largest = max(map(size, truth.values()), default=0)
    for bits in (64, 32):
        wrapped = all(isinstance(gap, int) and gap % 2**bits == 0 for gap in gaps)
        if (
            wrapped
            and largest >= 2 ** (bits - 1)
            and all(size(c) < 2**bits for c in claimed.values())
        ):
            yield f"{bits}-bit wrap-around: every difference is a multiple of 2^{bits}"
            return
    if max(map(size, gaps)) * 2**36 <= largest:
        past = " past 2^53" if largest > 2**53 else ""
        yield f"floating-point rounding{past}: every difference is tiny beside the largest value"
    elif claimed == {k: -c for k, c in truth.items()}:
        yield "the sign is wrong"
    elif list(claimed.values()) == list(truth.values()):
        if len(shifts := {a - b for a, b in zip(claimed, truth, strict=True)}) == 1:
            yield f"shifted exponents: each is off by {to_text(shifts.pop())}"
    elif list(claimed.values())[::-1] == list(truth.values()):
        yield "the coefficients are in reverse order"


def misreadings(graph: Graph) -> Iterator[tuple[str, Graph]]:
    """Graphs that a program may have seen instead, each with its fault."""

    def having(edges: list[Any], isolated: bool = True) -> Graph:
        return Graph(edges, vertices=graph.vertices * isolated, directed=graph.directed)

    parallel: dict[Any, tuple[Any, Any, list[Exact]]] = {}
    for u, v, w in graph.edges:
        parallel.setdefault((u, v) if graph.directed else frozenset((u, v)), (u, v, []))[2].append(
            w
        )
    for merge in _MERGERS if len(parallel) < graph.edge_count else ():
        yield "merged parallel edges", having([(u, v, merge(w)) for u, v, w in parallel.values()])
    if len(nonzero := [edge for edge in graph.edges if edge[2]]) < graph.edge_count:
        yield "dropped zero weights", having(nonzero)
        if nonzero:
            yield "dropped zero weights", having(nonzero, isolated=False)
    if graph.edges and len((touched := having(list(graph.edges), isolated=False)).vertices) < len(
        graph.vertices
    ):
        yield "dropped vertices without edges", touched
    if not graph.directed:
        yield "counted every edge twice", having(list(graph.edges) * 2)
