"""`polydet show`."""

import argparse
import io
import os
import re
import sys
from typing import Any

import numpy as np

from polydet import Graph, InputError
from polydet.base._notices import notices_unless_failed, notify
from polydet.base._words import plural
from polydet.cli import _flags, _graphs, _matrices
from polydet.cli._output import as_shown, print_fields, print_table, write_json
from polydet.graphs._account import Role, joined
from polydet.graphs._graph import graph_of, parts_of
from polydet.networks._forest import components
from polydet.rings._numbers import to_text

SUMMARY = "print what is understood of a graph or a matrix, and what is left unused"
EXAMPLE = "polydet show roads.csv"

# So many edges are shown, and so many rows and columns of a matrix.
_EDGES = 5
_LINES = 4
_MATRIX_SUFFIXES = (".npy", ".mat", ".m", ".sce", ".tex", ".jl", ".nb", ".wl", ".sage", ".mpl")
_MATRIX_TEXT = re.compile(
    rb"\\begin\{|\b[Mm]atrix\(|^\s*(\w+\s*:?=\s*)?(\[|\{\s*\{)|[a-z]\^\d|\d\*[a-z]", re.M
)


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_file(parser, "A graph or a matrix, or - for standard input.")
    add = parser.add_argument
    add("--as", dest="kind", choices=("graph", "matrix"), help="Read it as this kind of input.")
    add("--json", action="store_true", help="Print the same, as JSON.")
    group = parser.add_argument_group("reading the matrix")
    _matrices.add_reading(group)
    _flags.add_sizes(parser.add_argument_group("the limits"))
    parser.set_defaults(csv=False)


def run(flags: argparse.Namespace) -> None:
    piped = (
        sys.stdin.buffer.read(int(_flags.limits_of(flags).file_size) + 1)
        if flags.file == "-"
        else None
    )
    failures = []
    for kind in _kinds(flags, piped):
        source = flags.file if piped is None else _named_stream(piped)
        try:
            with notices_unless_failed():
                read: Any = (
                    _read_graph(flags, source) if kind == "graph" else _read_matrix(flags, source)
                )
        except InputError as failure:
            failures.append(failure)
            continue
        if failures and kind == "matrix":
            if read.shape[0] != read.shape[1] or read.shape[0] < _LINES:
                break  # This is rather a list of edges with a fault.
            notify(f"took this as a matrix, since it is no graph: {failures[0]}")
        (_show_graph if kind == "graph" else _show_matrix)(read, flags)
        return
    raise failures[0]


def _named_stream(data: bytes) -> io.BytesIO:
    stream = io.BytesIO(data)
    vars(stream)["name"] = "standard input"
    return stream


def _kinds(flags: argparse.Namespace, piped: bytes | None) -> tuple[str, ...]:
    """Return the kinds of input that the file may be, the likelier first."""
    name = flags.file.lower().removesuffix(".gz")
    if flags.kind:
        return (flags.kind,)
    if flags.name or flags.variables:
        return ("matrix",)
    if flags.format or name.endswith((".json", ".gml", ".dzn")):
        return ("graph",)
    if piped is None and not os.path.isfile(flags.file):
        return ("matrix",)
    if piped is None:
        with open(flags.file, "rb") as file:
            piped = file.read(2000)
    if name.endswith(_MATRIX_SUFFIXES) or _MATRIX_TEXT.search(piped[:2000]):
        return "matrix", "graph"
    return "graph", "matrix"


def _read_graph(flags: argparse.Namespace, source: Any) -> Graph:
    return _graphs.read(argparse.Namespace(**{**vars(flags), "file": source, "json": False}))


def _read_matrix(flags: argparse.Namespace, source: Any) -> Any:
    return _matrices.read(flags, source, square=False)


def _show_graph(graph: Graph, flags: argparse.Namespace) -> None:
    parts = parts_of(graph)
    account = parts.account
    count, _ = components(len(parts.labels), parts.tails, parts.heads)
    loops = int(np.count_nonzero(parts.tails == parts.heads))
    first = graph_of(parts.select(np.arange(min(_EDGES, graph.edge_count)))).edges
    if flags.json:
        fields: dict[str, Any] = {"kind": "graph", "format": account.format}
        fields |= _graphs.size_of(graph)
        fields |= {"directed": graph.directed, "components": count, "loops": loops}
        fields["weights"] = account.weights
        fields["columns"] = [{"column": title, "role": role} for title, role in account.columns]
        fields["skipped"] = account.skipped
        fields["first_edges"] = [[str(u), str(v), to_text(w)] for u, v, w in first]
        write_json(fields)
        return

    directions = {True: "directed", False: "undirected", None: "undirected, or arcs with --root"}
    lines = {"graph": _graphs.summary(graph, flags), "direction": directions[graph.directed]}
    lines["components"] = f"{count:,}"
    if loops:
        lines["loops"] = f"{loops:,}, which are in no tree"
    for role in Role:
        if titles := account.titles(role):
            lines[role] = ", ".join(titles) if len(titles) <= 12 else joined(titles)
    if account.skipped:
        lines["skipped"] = "; ".join(account.skipped)
    print_fields(lines)

    def cells(edge: int) -> tuple[str, ...]:
        u, v, weight = first[edge]
        return str(edge), as_shown(u), as_shown(v), to_text(weight)

    print_table(("edge", "u", "v", "weight"), range(len(first)), cells)
    if graph.edge_count > len(first):
        print(f"and {plural(graph.edge_count - len(first), 'more edge')}")


def _show_matrix(operand: Any, flags: argparse.Namespace) -> None:
    from polydet.matrices._description import corner_of, ring_text, variables_in

    height, width = operand.shape
    corner = [[str(entry) for entry in row] for row in corner_of(operand, _LINES)]
    variables = variables_in(operand)
    ring = ring_text(operand)
    if flags.json:
        fields = {"kind": "matrix", "rows": height, "columns": width, "ring": ring}
        write_json(fields | {"variables": variables, "first_entries": corner})
        return
    lines = {"matrix": f"{height:,}×{width:,}", "ring": ring}
    lines["variables"] = ", ".join(variables) or "none"
    print_fields(lines)
    header = ["", *map(str, range(min(width, _LINES)))]
    print_table(header, range(len(corner)), lambda row: [str(row), *corner[row]])
