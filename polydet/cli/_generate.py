"""`polydet generate`."""

import argparse
import json
from pathlib import Path

from polydet import Graph, InputError, generate, wst_polynomial
from polydet.cli import _flags, _running
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.rings._numbers import to_text
from polydet.verification._families import FAMILIES

SUMMARY = "write seeded graphs with their answers, as fixtures for other programs"
EXAMPLE = "polydet generate grid 5 --count 10 --folder fixtures"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("family", choices=FAMILIES, help="The kind of graph.")
    add("size", type=int, metavar="SIZE", help="The vertices; for a grid, those along a side.")
    add("--max-weight", type=int, default=10, metavar="W", help="The most weight, in place of 10.")
    add("--seed", type=int, default=0, help="The seed of the first graph. The default is 0.")
    add("--count", type=int, default=1, metavar="N", help="With --folder, write so many graphs.")
    text = "The format of the graph. By default, a line `u v w` for each edge."
    add("--format", choices=SUFFIXES, default="edges", help=text)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--folder", type=Path, metavar="DIR", help="Write each graph there, beside its answer.")
    add("--json", action="store_true", help="Print the edges and the answer, as JSON.")
    _flags.add_work(parser, wst_polynomial)


def run(flags: argparse.Namespace) -> None:
    if flags.count < 1 or (flags.count > 1 and not flags.folder):
        raise InputError("--count must be positive, and more than one graph needs --folder")
    for seed in range(flags.seed, flags.seed + flags.count):
        graph = generate(flags.family, flags.size, max_weight=flags.max_weight, seed=seed)
        text = write_graph(graph.edges, flags.format)
        if not flags.folder:
            print(_answer(graph, flags) if flags.json else text, end="")
            continue
        stem = f"{flags.family}-{flags.size}-{flags.max_weight}-{seed}"
        files = {flags.folder / (stem + SUFFIXES[flags.format]): text}
        files[flags.folder / f"{stem}.json"] = _answer(graph, flags)
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content.encode():
                raise InputError(f"{path} exists with other content, and was left alone")
        flags.folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content.encode())
            print(path)


def _answer(graph: Graph, flags: argparse.Namespace) -> str:
    trees = _running.call(wst_polynomial, flags, graph)
    counts = {to_text(weight): to_text(trees[weight]) for weight in trees}
    fields = {"vertices": len(graph.vertices), "edges": graph.edge_count, "graph": graph.edges}
    return json.dumps({**fields, "total": to_text(trees.total), "counts": counts}) + "\n"
