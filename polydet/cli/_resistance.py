"""`polydet resistance`."""

import argparse

from polydet import InputError, effective_resistance
from polydet.cli import _flags, _graphs, _long_runs
from polydet.cli._numbers import show_number

SUMMARY = "find the effective resistance between two vertices; multiplicities are conductances"


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_graph(parser, "multiplicity")
    parser.add_argument("ends", nargs=2, metavar="VERTEX")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    if options.root or options.include or options.exclude:
        raise InputError("a resistance takes none of --root, --include and --exclude")
    _long_runs.prepare(options, options.file)
    graph, _ = _graphs.read(options)
    u, v = (_graphs.vertex_named(graph, name) for name in options.ends)
    with _long_runs.work_of(options) as work:
        show_number(
            "resistance",
            effective_resistance(graph, u, v, options.multiplicity, **work),
            graph,
            options,
        )
