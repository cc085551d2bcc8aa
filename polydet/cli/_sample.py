"""`polydet sample`."""

import argparse
import secrets

from polydet import Graph, sample_trees
from polydet.cli import _destination, _flags, _graphs
from polydet.cli._output import as_shown, print_fields, print_table, write_csv, write_json
from polydet.rings._numbers import to_text

SUMMARY = "draw random spanning trees"
EXAMPLE = "polydet sample roads.csv -n 10 --within 5 --seed 1"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-n", "--size", type=int, default=1, metavar="N", help="Draw so many trees, and not one.")
    add("--seed", type=int, help="Repeat the draw with this seed. Each run prints its own.")
    _graphs.add_question(parser, sample_trees)
    _graphs.add_file(parser)
    _destination.add_output(parser)
    _flags.add_work(parser, sample_trees)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags)
    seed = secrets.randbits(48) if flags.seed is None else flags.seed
    trees = _graphs.ask(sample_trees, flags, graph, flags.size, rng=seed)
    with _destination.saved(flags):
        _show(trees, seed, graph, flags)


def _show(trees: list[tuple[int, ...]], seed: int, graph: Graph, flags: argparse.Namespace) -> None:
    dash = "→" if graph.directed else "-"

    def weight(tree: tuple[int, ...]) -> str:
        return to_text(sum(graph.edges[edge][2] for edge in tree))

    def cells(tree: tuple[int, ...]) -> tuple[str, str]:
        pairs = (dash.join(map(as_shown, graph.edges[edge][:2])) for edge in tree[:99])
        return weight(tree), " ".join(pairs)

    if flags.json:
        write_json({"seed": seed, "trees": trees, "weights": list(map(weight, trees))})
    elif flags.csv:
        rows = ((k, *_graphs.csv_edge(graph, e)) for k, tree in enumerate(trees) for e in tree)
        write_csv(("tree", "edge", "u", "v", "weight"), rows)
    else:
        print_fields(
            _graphs.heading(graph, flags, _graphs.HOW_TO_USE_WEIGHTS) | {"seed": str(seed)}
        )
        print_table(("weight", "edges"), trees, cells)
