"""JSON with a list of nodes: the data of NetworkX, D3, Cytoscape, graphology and rustworkx."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._arrays import ascending
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._direction import is_symmetric, merged
from polydet.graphs._names import USUAL, usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weights import choose_weight
from polydet.io.graphs._attributes import unused_vertex_attributes, vertex_attributes
from polydet.rings._numbers import quoted
from polydet.tables._frames import Frame
from polydet.tables._names import find_column
from polydet.tables._orients import from_records
from polydet.tables._typed import located_by_position, text_of

# Libraries keep the attributes of an edge or a node under one of these keys.
_WRAPPERS = frozenset(("data", "attributes", "metadata", "properties"))
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_TYPES = {"directed": True, "undirected": False, "mixed": None}


def unwrapped(data: dict[str, Any]) -> dict[str, Any]:
    """Move the nodes and edges of Cytoscape, or of a graph inside `graph`, to the top."""
    elements = data.get("elements")
    if isinstance(elements, dict | list):
        return {name: x for name, x in data.items() if name != "elements"} | _elements(elements)
    inner = data.get("graph")
    return inner if isinstance(inner, dict) and "nodes" in inner and "nodes" not in data else data


def _elements(elements: Any) -> dict[str, list[Any]]:
    """Cytoscape wraps each node and edge in `data`, and may mix both kinds in one list."""
    if isinstance(elements, list):
        items = _records([item.get("data") for item in _records(elements, "elements")], "elements")
        nodes = [item for item in items if "source" not in item and "target" not in item]
        edges = [item for item in items if "source" in item or "target" in item]
        return {"nodes": nodes, "edges": edges}
    for name in elements.keys() - {"nodes", "edges"}:
        raise InputError(f"{quoted(name)} is no kind of element; expected 'nodes' and 'edges'")
    return {
        kind: _records([item.get("data") for item in _records(elements.get(kind, []), kind)], kind)
        for kind in ("nodes", "edges")
    }


def _records(items: Any, name: str) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"expected {name!r} to be a list of objects")
    return items


def edge_list_key(data: dict[str, Any]) -> str | None:
    """Return the key that holds the edges. `graph` does so only where no other key does."""
    keys = [key for key in ("links", "edges", "adjacency") if isinstance(data.get(key), list)]
    filled = [key for key in keys if data[key]]
    if len(filled) > 1:
        raise InputError(f"both {filled[0]!r} and {filled[1]!r} list edges")
    if not keys and isinstance(data.get("graph"), list) and data["graph"]:
        return "graph"
    return next(iter(filled or keys), None)


def flattened(record: dict[str, Any]) -> dict[str, Any]:
    """Move wrapped attributes beside the others."""
    if _WRAPPERS.isdisjoint(record):
        return record
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if name in _WRAPPERS and isinstance(value, dict | None):
            flat = (value or {}) | flat
        else:
            flat[name] = value
    return flat


def declared_direction(data: dict[str, Any]) -> bool | None:
    """Read `directed`, or graphology's `type` among its `options`."""
    if "directed" in data:
        return _meaning("directed", data["directed"], _BOOLEANS)
    options = data.get("options")
    if isinstance(options, dict) and "type" in options:
        return _meaning("type", options["type"], _TYPES)
    return None


def _meaning(name: str, value: Any, meanings: Mapping[str, bool | None]) -> bool | None:
    word = text_of(value).lower()
    if word not in meanings:
        raise InputError(f"{name!r} is {quoted(text_of(value))}, and none of {', '.join(meanings)}")
    return meanings[word]


