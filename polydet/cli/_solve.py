"""`polydet solve`."""

import argparse
import sys
from typing import Any

from polydet import Graph, InputError, Solution, solve
from polydet.base._notices import at_terminal
from polydet.base._words import plural
from polydet.cli import _destination, _flags, _graphs, _pictures
from polydet.cli._output import (
    as_shown,
    print_fields,
    print_notice,
    print_table,
    write_csv,
    write_json,
)
from polydet.rings._numbers import Exact, parse_number, to_text
from polydet.search._solve import BRANCHINGS, SOLVERS, file_degrees
from polydet.storage._json import json_weight

SUMMARY = "find a lightest spanning tree with limits on its degrees, depth or other weights"
EXAMPLE = "polydet solve sites.csv --max-degree 3 --time-limit 60"

# Where progress cannot overwrite itself, as in a log, it gets a line this often.
_LOG_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the constraints (default: those in the file)").add_argument
    text = "Limit the edges at a vertex: as 3; as 2,3,2 for each; as 3,a=2,b=4; or by an attribute."
    add("--max-degree", metavar="D", help=text)
    add("--max-diameter", type=int, metavar="D", help="Allow no path of more edges.")
    add("--max-depth", type=int, metavar="D", help="Allow no vertex more edges from its root.")
    text = "Keep the tree's total of COLUMN at or below K. It may be repeated."
    budget: dict[str, Any] = {"type": _flags.checked(_budget), "action": "append", "default": []}
    add("--budget", **budget, metavar="COLUMN=K", help=text)
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", type=float, metavar="S", help="Stop after so long, with the best tree.")
    add("--node-limit", type=int, metavar="N", help="Stop after so many nodes.")
    add("--solver", choices=SOLVERS, default="default", help="Use ours, or the paper's model.")
    add("--branching", choices=BRANCHINGS, help="Branch on the edge that this rule chooses.")
    _graphs.add_question(parser, solve)
    _graphs.add_file(parser)
    _pictures.add_plot(_destination.add_output(parser), "the tree")
    _flags.add_work(parser, solve)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags)
    names: tuple[str, ...] = (
        "max_diameter",
        "total",
        "time_limit",
        "node_limit",
        "solver",
        "branching",
    )
    names += ("budget", "max_depth")
    given: dict[str, Any] = {name: getattr(flags, name) for name in names}
    given["max_degree"] = _degrees(flags.max_degree, graph)
    if all(given[name] is None for name in ("max_degree", "max_diameter", "max_depth", "total")):
        if graph.max_diameter is not None:
            print_notice(f"using the file's limit on the diameter, {graph.max_diameter}")
        if file_degrees(graph):
            print_notice("using the file's limits on the degrees")
    progress = _Progress()
    found = _graphs.ask(solve, flags, graph, **given, progress=progress if flags.progress else None)
    progress.clear()
    with _destination.saved(flags):
        _show(graph, found, flags)
    _pictures.save(flags, found)
    if found.interrupted:
        sys.stdout.flush()
        raise KeyboardInterrupt


def _degrees(text: str | None, graph: Graph) -> Any:
    if text is None or text.isidentifier():
        return text
    items = [item.strip().rpartition("=") for item in text.split(",")]
    if not all(limit.isdecimal() for _, _, limit in items):
        raise InputError(f"--max-degree takes whole numbers, as in 3 or 3,a=2, and not {text!r}")
    plain = [int(limit) for name, _, limit in items if not name]
    named = {_graphs.vertex_named(graph, name): int(limit) for name, _, limit in items if name}
    if len(plain) > 1 and named:
        raise InputError("--max-degree takes one limit for the vertices that it does not name")
    return (
        plain if len(plain) > 1 else dict.fromkeys(graph.vertices if plain else (), *plain) | named
    )


def _budget(text: str) -> tuple[str, Exact]:
    name, _, most = text.rpartition("=")
    if not name:
        raise InputError(f"--budget takes a column and a limit, as in risk=40, and not {text!r}")
    return name, parse_number(most)


def _text(number: Exact | None) -> str:
    return "none" if number is None else to_text(number)


class _Progress:
    def __init__(self) -> None:
        self._terminal = at_terminal()
        self._due = 0.0

    def __call__(self, now: Solution) -> None:
        line = f"best {_text(now.weight)}, bound {_text(now.bound)}, gap {_text(now.gap)}"
        line += f"; {plural(now.nodes, 'node')} in {now.seconds:.0f} s"
        if self._terminal:
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
        elif now.seconds >= self._due + _LOG_SECONDS:
            self._due = now.seconds
            print_notice(line)

    def clear(self) -> None:
        if self._terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _show(graph: Graph, found: Solution, flags: argparse.Namespace) -> None:
    edges = found.edges or ()
    if flags.json:
        weight, bound = (None if x is None else json_weight(x) for x in (found.weight, found.bound))
        figures = {"weight": weight, "bound": bound, "edges": found.edges, "nodes": found.nodes}
        write_json({"status": found.status, **figures, "seconds": round(found.seconds, 6)})
    elif flags.csv:
        print_notice(f"{found.status}: weight {_text(found.weight)}, bound {_text(found.bound)}")
        write_csv(("edge", "u", "v", "weight"), (_graphs.csv_edge(graph, edge) for edge in edges))
    else:
        print_fields(
            {
                "graph": _graphs.summary(graph, flags),
                "status": found.status,
                "weight": _text(found.weight),
                "bound": _text(found.bound),
                "search": f"{plural(found.nodes, 'node')} in {found.seconds:.3g} s",
            }
        )
        if edges:
            print_table(
                ("edge", "u", "v", "weight"),
                edges,
                lambda e: (str(e), *map(as_shown, graph.edges[e][:2]), to_text(graph.edges[e][2])),
            )
