"""`polydet partition`."""

import argparse

from polydet import log_partition
from polydet.cli import _destination, _flags, _graphs
from polydet.cli._numbers import show_number
from polydet.questions._vocabulary import factor

SUMMARY = "find the logarithm of the sum of X^weight over the spanning trees"
EXAMPLE = "polydet partition scores.json --damping e --root 0 --single-root"


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_question(parser, log_partition).add_argument(
        "--damping",
        type=_flags.checked(factor),
        metavar="X",
        help="Count each tree X^weight times. With e, the weights are scores. The default is 1.",
    )
    _graphs.add_file(parser)
    _destination.add_output(parser)
    _flags.add_work(parser, log_partition)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags)
    damping = [] if flags.damping is None else [flags.damping]
    show_number("logarithm", _graphs.ask(log_partition, flags, graph, *damping), graph, flags)
