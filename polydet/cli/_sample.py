"""`polydet sample`."""

import argparse
import secrets

from polydet import sample_trees
from polydet.cli import _flags, _graphs
from polydet.cli._output import (
    as_shown,
    print_fields,
    print_table,
    screen_width,
    shortened,
    write_csv,
    write_json,
)
from polydet.rings._numbers import to_text

SUMMARY = "draw random spanning trees"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-n", "--size", type=int, default=1, metavar="N", help="trees; default: 1")
    parser.add_argument("--seed", type=int, help="repeats a draw; default: a random one, printed")
    _flags.add_selection(parser)
    _graphs.add_graph(parser, "any_root", "heaviest", "multiplicity", "weights")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)


def run(options: argparse.Namespace) -> None:
    graph, constraints = _graphs.read(options)
    seed = secrets.randbits(48) if options.seed is None else options.seed
    selection, work = _flags.selection_of(options), _flags.work_of(options)
    trees = sample_trees(graph, options.size, rng=seed, **constraints, **selection, **work)

    def weight(tree: tuple[int, ...]) -> str:
        return to_text(sum(graph.edges[edge][2] for edge in tree))

    if options.json:
        write_json({"seed": seed, "trees": trees, "weights": list(map(weight, trees))})
    elif options.csv:
        rows = (
            (k, *_graphs.csv_edge(graph, edge)) for k, tree in enumerate(trees) for edge in tree
        )
        write_csv(("tree", "edge", "u", "v", "weight"), rows)
    else:
        print_fields({"graph": _graphs.summary(graph), "seed": str(seed)})
        dash = "→" if graph.directed else "-"

        def cells(tree: tuple[int, ...]) -> tuple[str, str]:
            pairs = (dash.join(map(as_shown, graph.edges[edge][:2])) for edge in tree[:99])
            return weight(tree), shortened(" ".join(pairs), screen_width() - 16)

        print_table(("weight", "edges"), trees, cells)
