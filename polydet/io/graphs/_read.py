"""`read_graph`."""

from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._errors import InputError, PolydetError, located
from polydet.base._files import WORKBOOK_MARKS, Source, decode, name_of, read_bytes
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Limits
from polydet.base._notices import notices_unless_failed, notify
from polydet.graphs._adjacency import require_zeros
from polydet.graphs._column import Column
from polydet.graphs._direction import is_symmetric, notify_of_both_directions, reversals
from polydet.graphs._graph import Graph, graph_of
from polydet.graphs._names import USUAL, listed, usual_ends
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import with_merged_arcs
from polydet.io.graphs._formats import format_named, reader_of, recognise
from polydet.io.graphs._options import Options
from polydet.rings._numbers import exact, quoted


@isolated
def read_graph(
    path: Source,
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = USUAL,
    zeros: str | None = None,
    metric: str | None = None,
    sheet: str | int | None = None,
    round: Any = None,
    directed: bool | None = None,
    merge: bool = False,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> Graph:
    """The graph in a file. Edges keep the file's order, and parallel edges stay distinct.

    If the file could be meant in another way, a warning of the logger `polydet` names the option
    for that. If it cannot be read safely, the error names the file, the line and the cause.

    Args:
        path: A path, `-` for standard input, or an open file. It may be compressed with gzip.
        format: `edges` (also CSV and TSV), `matrix` (also PHYLIP), `points`, `adjlist`, `xlsx`,
            `json`, `graphml`, `gml`, `gexf`, `pajek`, `graph6`, `tsplib`, `stp`, `dimacs`, `mtx`,
            `dzn`, `tntp`, `metis`, `sif` or `konect`. By default the content decides.
        source, target: The columns with the ends of an edge, by name or by number from 1. For
            points, `source` is the column with their labels, or 0 for none.
        weight: The column or attribute with the weights, by name or by number from 1. By default,
            one with a usual name. None gives every edge weight 1.
        zeros: In a matrix, `none` if a zero means no edge, or `edge` if it is a weight. The
            default is `none`, except for PHYLIP's distances.
        metric: For points, as in `Graph.from_points`; by default `euclidean`.
        sheet: The sheet of a workbook, by name or by number from 1.
        round: Round each weight to the nearest multiple of this step, halves away from zero.
        directed: True keeps the lines of an edge list or of a DIMACS `p sp` file as arcs, and
            False takes the arcs of any file as edges. A file that says it is undirected stays so.
        merge: Take two opposite arcs of equal weight as one edge.
        header: Whether the first row of a table is a header, of names or of sizes.
        delimiter: The separator in a table; a space stands for any white space.
        decimal: The decimal mark, `.` or `,`.
        encoding: The encoding of a file without a byte-order mark. By default, UTF-8 or else
            Windows-1252.
        limits: The largest file and graph to accept; by default, `Limits()`.
    """
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"the delimiter must be one character, not {quoted(delimiter)}")
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(decimal)}")
    if round is not None and exact(round) <= 0:
        raise InputError("the step to round to must be positive")
    if merge and directed:
        raise InputError("merged edges cannot be directed")
    require_zeros(zeros)
    name = name_of(path)
    extension = name.lower().removesuffix(".gz").rpartition(".")[2]
    options = Options(
        limits or DEFAULT_LIMITS,
        extension,
        weight,
        source,
        target,
        header,
        delimiter,
        decimal,
        False if merge else directed,
        zeros,
        metric,
        round,
    )
    if metric is not None and format in (None, "xlsx"):
        format = "points"
    with located(name), notices_unless_failed():
        data = read_bytes(path, options.limits)
        if format == "xlsx" or data.startswith(WORKBOOK_MARKS):
            parts = _from_workbook(data, format, sheet, options)
        elif sheet is not None:
            raise InputError("this is not a workbook, so it has no sheets")
        else:
            text = decode(data, encoding)
            del data
            chosen = recognise(text, extension) if format is None else format_named(format)
            parts = reader_of(chosen)(text, options)
            parts = replace(parts, format=parts.format or chosen.title)
        _require_used(options, parts.format)
        options.allow(vertices=len(parts.labels), edges=len(parts.tails))
        if not parts.labels:
            raise InputError("the graph has no vertices")
        parts = _oriented(parts, directed, merge)
    if weight is None:
        parts = replace(parts, weight=Column(np.ones_like(parts.tails)), weight_origin="unweighted")
    return graph_of(parts) if round is None else graph_of(parts).rounded(round)


def _require_used(options: Options, format: str) -> None:
    """An option that the format ignores would not do what the user expects."""
    if options.metric is not None and not format.startswith("points"):
        raise InputError(f"--metric is for points, but this was read as {format}")
    if options.zeros is not None and not format.lower().startswith(("matrix", "phylip")):
        raise InputError(f"--zeros is for a matrix, but this was read as {format}; see --format")
    if options.source is not None and format in ("GraphML", "GML", "GEXF", "Pajek", "TNTP"):
        raise InputError(f"{format} has no column {quoted(options.source)} to choose")


def _from_workbook(
    data: bytes, format: str | None, wanted: str | int | None, options: Options
) -> Parts:
    from polydet.io.graphs import _edge_list, _matrix, _points, _readings
    from polydet.io.graphs._workbook import read_sheets

    readers = {
        "edge list": _edge_list.read_sheet,
        "matrix": _matrix.read_sheet,
        "points": _points.read_sheet,
        "workbook": _readings.weigh,
    }
    if (title := format_named(format or "xlsx").title) not in readers:
        raise InputError(f"this is a workbook, and not {title}")
    sheets = read_sheets(data, wanted, options)
    # A sheet of edges often stands beside one of vertices, or of notes.
    name, sheet = max(
        sheets,
        key=lambda pair: any(
            usual_ends(pair[1].table.row(k)) for k in range(min(30, len(pair[1].table)))
        ),
    )
    others = f"--sheet chooses among {listed([name for name, _ in sheets])}" * (len(sheets) > 1)
    try:
        parts = readers[title](sheet, options)
    except PolydetError as error:
        cause = f"in the sheet {quoted(name)}: {error.args[0]}" + f"; {others}" * bool(others)
        raise type(error)(cause, line=error.line) from None
    if others:
        notify(f"read the sheet {quoted(name)}; {others}")
    return replace(parts, format=f"{parts.format or 'edge list'} in the sheet {quoted(name)}")


def _oriented(parts: Parts, directed: bool | None, merge: bool) -> Parts:
    if directed:
        return parts if parts.directed is False else replace(parts, directed=True)
    if merge:
        return (
            with_merged_arcs(parts)
            if parts.directed is not False or reversals(parts).any()
            else parts
        )
    if (
        parts.directed is None
        or (parts.directed is False and is_symmetric(parts))
        or (directed is False and parts.directed)
    ):
        notify_of_both_directions(parts, "--merge", "--root")
    return parts if directed is None else replace(parts, directed=False)
