"""`polydet partition`."""

import argparse

from polydet import log_partition
from polydet.cli import _flags, _graphs, _long_runs
from polydet.cli._numbers import show_number

SUMMARY = "find the logarithm of the sum of X^weight over all spanning trees"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--damping", type=_flags.damping, default=1, metavar="X", help="e for scores; default: 1"
    )
    _graphs.add_graph(parser, "any_root", "multiplicity")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    _long_runs.prepare(options, options.file)
    graph, trees = _graphs.read(options)
    with _long_runs.work_of(options) as work:
        show_number(
            "logarithm", log_partition(graph, options.damping, **trees, **work), graph, options
        )
