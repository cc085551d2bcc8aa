"""`polydet stationary`."""

import argparse

from polydet import stationary_distribution
from polydet.cli import _destination, _flags, _graphs
from polydet.cli._output import as_cell, as_shown, print_fields, print_table, write_csv, write_json
from polydet.graphs._names import USUAL
from polydet.selection._probabilities import probability_text
from polydet.storage._chains import probabilities_fields, value_text

SUMMARY = "find the stationary distribution of a Markov chain"
EXAMPLE = "polydet stationary transitions.csv --rates rate"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rates", metavar="COLUMN", help="The rate of each transition. By default, its weight."
    )
    _graphs.add_file(parser)
    _destination.add_output(parser)
    _flags.add_work(parser, stationary_distribution)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags, has_arcs=True, needs_weights=flags.rates is None)
    shares = _graphs.ask(stationary_distribution, flags, graph, flags.rates or USUAL)
    header = "state", "probability"
    with _destination.saved(flags):
        if flags.json:
            write_json(probabilities_fields(shares))
        elif flags.csv:
            write_csv(header, ((as_cell(v), as_cell(value_text(p))) for v, p in shares.items()))
        else:
            print_fields(_graphs.heading(graph, flags))
            print_table(header, list(shares), lambda v: (as_shown(v), probability_text(shares[v])))
