"""`read_graph`."""

from collections.abc import Sequence
from typing import Any

from polydet.base._arrays import is_list
from polydet.base._errors import InputError, located
from polydet.base._files import WORKBOOK_MARKS, Source, decode, name_of, read_bytes
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Limits
from polydet.base._notices import notices_unless_failed, strictly
from polydet.graphs._account import Role
from polydet.graphs._adjacency import require_zeros
from polydet.graphs._direction import (
    count_opposites,
    is_symmetric,
    merged_with_notice,
    notify_of_both_directions,
)
from polydet.graphs._graph import Graph, graph_of
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options
from polydet.io.graphs._formats import format_named, reader_of, recognise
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
    columns: Sequence[str | int] | None = None,
    sheet: str | int | None = None,
    round: Any = None,
    directed: bool | None = None,
    merge: bool = False,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
    limits: Limits | None = None,
) -> Graph:
    """Read the graph in a file. Edges keep the file's order, and parallel edges stay distinct.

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
            default is `none`, except in PHYLIP and in sparse Matrix Market.
        metric: For points, as in `Graph.from_points`; by default `euclidean`. `haversine` is
            the distance in km on the Earth.
        columns: For points, the columns with the coordinates, by name or by number from 1.
        sheet: The sheet of a workbook, by name or by number from 1.
        round: Round each weight to the nearest multiple of this step, halves away from zero.
            That is done before any arcs are merged.
        directed: True keeps the lines of an edge list or of a DIMACS `p sp` file as arcs, and
            False takes the arcs of any file as edges. A file that says it is undirected stays so.
        merge: Take two opposite arcs of equal weight as one edge.
        header: Whether the first row of a table is a header, of names or of sizes.
        delimiter: The separator in a table; a space stands for any white space.
        decimal: The decimal mark, `.` or `,`.
        encoding: The encoding of a file without a byte-order mark. By default, UTF-8 or else
            Windows-1252.
        strict: Raise `InputError` in place of any notice.
        limits: The largest file and graph to accept; by default, `Limits()`.

    Returns:
        A `Graph`, which keeps the file's other columns and attributes too.

    Raises:
        InputError: The file is missing, malformed or ambiguous, or of a variant that is not read.
        LimitError: The file or the graph is larger than `limits` allow.

    Examples:
        >>> from io import StringIO
        >>> read_graph(StringIO("from,to,km\\na,b,7")).edges
        (('a', 'b', 7),)
    """
    if merge and directed:
        raise InputError("merged edges cannot be directed")
    name = name_of(path)
    options = Options(
        limits=limits or DEFAULT_LIMITS,
        extension=name.lower().removesuffix(".gz").rpartition(".")[2],
        weight=weight,
        source=source,
        target=target,
        columns=columns,
        sheet=sheet,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        directed=False if merge else directed,
        zeros=zeros,
        metric=metric,
        round=round,
    )
    _require_valid(options)
    if format in (None, "xlsx", "json") and (metric is not None or columns is not None):
        format = "points"
    with located(name), strictly(strict), notices_unless_failed():
        parts = _read(path, format, encoding, options)
        _require_used(options, parts)
        options.allow(vertices=len(parts.labels), edges=len(parts.tails))
        if not parts.labels:
            raise InputError("the graph has no vertices")
        parts = _oriented(parts.rounded(round), directed, merge)
    if weight is None:
        parts = parts.unweighted().noting(weights="unweighted")
    return graph_of(parts)


def _require_valid(options: Options) -> None:
    delimiter, columns = options.delimiter, options.columns
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"the delimiter must be one character, not {quoted(delimiter)}")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(options.decimal)}")
    if options.round is not None and exact(options.round) <= 0:
        raise InputError("the step to round to must be positive")
    if columns is not None and not (is_list(columns) and len(columns)):
        raise InputError(f"columns must be a list of names or numbers, not {quoted(columns)}")
    require_zeros(options.zeros)


def _read(path: Source, format: str | None, encoding: str | None, options: Options) -> Parts:
    content: Any = read_bytes(path, options.limits)
    if format == "xlsx" or content.startswith(WORKBOOK_MARKS):
        chosen = format_named(format or "xlsx")
        if not chosen.reader.startswith("_tables"):
            raise InputError(f"this is a workbook, and not {chosen.title}")
    elif options.sheet is not None:
        raise InputError("this is not a workbook, so it has no sheets")
    else:
        content = decode(content, encoding)
        chosen = recognise(content, options.extension) if format is None else format_named(format)
    parts = reader_of(chosen)(content, options)
    return parts.noting(format=parts.account.format or chosen.title)


def _require_used(options: Options, parts: Parts) -> None:
    """An option that the format ignores would not do what the user expects."""
    format = parts.account.format
    for name in ("metric", "columns"):
        if getattr(options, name) is not None and not format.startswith("points"):
            raise InputError(f"--{name} is for points, but this was read as {format}")
    if options.zeros is not None and not format.lower().startswith(("matrix", "phylip")):
        raise InputError(f"--zeros is for a matrix, but this was read as {format}; see --format")
    has_columns = format.startswith("points") or parts.account.titles(Role.SOURCE)
    for given in (options.source, options.target):
        if given is not None and (not has_columns or format == "TNTP"):
            raise InputError(f"{format} has no column {quoted(given)} to choose")


def _oriented(parts: Parts, directed: bool | None, merge: bool) -> Parts:
    if directed:
        return parts.with_direction(True)
    if merge:
        has_arcs = parts.directed is not False or count_opposites(parts)
        return merged_with_notice(parts) if has_arcs else parts
    loses_direction = directed is False and parts.directed
    is_doubled = parts.directed is False and is_symmetric(parts)
    if parts.directed is None or loses_direction or is_doubled:
        notify_of_both_directions(parts, "--merge", "--root")
    return parts.with_direction(directed)
