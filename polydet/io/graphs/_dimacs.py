"""DIMACS: `p edge` with edges, and `p sp` with arcs. Also PACE, whose edges have no letter."""

from collections.abc import Iterator
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges, read_count, with_merged_arcs
from polydet.io.graphs._cells import Row, tabulate, words_by_line
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted

_MARKERS = dict.fromkeys(("edge", "edges", "col", "clq", "clique"), "e") | {"sp": "a"}
_MARKERS |= dict.fromkeys(("tw", "td", "tdp", "ds", "cep", "tww"), "")

# Data on vertices, parameters, and solutions.
_IGNORED = ("n", "v", "d", "x", "s", "l", "b")


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("DIMACS")
    rows = words_by_line(text, ("c", "C", "#", "%"))
    top, words = next(rows, (1, [""]))
    if len(words) != 4 or words[0].lower() != "p" or words[1].lower() not in _MARKERS:
        raise InputError(
            "expected DIMACS's `p edge n m` or `p sp n m`; other problems are not supported",
            line=top,
        )
    size, count = (read_count(word, "a number of vertices or edges", top) for word in words[2:])
    options.allow(vertices=size, edges=count, line=top)
    options.allow_text(text, other_lines=2 * size)
    marker = _MARKERS[words[1].lower()]

    def edge_rows() -> Iterator[Row]:
        for line, fields in rows:
            if not marker or fields[0].lower() == marker:
                yield line, fields[len(marker) :]
            elif fields[0].lower() not in _IGNORED:
                raise InputError(
                    f"expected a line `{marker} u v …`, but found {quoted(fields[0])}", line=line
                )

    edges = Edges.of(tabulate(edge_rows()))
    if marker == "e" and count == 2 * len(edges.table) > 0:
        notify(f"line {top} declares twice the edges there are; took it to count both directions")
    else:
        edges.expect(count, top)
    parts = replace(
        edges.numbered(size, 1, options, None if marker == "a" else False), weight_origin=""
    )
    # A road map lists each road in both directions.
    return with_merged_arcs(parts) if marker == "a" and not options.directed else parts
