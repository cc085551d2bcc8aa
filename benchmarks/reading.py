"""How the time and the memory of reading grow with the number of edges."""

import io
import tracemalloc
from collections.abc import Callable
from typing import Any

import polydet
from benchmarks.harness import best_of, duration, elsewhere, heading, row, times
from tests.instances import sparse

WRITERS: dict[str, Callable[[int, list[Any]], str]] = {
    "edge list": lambda n, edges: "".join(f"{u} {v} {w}\n" for u, v, w in edges),
    "CSV": lambda n, edges: (
        "Source,Target,Weight\n" + "".join(f'"v{u}",v{v},{w / 10}\n' for u, v, w in edges)
    ),
    "DIMACS": lambda n, edges: (
        f"p sp {n} {len(edges)}\n" + "".join(f"a {u + 1} {v + 1} {w}\n" for u, v, w in edges)
    ),
    "GraphML": lambda n, edges: (
        '<graphml><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">'
        + "".join(f'<node id="{v}"/>\n' for v in range(n))
        + "".join(
            f'<edge source="{u}" target="{v}"><data key="w">{w}</data></edge>\n'
            for u, v, w in edges
        )
        + "</graph></graphml>"
    ),
}


def measure(name: str, edges: int) -> tuple[float, int]:
    """The best time, and the peak of the memory that reading allocates."""
    data = WRITERS[name](edges // 5, sparse(edges // 5, edges, 1000)).encode()

    def read() -> polydet.Graph:
        return polydet.read_graph(io.BytesIO(data), directed=True)

    seconds, graph = best_of(read, 6)
    assert graph.edge_count == edges
    tracemalloc.start()
    read()
    return seconds, tracemalloc.get_traced_memory()[1]


def main() -> None:
    heading("format", "10⁵ edges", "10⁶", "growth", "memory at 10⁵", "at 10⁶", "growth")
    for name in WRITERS:
        (a, small), (b, large) = (elsewhere(measure, name, edges) for edges in (10**5, 10**6))
        sizes = f"{small / 1e6:.0f} MB", f"{large / 1e6:.0f} MB", times(large / small)
        row(name, duration(a), duration(b), times(b / a), *sizes)
