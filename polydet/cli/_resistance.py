"""`polydet resistance`."""

import argparse
from itertools import combinations

from polydet import Graph, InputError, effective_resistance, kirchhoff_index, resistance_matrix
from polydet.base._arrays import Array
from polydet.cli import _destination, _flags, _graphs
from polydet.cli._numbers import show_number
from polydet.cli._output import as_cell, as_shown, print_fields, print_table, write_csv, write_json
from polydet.selection._probabilities import probability_text
from polydet.storage._chains import resistances_fields, value_text

SUMMARY = "find the effective resistance between two vertices, or between every two"
EXAMPLE = "polydet resistance circuit.csv a b --resistance ohms"


def configure(parser: argparse.ArgumentParser) -> None:
    group = _graphs.add_question(parser, effective_resistance, "the circuit")
    group.add_argument(
        "--index", action="store_true", help="Give the Kirchhoff index: the sum over all pairs."
    )
    group.add_argument("--root", action="append", help=argparse.SUPPRESS)
    _graphs.add_file(parser)
    parser.add_argument("ends", nargs="*", metavar="VERTEX", help="Two vertices, or none for all.")
    _destination.add_output(parser)
    _flags.add_work(parser, effective_resistance)


def run(flags: argparse.Namespace) -> None:
    if flags.root:
        raise InputError("a resistance takes no --root")
    if len(flags.ends) not in ((0,) if flags.index else (0, 2)):
        raise InputError("name two vertices, or none for all pairs or with --index")
    has_values = flags.resistance is not None or flags.multiplicity is not None
    graph = _graphs.read(flags, needs_weights=flags.damping is not None or not has_values)
    if flags.ends:
        ends = (_graphs.vertex_named(graph, name) for name in flags.ends)
        show_number(
            "resistance", _graphs.ask(effective_resistance, flags, graph, *ends), graph, flags
        )
    elif flags.index:
        show_number("index", _graphs.ask(kirchhoff_index, flags, graph), graph, flags)
    else:
        matrix = _graphs.ask(resistance_matrix, flags, graph)
        with _destination.saved(flags):
            _show_matrix(matrix, graph, flags)


def _show_matrix(matrix: Array, graph: Graph, flags: argparse.Namespace) -> None:
    labels = graph.vertices
    size = len(labels)
    if flags.json:
        write_json(resistances_fields(matrix, labels))
        return
    if flags.csv:
        rows = ([as_cell(v), *map(value_text, own)] for v, own in zip(labels, matrix, strict=True))
        write_csv(["", *map(as_cell, labels)], rows)
        return

    def cells(pair: tuple[int, int]) -> tuple[str, str, str]:
        return as_shown(labels[pair[0]]), as_shown(labels[pair[1]]), probability_text(matrix[pair])

    print_fields(_graphs.heading(graph, flags))
    print_table(("u", "v", "resistance"), list(combinations(range(size), 2)), cells)
