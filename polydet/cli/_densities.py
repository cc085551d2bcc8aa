"""`polydet densities`."""

import argparse

from polydet import EdgeDensities, edge_densities
from polydet.cli import _destination, _flags, _graphs, _pictures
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
EXAMPLE = "polydet densities roads.csv --epsilon 0.05"


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_question(parser, edge_densities)
    _graphs.add_file(parser)
    _pictures.add_plot(_destination.add_output(parser), "the graph, shaded by density")
    _flags.add_work(parser, edge_densities)


def run(flags: argparse.Namespace) -> None:
    graph = _graphs.read(flags)
    result = _graphs.ask(edge_densities, flags, graph)
    with _destination.saved(flags):
        if flags.json:
            write_json(densities_fields(result))
        elif flags.csv:
            _write_csv(result)
        else:
            _print(result, flags)
    _pictures.save(flags, result)


def _write_csv(result: EdgeDensities) -> None:
    header = ["edge", "u", "v", "weight", "density"]
    if result.exact:
        header.append("count" if result.trees else "fraction")
    records = (r | {"u": as_cell(r["u"]), "v": as_cell(r["v"])} for r in edge_records(result))
    write_csv(header, (list(record.values()) for record in records))


def _print(result: EdgeDensities, flags: argparse.Namespace) -> None:
    graph = result.graph
    shares = result.to_numpy().tolist()
    fields = _graphs.heading(graph, flags, _graphs.HOW_TO_USE_WEIGHTS)
    if result.trees:
        fields["trees"] = abridged(to_text(result.trees), screen_width() - 10)
    else:
        fields["trees"] = "damped" if flags.damping else "not counted"
    if not result.exact:
        fields["trees"] += f"; approximate to {result.error:.0e}"
    fields["edges"] = f"{len(result.always):,} in all of them, {len(result.never):,} in none"
    print_fields(fields)

    def cells(edge: int) -> list[str]:
        u, v, weight = graph.edges[edge]
        return [str(edge), as_shown(u), as_shown(v), to_text(weight), f"{shares[edge]:.6g}"]

    ranked = sorted(range(graph.edge_count), key=lambda edge: -shares[edge])
    print_table(("edge", "u", "v", "weight", "density"), ranked, cells)
