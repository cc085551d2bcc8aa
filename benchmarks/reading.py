"""How reading time grows with the number of edges."""

import io
from collections.abc import Callable
from typing import Any

import polydet
from benchmarks.harness import best_of, duration, heading, row, times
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


def main() -> None:
    heading("format", "10⁴ edges", "10⁵", "growth", "10⁶", "growth")
    for name, write in WRITERS.items():
        seconds = []
        for m in (10**4, 10**5, 10**6):
            data = write(m // 5, sparse(m // 5, m, 1000)).encode()
            best, graph = best_of(
                lambda data=data: polydet.read_graph(io.BytesIO(data), directed=True), 1
            )
            assert graph.edge_count == m
            seconds.append(best)
        a, b, c = seconds
        row(name, duration(a), duration(b), times(b / a), duration(c), times(c / b))
