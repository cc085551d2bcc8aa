"""`polydet generate`."""

import argparse
import json
from pathlib import Path

from polydet import Graph, InputError, generate, wst_polynomial
from polydet.cli import _flags
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.rings._numbers import to_text
from polydet.verification._families import FAMILIES

SUMMARY = "write seeded graphs with their answers, as fixtures for other programs"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("family", choices=FAMILIES)
    add("size", type=int, metavar="SIZE", help="vertices; for a grid, along a side")
    add("--max-weight", type=int, default=10, metavar="W", help="default: 10")
    add("--seed", type=int, default=0, help="of the first graph; default: 0")
    add("--count", type=int, default=1, metavar="N", help="graphs, with --folder; default: 1")
    add("--format", choices=SUFFIXES, default="edges", help="of the graph; default: `u v w` lines")
    where = parser.add_mutually_exclusive_group().add_argument
    where(
        "--folder",
        type=Path,
        metavar="DIR",
        help="write each graph there, and its answer beside it",
    )
    where(
        "--json",
        action="store_true",
        help="print the edges and the answer; default: only the graph",
    )
    _flags.add_work(parser, methods=False)


def run(options: argparse.Namespace) -> None:
    if options.count < 1 or (options.count > 1 and not options.folder):
        raise InputError("--count must be positive, and more than one graph needs --folder")
    for seed in range(options.seed, options.seed + options.count):
        graph = generate(options.family, options.size, max_weight=options.max_weight, seed=seed)
        text = write_graph(graph.edges, options.format)
        if not options.folder:
            print(_answer(graph, options) if options.json else text, end="")
            continue
        stem = f"{options.family}-{options.size}-{options.max_weight}-{seed}"
        files = {options.folder / (stem + SUFFIXES[options.format]): text}
        files[options.folder / f"{stem}.json"] = _answer(graph, options)
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content.encode():
                raise InputError(f"{path} exists with other content, and was left alone")
        options.folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content.encode())
            print(path)


def _answer(graph: Graph, options: argparse.Namespace) -> str:
    trees = wst_polynomial(graph, **_flags.work_of(options))
    counts = {to_text(weight): to_text(trees[weight]) for weight in trees}
    fields = {"vertices": len(graph.vertices), "edges": graph.edge_count, "graph": graph.edges}
    return json.dumps({**fields, "total": to_text(trees.total), "counts": counts}) + "\n"
