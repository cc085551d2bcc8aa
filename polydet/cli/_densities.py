"""`polydet densities`."""

import argparse

from polydet import EdgeDensities, edge_densities
from polydet.cli import _flags, _graphs, _long_runs, _pictures
from polydet.cli._output import (
    as_cell,
    as_shown,
    print_fields,
    print_table,
    screen_width,
    write_csv,
    write_json,
)
from polydet.rings._numbers import abridged, to_text
from polydet.storage._densities import densities_fields, edge_records

SUMMARY = "find the share of the selected trees that has each edge"


def configure(parser: argparse.ArgumentParser) -> None:
    _flags.add_selection(parser)
    _graphs.add_graph(parser, "any_root", "heaviest", "multiplicity", "weights")
    _pictures.add_plot(parser, "the graph, shaded by density")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    _long_runs.prepare(options, options.file)
    graph, trees = _graphs.read(options)
    with _long_runs.work_of(options) as work:
        result = edge_densities(graph, **trees, **_flags.selection_of(options), **work)
    with _long_runs.saved(options):
        if options.json:
            write_json(densities_fields(result))
        elif options.csv:
            _write_csv(result)
        else:
            _print(result, options)
    _pictures.save(options, result)


def _write_csv(result: EdgeDensities) -> None:
    exactly = ["count" if result.trees else "fraction"] * result.exact
    records = (r | {"u": as_cell(r["u"]), "v": as_cell(r["v"])} for r in edge_records(result))
    write_csv(
        ["edge", "u", "v", "weight", "density", *exactly], (list(r.values()) for r in records)
    )


def _print(result: EdgeDensities, options: argparse.Namespace) -> None:
    graph, shares = result.graph, result.to_numpy().tolist()
    damped = ("all, damped" if options.damping else "not counted") + (
        "" if result.exact else f"; approximate to {result.error:.0e}"
    )
    print_fields(
        {
            "graph": _graphs.summary(graph),
            "trees": abridged(to_text(result.trees), screen_width() - 10)
            if result.trees
            else damped,
            "edges": f"{len(result.always):,} in all of them, {len(result.never):,} in none",
        }
    )

    def cells(edge: int) -> list[str]:
        u, v, weight = graph.edges[edge]
        return [str(edge), as_shown(u), as_shown(v), to_text(weight), f"{shares[edge]:.6g}"]

    ranked = sorted(range(graph.edge_count), key=lambda edge: -shares[edge])
    print_table(("edge", "u", "v", "weight", "density"), ranked, cells)
