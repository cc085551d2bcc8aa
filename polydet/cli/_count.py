"""`polydet count`."""

import argparse

from polydet import Graph, WeightDistribution, wst_polynomial
from polydet._numbers import Exact, abridged, rounded, to_text
from polydet.cli import _flags
from polydet.cli._output import (
    notify,
    print_fields,
    print_table,
    screen_width,
    write_csv,
    write_json,
)
from polydet.io._read import read_edges
from polydet.trees._graph import network_of
from polydet.trees._spanning import why_no_trees

NAME = "count"
SUMMARY = "count the spanning trees of each weight"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="lines of `u v weight`, or - for standard input"
    )
    _flags.add_output(parser)
    _flags.add_work(parser)


def run(options: argparse.Namespace) -> None:
    graph = read_edges(options.file)
    distribution = wst_polynomial(
        graph, method=options.method, workers=options.workers, limits=_flags.limits_of(options)
    )
    if not distribution:
        notify(f"no spanning tree: {why_no_trees(network_of(graph, None)[0])}")
    counts = ((to_text(weight), to_text(distribution[weight])) for weight in distribution)
    if options.json:
        names = ("total", "minimum", "maximum", "mean", "variance")
        figures = {name: _text(getattr(distribution, name)) for name in names}
        size = {"vertices": len(graph.vertices), "edges": len(graph.edges)}
        write_json({**size, **figures, "counts": counts})
    elif options.csv:
        write_csv(("weight", "count"), counts)
    else:
        _print_summary(graph, distribution)


def _text(number: Exact | None) -> str | None:
    return None if number is None else to_text(number)


def _print_summary(graph: Graph, distribution: WeightDistribution) -> None:
    width = screen_width() - 16
    fields = {
        "graph": f"{len(graph.vertices):,} vertices, {len(graph.edges):,} edges",
        "trees": abridged(to_text(distribution.total), width),
    }
    if distribution.mean is not None and distribution.variance is not None:
        low, median, high = (to_text(distribution.quantile(share)) for share in (0, 0.5, 1))
        fields["weights"] = f"{low} to {high}, median {median}"
        fields["mean"] = rounded(distribution.mean)
        fields["variance"] = rounded(distribution.variance)
    print_fields(fields)
    if distribution:
        print_table(
            ("weight", "trees"),
            list(distribution),
            lambda weight: (to_text(weight), abridged(to_text(distribution[weight]), width)),
        )
