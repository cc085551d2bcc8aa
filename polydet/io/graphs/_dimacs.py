"""DIMACS: `p edge` with edges, and `p sp` with arcs. Also PACE, whose edges have no letter."""

from collections.abc import Iterator

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._direction import merged_with_notice
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import tabulate
from polydet.tables._cells import Row
from polydet.tables._lines import words_by_line
from polydet.tables._numerals import read_count

# The letter that starts the line of an edge, for each kind of problem.
_MARKERS = dict.fromkeys(("edge", "edges", "col", "clq", "clique"), "e") | {"sp": "a"}
_MARKERS |= dict.fromkeys(("tw", "td", "tdp", "ds", "cep", "tww"), "")
# The letters of lines with data on vertices, with parameters, and with solutions.
_IGNORED = ("n", "v", "d", "x", "s", "l", "b")


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("DIMACS")
    rows = words_by_line(text, ("c", "C", "#", "%"))
    top, words = next(rows, (1, [""]))
    if len(words) != 4 or words[0].lower() != "p":
        cause = f"expected `p edge n m` or `p sp n m`, but found {quoted(' '.join(words))}"
        raise InputError(cause, line=top)
    if words[1].lower() not in _MARKERS:
        raise InputError(f"DIMACS's problem {quoted(words[1])} is not supported", line=top)
    size, count = (read_count(word, "a number of vertices or edges", top) for word in words[2:])
    options.allow(vertices=size, edges=count, line=top)
    options.allow_text(text, other_lines=2 * size)
    marker = _MARKERS[words[1].lower()]
    ignored: dict[str, None] = {}

    def edge_rows() -> Iterator[Row]:
        for line, fields in rows:
            if not marker or fields[0].lower() == marker:
                yield line, fields[len(marker) :]
            elif fields[0].lower() in _IGNORED:
                ignored[f"the lines that start with {quoted(fields[0])}"] = None
            else:
                cause = f"expected a line `{marker} u v …`, but found {quoted(fields[0])}"
                raise InputError(cause, line=line)

    edges = Edges.of(tabulate(edge_rows()))
    if marker == "e" and count == 2 * len(edges.table) > 0:
        notify(f"line {top} declares twice the edges there are; took it to count both directions")
    else:
        edges.expect(count, top)
    parts = edges.numbered(size, 1, options, None if marker == "a" else False).skipping(*ignored)
    # A road map lists each road in both directions.
    return merged_with_notice(parts) if marker == "a" and not options.directed else parts
