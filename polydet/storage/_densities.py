"""Edges' densities, together with their graph."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from polydet.base._errors import InputError
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.rings._numbers import exact, parse_number, to_fraction_text, to_text
from polydet.selection._densities import shares_of
from polydet.selection._edge_densities import EdgeDensities
from polydet.storage._json import Fields, heading, json_weight
from polydet.storage._labels import label_of, plain_label


def edge_records(found: EdgeDensities) -> list[dict[str, Any]]:
    labels = {label: plain_label(label) for label in found.graph.vertices}
    records = []
    for edge, (u, v, weight) in enumerate(found.graph.edges):
        density = found.densities[edge]
        record = {"edge": edge, "u": labels[u], "v": labels[v], "weight": json_weight(weight)}
        record["density"] = float(density)
        if found.counts is not None:
            record["count"] = to_text(found.counts[edge])
        elif found.exact:
            record["fraction"] = to_fraction_text(Fraction(density))
        records.append(record)
    return records


def densities_fields(found: EdgeDensities) -> dict[str, Any]:
    graph, places = found.graph, found.graph.coordinates
    return {
        **heading("densities"),
        "vertices": len(graph.vertices),
        "exact": found.exact,
        **({"error": found.error} if found.trees is None else {"trees": to_text(found.trees)}),
        "never": found.never,
        "always": found.always,
        "edges": edge_records(found),
        "directed": found.directed,
        **({"roots": found.roots} if found.roots > 1 else {}),
        "graph": {
            "labels": list(map(plain_label, graph.vertices)),
            "directed": graph.directed,
            "max_diameter": graph.max_diameter,
            "coordinates": list(map(places.get, graph.vertices)) if places else None,
        },
    }


def read_densities(fields: Fields) -> EdgeDensities:
    def column(key: str, convert: Any) -> tuple[Any, ...]:
        return fields.take("edges", lambda records: tuple(convert(r[key]) for r in records))

    weights = column("weight", lambda w: parse_number(w) if isinstance(w, str) else exact(w))
    edges = list(zip(column("u", label_of), column("v", label_of), weights, strict=True))
    graph = fields.take("graph", lambda about: _graph(edges, about))
    trees = fields.take_optional("trees", parse_number)
    counts = None
    error = 0.0
    if trees:
        counts = column("count", parse_number)
        densities = shares_of(counts, trees)
    elif error := fields.take("error", float):
        densities = column("density", float)
    else:
        densities = column("fraction", lambda text: Fraction(parse_number(text)))
    roots = fields.take_optional("roots", int) or 1
    if abs(sum(counts or densities) - (len(graph.vertices) - roots) * (trees or 1)) > error * len(
        edges
    ):
        raise InputError("the densities do not add up to n - 1, so the file was changed")
    return EdgeDensities(
        graph, densities, counts, trees, error, fields.take("directed", bool), roots
    )


def _graph(edges: list[tuple[Any, ...]], about: dict[str, Any]) -> Graph:
    labels = list(map(label_of, about["labels"]))
    graph = Graph(edges, vertices=labels, directed=about["directed"])
    if len(graph.vertices) != len(labels):
        raise InputError("the labels are not those of the edges")
    places = zip(labels, about["coordinates"] or (), strict=False)
    coordinates = {label: (float(at[0]), float(at[1])) for label, at in places if at}
    return graph_of(
        replace(parts_of(graph), max_diameter=about["max_diameter"], coordinates=coordinates)
    )
