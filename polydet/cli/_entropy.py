"""`polydet entropy`."""

import argparse

from polydet import tree_entropy
from polydet.cli import _destination, _flags, _graphs
from polydet.cli._numbers import show_number

SUMMARY = "find the entropy of a random spanning tree, in nats"
EXAMPLE = "polydet entropy scores.json --damping e --root 0 --single-root"


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_question(parser, tree_entropy)
    _graphs.add_file(parser)
    _destination.add_output(parser)
    _flags.add_work(parser, tree_entropy)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags)
    entropy = _graphs.ask(tree_entropy, flags, graph)
    show_number("entropy", entropy, graph, flags, _graphs.HOW_TO_USE_WEIGHTS)
