"""`polydet densities`."""

import argparse
from typing import Any

from polydet import edge_densities
from polydet._numbers import abridged, to_fraction_text, to_text
from polydet.cli import _flags, _graphs, _pictures
from polydet.cli._output import (
    as_cell,
    as_shown,
    print_fields,
    print_table,
    screen_width,
    write_csv,
    write_json,
)

SUMMARY = "find the share of the selected trees that has each edge"


def configure(parser: argparse.ArgumentParser) -> None:
    _flags.add_selection(parser)
    _graphs.add_graph(parser)
    _pictures.add_plot(parser, "the graph, shaded by density")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)


def run(options: argparse.Namespace) -> None:
    graph, trees = _graphs.read(options)
    result = edge_densities(
        graph, **trees, **_flags.selection_of(options), **_flags.work_of(options)
    )
    counts, total = result.counts, None if result.trees is None else to_text(result.trees)

    def record(edge: int) -> dict[str, Any]:
        (u, v, weight), density = graph.edges[edge], result.densities[edge]
        fields = {
            "edge": edge,
            "u": u,
            "v": v,
            "weight": _graphs.json_weight(weight),
            "density": float(density),
        }
        if counts is not None:
            return fields | {"count": to_text(counts[edge])}
        return fields | ({"fraction": to_fraction_text(density)} if result.exact else {})

    edges = range(graph.edge_count)
    if options.json:
        summary: dict[str, Any] = {"vertices": len(graph.vertices), "exact": result.exact}
        summary |= {"trees": total} if total else {"error": result.error}
        listed = {"never": result.never, "always": result.always, "edges": list(map(record, edges))}
        write_json(summary | listed)
    elif options.csv:
        header = [
            "edge",
            "u",
            "v",
            "weight",
            "density",
            *["count" if total else "fraction"] * result.exact,
        ]
        write_csv(
            header,
            (
                list((r | {"u": as_cell(r["u"]), "v": as_cell(r["v"])}).values())
                for r in map(record, edges)
            ),
        )
    else:
        damped = "all, damped" + ("" if result.exact else f"; approximate to {result.error:.0e}")
        print_fields(
            {
                "graph": _graphs.describe(graph),
                "trees": abridged(total, screen_width() - 10) if total else damped,
                "edges": f"{len(result.always):,} in all of them, {len(result.never):,} in none",
            }
        )

        def cells(edge: int) -> list[str]:
            u, v, weight = graph.edges[edge]
            return [
                str(edge),
                as_shown(u),
                as_shown(v),
                to_text(weight),
                f"{float(result.densities[edge]):.6g}",
            ]

        ranked = sorted(edges, key=lambda edge: -float(result.densities[edge]))
        print_table(("edge", "u", "v", "weight", "density"), ranked, cells)
    _pictures.save(options, result)
