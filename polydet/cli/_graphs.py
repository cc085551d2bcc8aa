"""The graph that a command works on: its flags, reading it, and saying what was read."""

import argparse
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from polydet import Graph, InputError, Limits, read_graph
from polydet.base._notices import at_terminal
from polydet.base._options import options_of
from polydet.cli import _flags, _running
from polydet.cli._output import as_cell, print_notice
from polydet.cli._running import Result
from polydet.graphs._account import Role, joined
from polydet.graphs._adjacency import ZEROS
from polydet.graphs._graph import graph_of, parts_of, size_text
from polydet.graphs._names import USUAL
from polydet.io.graphs._formats import FORMATS
from polydet.questions._vocabulary import names, number
from polydet.rings._numbers import quoted, to_text

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
# The flags that go to `read_graph` as they are.
_READING = ("format", "source", "target", "zeros", "metric", "columns", "sheet", "round", "merge")
_DECODING = ("header", "decimal", "encoding")
# The flags that name a further column, and what it is used as.
_USES = {"multiplicity": "multiplicities", "resistance": "resistances", "rates": "rates"}
# The flags that give the weights an effect on a selection.
_BY_WEIGHT = ("total", "within", "epsilon", "damping")
HOW_TO_USE_WEIGHTS = "--damping X favours light trees, and --within D selects them"


