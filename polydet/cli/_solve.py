"""`polydet solve`."""

import argparse
import sys
from typing import Any

from polydet import Graph, InputError, Solution, solve
from polydet.base._notices import at_terminal
from polydet.base._words import plural
from polydet.cli import _flags, _graphs, _pictures
from polydet.cli._output import (
    as_shown,
    print_fields,
    print_notice,
    print_table,
    write_csv,
    write_json,
)
from polydet.rings._numbers import Exact, to_text
from polydet.search._solve import BRANCHINGS, SOLVERS, file_degrees
from polydet.storage._json import json_weight

SUMMARY = "find a lightest spanning tree with limits on its degrees, diameter or other weights"

# Where progress cannot overwrite itself, as in a log, it gets a line this often.
_LOG_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("constraints (default: the file's limits)").add_argument
    add(
        "--max-degree",
        metavar="D",
        help="one limit; one for each vertex, as 2,3,2; some, as 3,a=2,b=4; or an attribute",
    )
    add("--max-diameter", type=int, metavar="D", help="the most edges on any path")
    add("--total", type=_flags.number, metavar="K", help="the exact weight of the tree")
    add(
        "--budget",
        action="append",
        default=[],
        metavar="COLUMN=K",
        help="the most that it adds up to",
    )
    add = parser.add_argument_group("search").add_argument
    add("--workers", type=int, metavar="N", help="threads; default: one a core")
    add("--time-limit", type=float, metavar="S", help="stop with the best tree and a bound")
    add("--node-limit", type=int, metavar="N", help="the same, after so many nodes")
    add("--solver", choices=SOLVERS, default="default")
    add("--branching", choices=BRANCHINGS)
    _graphs.add_graph(parser, "any_root", "heaviest")
    _pictures.add_plot(parser, "the tree")
    _flags.add_output(parser)
    _flags.add_sizes(parser.add_argument_group("work"))


def run(options: argparse.Namespace) -> None:
    graph, trees = _graphs.read(options)
    names = ("max_diameter", "total", "time_limit", "node_limit", "solver", "branching", "workers")
    given: dict[str, Any] = {name: getattr(options, name) for name in names} | {
        "max_degree": _degrees(options.max_degree, graph),
        "budget": list(map(_budget, options.budget)),
    }
    if all(given[name] is None for name in ("max_degree", *names[:2])):
        if graph.max_diameter is not None:
            print_notice(f"using the file's limit on the diameter, {graph.max_diameter}")
        if file_degrees(graph):
            print_notice("using the file's limits on the degrees")
    progress = _Progress()
    found = solve(graph, **given, **trees, progress=progress, limits=_flags.limits_of(options))
    progress.clear()
    _show(graph, found, options)
    _pictures.save(options, found)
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
    return name, _flags.number(most)


def _text(number: Exact | None) -> str:
    return "none" if number is None else to_text(number)


class _Progress:
    def __init__(self) -> None:
        self._terminal, self._due = at_terminal(), 0.0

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


def _show(graph: Graph, found: Solution, options: argparse.Namespace) -> None:
    edges = found.edges or ()
    if options.json:
        weight, bound = (None if x is None else json_weight(x) for x in (found.weight, found.bound))
        figures = {"weight": weight, "bound": bound, "edges": found.edges, "nodes": found.nodes}
        write_json({"status": found.status, **figures, "seconds": round(found.seconds, 6)})
    elif options.csv:
        print_notice(f"{found.status}: weight {_text(found.weight)}, bound {_text(found.bound)}")
        write_csv(("edge", "u", "v", "weight"), (_graphs.csv_edge(graph, edge) for edge in edges))
    else:
        print_fields(
            {
                "graph": _graphs.summary(graph),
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
