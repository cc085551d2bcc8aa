"""Reading a plain list of edges."""

import sys
from pathlib import Path

from polydet._errors import InputError, PolydetError
from polydet._numbers import parse_number
from polydet.trees._graph import Graph


def read_edges(path: str) -> Graph:
    """Lines of `u v weight`; `#` starts a comment."""
    try:
        text = sys.stdin.read() if path == "-" else Path(path).read_text("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from None
    edges = []
    for number, line in enumerate(text.splitlines(), 1):
        if fields := line.partition("#")[0].split():
            try:
                if len(fields) != 3:
                    raise InputError(f"expected `u v weight`, but found {len(fields)} fields")
                edges.append((fields[0], fields[1], parse_number(fields[2])))
            except PolydetError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    return Graph(edges)