def from_nodes(data: dict[str, Any], nodes_key: str, edges_key: str, options: Options) -> Parts:
    nodes = [flattened(x) if isinstance(x, dict) else {"id": x} for x in data[nodes_key]]
    key = _key_of_nodes(nodes)
    names = [text_of(node[key]) if key else str(k) for k, node in enumerate(nodes)]
    if len(set(names)) < len(names):
        raise InputError("two nodes have the same id")
    is_adjacency = edges_key == "adjacency"
    links = _from_adjacency(data[edges_key], names) if is_adjacency else _links(data[edges_key])
    with located_by_position("edge"):
        edges = _edges(from_records(links), options)
        ends = set(edges.table.columns(*edges.ends).distinct()[0])
        # D3 names nodes by their positions.
        ids = names if key == "id" or ends <= set(names) else map(str, range(len(names)))
        directed = _direction(data, edges, options)
        numbers = {name: k for k, name in enumerate(ids)}
        parts = edges.between(numbers, distinct_labels(names), options, directed)
    if is_adjacency and not directed:
        if not is_symmetric(parts):
            raise InputError("'adjacency' does not list each edge alike at both its ends")
        parts = merged(parts)
    if data.get("multigraph") is False and _has_parallel_edges(parts):
        notify("kept an edge that stands twice as two, although 'multigraph' is false")
    records = [{name: text_of(x) for name, x in node.items()} for node in nodes]
    used = nodes_key, edges_key, "directed", "multigraph"
    parts = parts.skipping(*(quoted(name) for name, x in data.items() if name not in used and x))
    parts = parts.skipping(*unused_vertex_attributes(records, [key or ""]))
    return replace(parts, vertex_columns=vertex_attributes(records)).noting(
        format="nodes and edges"
    )


def _key_of_nodes(nodes: list[dict[str, Any]]) -> str | None:
    for key in ("id", "key", "name"):
        lacking = [k for k, node in enumerate(nodes) if key not in node]
        if not lacking:
            return key
        if key == "id" and len(lacking) < len(nodes):
            raise InputError(f"node {lacking[0]} lacks the key 'id'")
    return None


def _links(items: list[Any]) -> list[dict[str, Any]]:
    """Return an object for each edge, which may be given as a list."""
    links: list[dict[str, Any]] = []
    for item in items:
        if isinstance(item, list) and len(item) in (2, 3):
            item = dict(zip(("source", "target", USUAL), item, strict=False))
            if isinstance(item.get(USUAL), dict):
                item = item.pop(USUAL) | item
        if not isinstance(item, dict):
            raise InputError(f"edge {len(links)}: expected an object, not {quoted(text_of(item))}")
        links.append(flattened(item))
    return links


def _from_adjacency(lists: list[Any], names: list[str]) -> list[dict[str, Any]]:
    if len(lists) != len(names):
        raise InputError("expected 'adjacency' to have a list for each node")
    return [
        {"source": name, "target": record.get("id")}
        | {key: value for key, value in record.items() if key != "id"}
        for name, records in zip(names, lists, strict=True)
        for record in _records(records, "adjacency")
    ]


def _edges(frame: Frame, options: Options) -> Edges:
    frame = frame if frame.names else Frame(["source", "target"], [[], []])
    header = frame.header
    usual = usual_ends(header)
    if {"source", "target"} <= set(header) or usual is None:
        wanted = ["source", "target"]
    else:
        wanted = [header[k] for k in usual]
    tail, head = (
        find_column(given or default, header)
        for given, default in zip((options.source, options.target), wanted, strict=True)
    )
    table = frame.sheet().table[1:]
    if len(table) < len(frame.columns[0]):
        raise InputError("an edge has no keys with values")
    named = {name: k for k, name in enumerate(header) if k not in (tail, head)}
    direction = named.get("directed", named.get("undirected"))
    weight = choose_weight(table, named, options)
    return Edges(table, (tail, head), weight, named, header, direction)


def _direction(data: dict[str, Any], edges: Edges, options: Options) -> bool:
    """An edge may say `directed` or `undirected` for itself. In graphology, arcs say nothing."""
    default = declared_direction(data)
    if default is None:
        default = isinstance(data.get("options"), dict) and data["options"].get("type") == "mixed"
    if edges.direction is None or edges.header is None:
        return default
    name = edges.header[edges.direction]
    kinds = {
        _meaning(name, text, _BOOLEANS) == (name == "directed") if text else default
        for text in edges.table.column(edges.direction).distinct()[0]
    }
    if len(kinds) > 1 and options.directed is not False:
        raise InputError("directed and undirected edges are mixed; --undirected takes all as edges")
    return True in kinds


def _has_parallel_edges(parts: Parts) -> bool:
    ends = np.stack((parts.tails, parts.heads))
    keys = [len(parts.labels), 1] @ (ends if parts.directed else np.sort(ends, axis=0))
    return len(ascending(keys)) < len(keys)
