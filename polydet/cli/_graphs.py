"""The graph that a command works on: its flags, and reading it."""

import argparse
from collections.abc import Hashable
from typing import Any

from polydet import Graph, InputError, Limits, read_graph
from polydet.base._notices import at_terminal
from polydet.cli import _flags
from polydet.cli._output import as_cell, print_notice
from polydet.graphs._account import Role, joined
from polydet.graphs._adjacency import ZEROS
from polydet.graphs._graph import parts_of, size_text
from polydet.graphs._names import USUAL
from polydet.io.graphs._formats import FORMATS
from polydet.rings._numbers import quoted, to_text

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}

_FURTHER: dict[str, dict[str, Any]] = {
    "any_root": {"action": "store_true", "help": "take edges as arcs, and trees from any vertex"},
    "heaviest": {"action": "store_true", "help": "start from the heaviest tree, not the lightest"},
    "multiplicity": {"metavar": "COLUMN", "help": "count a tree as the product of these numbers"},
    "weights": {
        "type": lambda text: text.split(","),
        "metavar": "A,B,…",
        "help": "several columns of weights",
    },
}


def add_graph(parser: argparse.ArgumentParser, *further: str) -> None:
    """`further` names the arguments of `_FURTHER` that this command takes."""
    parser.add_argument(
        "file", metavar="FILE", help="a graph in any format below, or - for standard input"
    )
    add = parser.add_argument_group("the graph").add_argument
    add(
        "--format",
        choices=FORMATS,
        metavar="NAME",
        help=f"{', '.join(FORMATS)}; default: by content",
    )
    add("--source", metavar="COLUMN", help="one end of each edge: a name, or a column from 1")
    add("--target", metavar="COLUMN", help="the other end")
    add("--weight", default=USUAL, metavar="COLUMN", help="the weights")
    add("--unweighted", dest="weight", action="store_const", const=None, help="make every weight 1")
    add("--zeros", choices=ZEROS, help="in a matrix: whether a zero is no edge, or an edge")
    add("--metric", metavar="NAME", help="for points: euclidean, hamming, haversine, or SciPy's")
    add("--columns", type=_flags.names, metavar="X,Y,…", help="for points: the coordinates")
    add("--sheet", metavar="NAME", help="of a workbook: a name, or a number from 1")
    add("--round", type=_flags.number, metavar="STEP", help="round weights to multiples of STEP")
    add(
        "--root",
        action="append",
        metavar="VERTEX",
        help="take edges as arcs, and trees as leading away from VERTEX; repeat it for forests",
    )
    for name in further:
        add("--" + name.replace("_", "-"), **_FURTHER[name])
    add(
        "--directed", action="store_const", const=True, help="keep lines as arcs; --root implies it"
    )
    add(
        "--undirected",
        dest="directed",
        action="store_const",
        const=False,
        help="take arcs as edges",
    )
    add("--merge", action="store_true", help="take opposite arcs of equal weight as one edge")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row is a header")
    add("--delimiter", metavar="CHAR", help="between fields: a character, `tab` or `space`")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250, for a file that is not Unicode")
    for name, which in (("include", "with all"), ("exclude", "without any")):
        add(
            f"--{name}",
            type=_flags.positions,
            action="extend",
            default=[],
            metavar="E,E,…",
            help=f"only trees {which} of these edges, numbered from 0",
        )
    for name in ("vertices", "edges"):
        default = getattr(Limits(), name)
        add(f"--max-{name}", type=float, metavar="N", help=f"refuse more; default: {default:,}")


def read(options: argparse.Namespace) -> tuple[Graph, dict[str, Any]]:
    """The graph, and the arguments that say what its trees are."""
    further = {name: getattr(options, name) for name in _FURTHER if hasattr(options, name)}
    rooted = (
        (options.root or further.get("any_root")) and options.directed is None and not options.merge
    )
    graph = read_graph(
        options.file,
        format=options.format,
        **{
            name: getattr(options, name)
            for name in ("source", "target", "zeros", "metric", "columns", "sheet")
        },
        weight=further["weights"][0] if further.get("weights") else options.weight,
        round=options.round,
        directed=True if rooted else options.directed,
        merge=options.merge,
        header=options.header,
        delimiter=_DELIMITERS.get(options.delimiter, options.delimiter),
        decimal=options.decimal,
        encoding=options.encoding,
        limits=_flags.limits_of(options),
    )
    if (options.json or options.csv or options.run.__module__.endswith("verify")) and at_terminal():
        print_notice(f"read {summary(graph)}")
    roots = [vertex_named(graph, name) for name in options.root or ()]
    root = roots if len(roots) > 1 else next(iter(roots), None)
    return graph, {"root": root, "include": options.include, "exclude": options.exclude} | further


def vertex_named(graph: Graph, name: str) -> Hashable:
    for label in graph.vertices:
        if str(label) == name:
            return label
    raise InputError(f"{quoted(name)} is not a vertex; the first is {quoted(graph.vertices[0])}")


def csv_edge(graph: Graph, edge: int) -> tuple[int, str, str, str]:
    u, v, weight = graph.edges[edge]
    return edge, as_cell(u), as_cell(v), to_text(weight)


def size_of(graph: Graph) -> dict[str, int]:
    return {"vertices": len(graph.vertices), "edges": graph.edge_count}


def summary(graph: Graph) -> str:
    """Say what was read: the size, the format, and the columns that were used."""
    account = parts_of(graph).account
    text = f"{size_text(graph)} ({', '.join(filter(None, (account.format, account.weights)))})"
    ends = account.titles(Role.SOURCE) + account.titles(Role.TARGET)
    uses = {"ends": ends, "labels": account.titles(Role.LABEL)}
    uses["directions"] = account.titles(Role.DIRECTION)
    return ", ".join([text, *(f"{use} from {joined(own)}" for use, own in uses.items() if own)])
