"""Graphs on consecutively numbered vertices, with whole weights, as text for other programs."""

from collections.abc import Sequence
from typing import Any

SUFFIXES = {
    "edges": ".txt",
    "contest": ".txt",
    "csv": ".csv",
    "dimacs": ".col",
    "graphml": ".graphml",
}


def write_graph(edges: Sequence[tuple[Any, Any, Any]], format: str) -> str:
    vertices = sorted({end for edge in edges for end in edge[:2]})
    size = f"{len(vertices)} {len(edges)}\n"
    top = ""
    line = "{} {} {}\n"
    bottom = ""
    if format == "contest":
        top = size
    elif format == "csv":
        top, line = "source,target,weight\n", "{},{},{}\n"
    elif format == "dimacs":
        top = f"p edge {size}"
        line = "e {} {} {}\n"
        edges = [(u + 1 - vertices[0], v + 1 - vertices[0], w) for u, v, w in edges]
    elif format == "graphml":
        top = (
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
            '<key id="w" for="edge" attr.name="weight" attr.type="long"/>\n'
            '<graph edgedefault="undirected">\n'
        ) + "".join(f'<node id="{v}"/>\n' for v in vertices)
        line = '<edge source="{}" target="{}"><data key="w">{}</data></edge>\n'
        bottom = "</graph>\n</graphml>\n"
    return top + "".join(line.format(*edge) for edge in edges) + bottom
