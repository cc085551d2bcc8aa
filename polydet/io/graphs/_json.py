"""Graphs in JSON: node-link and adjacency data, Cytoscape's elements, and lists of edges."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from polydet.base._errors import InputError, PolydetError
from polydet.graphs._direction import is_symmetric, merged
from polydet.graphs._names import usual_ends
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import AttributedEdges, distinct_labels, vertex_attributes
from polydet.io.graphs._cells import tabulate
from polydet.io.graphs._options import Options
from polydet.io.graphs._readings import weigh
from polydet.io.graphs._splitting import Sheet, trimmed

_EXPECTED = "expected a graph: node-link data, adjacency data or a list of edges"


def read(text: str, options: Options) -> Parts:
    items = text.count("{") + text.count("[")
    if (
        items > options.limits.edges + options.limits.vertices
        or text.count(",") > 4 * options.limits.edges + 1000
    ):
        options.allow(edges=max(items, text.count(",") // 4))
    try:
        data = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
        return _graph(data, options)
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed: {error.msg}"
        raise InputError(cause, line=error.lineno, column=error.colno) from None
    except RecursionError:
        raise InputError("the JSON nests too deeply") from None


def _graph(data: Any, options: Options) -> Parts:
    if isinstance(data, list):
        return _from_list(data, options)
    if not isinstance(data, dict):
        raise InputError(_EXPECTED)
    if isinstance(data.get("elements"), dict | list):
        data = data | _cytoscape_elements(data["elements"])
    if isinstance(data.get("graph"), dict) and "nodes" in data["graph"] and "nodes" not in data:
        data = data["graph"]
    lists = [data[key] for key in ("links", "edges") if isinstance(data.get(key), list)]
    if isinstance(data.get("graph"), list) and data["graph"]:
        lists.append(data["graph"])
    if "nodes" in data and (lists or "adjacency" in data):
        return _from_nodes(data, lists[0] if lists else None, options)
    return _from_list(lists[0], options) if lists else _from_neighbours(data, options)


def _cytoscape_elements(elements: Any) -> dict[str, list[Any]]:
    """Cytoscape wraps each node and edge in `data`, and may mix both kinds in one list."""
    if isinstance(elements, dict):
        return {
            kind: [item.get("data") for item in _records(elements.get(kind, []), kind)]
            for kind in ("nodes", "edges")
        }
    items = _records([item.get("data") for item in _records(elements, "elements")], "elements")
    return {
        "nodes": [item for item in items if "source" not in item],
        "edges": [item for item in items if "source" in item],
    }


def _from_neighbours(data: dict[str, Any], options: Options) -> Parts:
    """`{u: [v, …]}`, `{u: {v: weight}}` or `{u: {v: attributes}}`."""
    edges = AttributedEdges(options)
    for tail, neighbours in data.items():
        if not isinstance(neighbours, dict | list):
            raise InputError(_EXPECTED)
        values = neighbours.values() if isinstance(neighbours, dict) else [{}] * len(neighbours)
        for head, value in zip(neighbours, values, strict=True):
            attributes = value if isinstance(value, dict) else {"weight": value}
            edges.add(0, tail, _text(head), _texts(attributes))
    parts = _located(lambda: edges.edges().labelled(options, list(data)))
    return merged(parts) if is_symmetric(parts) else parts


def _records(items: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"expected {name!r} to be a list of objects")
    return items


def _text(value: Any) -> str:
    """A tuple in Python is a list in JSON."""
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})"
    return "" if value is None else str(value) if isinstance(value, str) else json.dumps(value)


def _texts(record: Mapping[str, Any]) -> dict[str, str]:
    """rustworkx keeps an edge's attributes in `data`."""
    inner = record["data"] if isinstance(record.get("data"), dict) else {}
    return {
        name: _text(value)
        for name, value in {**record, **inner}.items()
        if name != "data" or not isinstance(value, dict | None)
    }


def _located(build: Callable[[], Parts]) -> Parts:
    """JSON's parser keeps no lines, so an edge's position stands in for its line."""
    try:
        return build()
    except PolydetError as error:
        raise type(error)(
            f"edge {error.line - 1}: {error.args[0]}" if error.line else error.args[0]
        ) from None


def _has_attributes(edge: list[Any]) -> bool:
    return len(edge) == 3 and isinstance(edge[2], dict)


def _from_list(items: list[Any], options: Options) -> Parts:
    """Edges as lists or as objects, or the rows of a matrix: a table like any other."""
    rows = [list(map(_text, item)) for item in items if isinstance(item, list)]
    header = False
    if len(rows) < len(items):
        records = [_texts(record) for record in _records(items, "edges")]
        names = list(dict.fromkeys(chain.from_iterable(records)))[:200]
        rows, header = (
            [names, *([record.get(name, "") for name in names] for record in records)],
            True,
        )
    elif any(map(_has_attributes, items)):
        records = [dict(x[2], source=x[0], target=x[1]) if _has_attributes(x) else x for x in items]
        return _from_list(records, options)
    table = tabulate((k, trimmed(row) or [""]) for k, row in enumerate(rows, 1 - header))
    options = replace(options, header=header, decimal=".")
    return _located(lambda: weigh(Sheet(table, ","), options))


def _from_nodes(data: dict[str, Any], links: Any, options: Options) -> Parts:
    if not isinstance(data["nodes"], list):
        raise InputError("expected 'nodes' to be a list")
    nodes = [node if isinstance(node, dict) else {"id": node} for node in data["nodes"]]
    key = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    names = [_text(node[key]) if key else str(k) for k, node in enumerate(nodes)]
    if len(ids := {name: k for k, name in enumerate(names)}) < len(names):
        raise InputError("two nodes have the same id")
    directed, edges = data.get("directed") is True, AttributedEdges(options)
    if links is None:
        lists = data["adjacency"]
        if not isinstance(lists, list) or len(lists) != len(names):
            raise InputError("expected 'adjacency' to have a list for each node")
        links = [
            {"source": name, "target": record.get("id")}
            | {k: x for k, x in record.items() if k != "id"}
            for name, records in zip(names, lists, strict=True)
            for record in _records(records, "adjacency")
        ]
    ends = [str(options.source or "source"), str(options.target or "target")]
    records = [
        _texts(link if isinstance(link, dict) else dict(zip([*ends, "weight"], link, strict=False)))
        if isinstance(link, dict | list)
        else {}
        for link in links
    ]
    if records and not set(ends) <= records[0].keys() and (found := usual_ends(list(records[0]))):
        ends = [list(records[0])[k] for k in found]
    if key != "id" and any(record.get(ends[0]) not in ids for record in records):
        ids = {str(k): k for k in range(len(names))}  # D3 names nodes by their positions.
    for position, record in enumerate(records, 1):
        edges.add(position, record.pop(ends[0], ""), record.pop(ends[1], ""), record)
    parts = _located(
        lambda: edges.edges().between(
            ids, distinct_labels(names), replace(options, decimal="."), directed
        )
    )
    parts = replace(parts, vertex_columns=vertex_attributes(list(map(_texts, nodes))))
    return merged(parts) if "adjacency" in data and not directed else parts
