"""DIMACS: `p edge` with edges, and `p sp` with arcs."""

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._graph import Parts
from polydet.io.graphs._building import Edges, read_count, words_by_line
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted

_MARKERS = {"edge": "e", "edges": "e", "col": "e", "sp": "a"}


def read(text: str, options: Options) -> Parts:
    """Arcs come back as undeclared, for the caller to pair up."""
    rows = words_by_line(text, ("c", "C", "#", "%"))
    top, words = next(rows, (1, [""]))
    if len(words) != 4 or words[0].lower() != "p" or words[1].lower() not in _MARKERS:
        raise InputError("expected `p edge n m` or `p sp n m`", line=top)
    size, count = (read_count(word, "a number of vertices or edges", top) for word in words[2:])
    options.allow(vertices=size, edges=count, line=top)
    edges, marker = Edges(), _MARKERS[words[1].lower()]
    for line, (first, *rest) in rows:
        if first.lower() == marker:
            edges.add(line, rest)
        elif first.lower() not in ("n", "v", "d", "x"):  # Data on vertices, and parameters.
            raise InputError(
                f"expected a line `{marker} u v …`, but found {quoted(first)}", line=line
            )
    if marker == "e" and count == 2 * len(edges.lines) > 0:
        notify(f"line {top} declares twice the edges there are; took it to count both directions")
    else:
        edges.expect(count, top)
    return edges.numbered(size, 1, options, False if marker == "e" else None)