def add_file(
    parser: argparse.ArgumentParser, text: str = "A graph, or - for standard input."
) -> None:
    """Add the file, and the flags that say how to read it."""
    parser.add_argument("file", metavar="FILE", help=text)
    add = parser.add_argument_group("reading the graph").add_argument
    formats = f"Read it as this, whatever the content suggests: {', '.join(FORMATS)}."
    add("--format", choices=FORMATS, metavar="NAME", help=formats)
    add("--source", metavar="COLUMN", help="One end of each edge: a name, or a column from 1.")
    add("--target", metavar="COLUMN", help="The other end of each edge.")
    add("--weight", default=USUAL, metavar="COLUMN", help="The weight of each edge.")
    add("--unweighted", dest="weight", action="store_const", const=None, help="Make weights 1.")
    add("--zeros", choices=ZEROS, help="Whether a zero in a matrix is no edge, or an edge.")
    add("--metric", metavar="NAME", help="For points: euclidean, hamming, haversine, or SciPy's.")
    add("--columns", type=names, metavar="X,Y,…", help="For points: the coordinates.")
    add("--sheet", metavar="NAME", help="The sheet of a workbook: a name, or a number from 1.")
    add("--round", type=_flags.checked(number), metavar="STEP", help="Round weights to this step.")
    direction: dict[str, Any] = {"dest": "directed", "action": "store_const"}
    add("--directed", **direction, const=True, help="Keep lines as arcs. --root implies it.")
    add("--undirected", **direction, const=False, help="Take arcs as edges.")
    add("--merge", action="store_true", help="Take opposite arcs of equal weight as one edge.")
    add("--header", action=argparse.BooleanOptionalAction, help="Take the first row as a header.")
    add("--delimiter", metavar="CHAR", help="What separates fields: a character, tab or space.")
    add("--decimal", choices=(".", ","), metavar="MARK", help="The decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="The encoding of a file that is not Unicode.")
    for name in ("vertices", "edges"):
        text = f"Refuse more {name}. The default is {getattr(Limits(), name):,}."
        add(f"--max-{name}", type=float, metavar="N", help=text)


def add_question(
    parser: argparse.ArgumentParser, function: _flags.Function, title: str = "which trees"
) -> Any:
    """Add the flags for a function's options, and return their group."""
    group = parser.add_argument_group(title)
    _flags.add_options(group, function)
    for name in ("include", "exclude"):
        if name in options_of(function):
            text = f"Like --{name}, for the edge with these ends. It may be repeated."
            group.add_argument(
                f"--{name}-edge", nargs=2, action="append", metavar=("U", "V"), help=text
            )
    return group


def read(flags: argparse.Namespace, *, has_arcs: bool = False, needs_weights: bool = True) -> Graph:
    """Read the graph. If the question `has_arcs`, or a root, the lines of a list are arcs."""
    has_arcs = has_arcs or bool(getattr(flags, "root", None) or getattr(flags, "any_root", False))
    is_open = flags.directed is None and not flags.merge
    weights = getattr(flags, "weights", None)
    weight = weights[0] if weights else flags.weight
    read_with = partial(
        read_graph,
        flags.file,
        **{name: getattr(flags, name) for name in (*_READING, *_DECODING)},
        directed=True if has_arcs and is_open else flags.directed,
        delimiter=_DELIMITERS.get(flags.delimiter, flags.delimiter),
        limits=_flags.limits_of(flags),
    )
    try:
        graph = read_with(weight=weight if needs_weights or weight != USUAL else None)
    except InputError:  # What looked like the weights may be symbols for the multiplicities.
        if weight != USUAL or flags.file == "-" or not getattr(flags, "multiplicity", None):
            raise
        graph = read_with(weight=None)
        if flags.multiplicity not in parts_of(graph).expressions:
            raise
    if weights and flags.round is not None:
        parts = parts_of(graph)
        columns = {name: parts.columns[name] for name in weights if name in parts.columns}
        rounded = {name: column.rounded(flags.round) for name, column in columns.items()}
        graph = graph_of(replace(parts, columns={**parts.columns, **rounded}))
    if (flags.json or flags.csv) and at_terminal():
        print_notice(f"read {summary(graph, flags)}")
    return graph


def ask(
    function: Callable[..., Result],
    flags: argparse.Namespace,
    graph: Graph,
    *inputs: Any,
    **overrides: Any,
) -> Result:
    """Call a public function on the graph, with the options that the flags give."""
    return _running.call(function, flags, graph, *inputs, **named_parts(flags, graph), **overrides)


def named_parts(flags: argparse.Namespace, graph: Graph) -> dict[str, Any]:
    """Return the options that name vertices, with the graph's own labels in place of the text."""
    found: dict[str, Any] = {}
    if getattr(flags, "root", None):
        roots = [vertex_named(graph, name) for name in flags.root]
        found["root"] = roots if len(roots) > 1 else roots[0]
    for name in ("include", "exclude"):
        if ends := getattr(flags, f"{name}_edge", None):
            pairs = [(vertex_named(graph, u), vertex_named(graph, v)) for u, v in ends]
            found[name] = [*(getattr(flags, name) or ()), *pairs]
    return found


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


def summary(graph: Graph, flags: argparse.Namespace) -> str:
    """Say what was read: the size, the format, and the columns that are used."""
    account = parts_of(graph).account
    uses = {
        "ends": account.titles(Role.SOURCE) + account.titles(Role.TARGET),
        "labels": account.titles(Role.LABEL),
        "directions": account.titles(Role.DIRECTION),
        "further weights": list(map(quoted, (getattr(flags, "weights", None) or ())[1:])),
        "budgets": [quoted(name) for name, _ in getattr(flags, "budget", None) or ()],
    }
    for flag, use in _USES.items():
        if name := getattr(flags, flag, None):
            uses[use] = [quoted(name)]
    if uses["ends"] == ["column 1", "column 2"]:
        del uses["ends"]
    origin = ", ".join(filter(None, (account.format, account.weights)))
    phrases = [f"{use} from {joined(titles)}" for use, titles in uses.items() if titles]
    return ", ".join([f"{size_text(graph)} ({origin})", *phrases])


def heading(graph: Graph, flags: argparse.Namespace, advice: str = "") -> dict[str, str]:
    """Return the first lines of an answer. With `advice`, say so if the weights play no part."""
    fields = {"graph": summary(graph, flags)}
    is_used = any(getattr(flags, name, None) is not None for name in _BY_WEIGHT)
    if advice and not is_used and not parts_of(graph).weight.is_all_ones:
        titles = parts_of(graph).account.titles(Role.WEIGHT)
        if not any(quoted(getattr(flags, flag, None)) in titles for flag in _USES):
            fields["weights"] = f"not used; {advice}"
    return fields
