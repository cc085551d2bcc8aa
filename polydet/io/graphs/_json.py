"""JSON: a table in any orient, a mapping of neighbours, or node-link data."""

import json
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any

from polydet.base._errors import InputError
from polydet.graphs._direction import is_symmetric, merged
from polydet.graphs._names import named_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._mappings import likeliest_frame, meant_frame
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weighing import Reader
from polydet.io.graphs._attributes import AttributedEdges
from polydet.io.graphs._node_link import (
    declared_direction,
    edge_list_key,
    flattened,
    from_nodes,
    unwrapped,
)
from polydet.io.graphs._sized import with_islands
from polydet.rings._numbers import parse_integer, quoted
from polydet.tables._cells import Sheet
from polydet.tables._orients import declared_frame, from_records
from polydet.tables._typed import located_by_position, table_of_rows, text_of

_EXPECTED = "expected a graph: node-link data, adjacency data, or a table"


def read_json(text: str, options: Options, reading: Reader, is_stated: bool) -> Parts:
    """Read a table by `reading`. If the user has stated that reading, a mapping is a table."""
    _require_small(text, options)
    try:
        parts = _graph(_parsed(text), options, reading, is_stated)
    except RecursionError:
        raise InputError("the JSON nests too deeply") from None
    return parts.noting(format=f"{parts.account.format} in JSON")


def _require_small(text: str, options: Options) -> None:
    items = text.count("{") + text.count("[")
    commas = text.count(",")
    limits = options.limits
    if items > limits.edges + limits.vertices or commas > 4 * limits.edges + 1000:
        options.allow(edges=max(items, commas // 4))


def _parsed(text: str) -> Any:
    """Parse one value, or an object on each line. Numbers keep all their digits."""
    lines = text.strip().split("\n", 2)
    if len(lines) > 1 and all(line[:1] + line[-1:] == "{}" for line in lines[:2]):
        text = "[" + text.replace("}\n{", "},\n{") + "]"
    has_long_integers = any(text[k : k + 300].isdigit() for k in range(0, len(text), 300))
    try:
        return json.loads(
            text,
            parse_int=parse_integer if has_long_integers else None,
            parse_float=Decimal,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed: {error.msg}"
        raise InputError(cause, line=error.lineno, column=error.colno) from None
    except InvalidOperation:
        raise InputError("a number in the JSON has an exponent of too many digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key, first in zip(keys, [*found, None], strict=False) if key != first)
        raise InputError(f"the key {quoted(twice)} stands twice in one object")
    return found


def _graph(data: Any, options: Options, reading: Reader, is_stated: bool) -> Parts:
    if isinstance(data, list):
        return _from_list(data, options, reading)
    if not isinstance(data, dict):
        raise InputError(_EXPECTED)
    data = unwrapped(data)
    key = edge_list_key(data)
    nodes = next((name for name in ("nodes", "vertices") if isinstance(data.get(name), list)), None)
    if key is not None and nodes is not None:
        return from_nodes(data, nodes, key, options)
    if key is not None:
        return _beside_other_keys(data, key, options, reading)
    frame = declared_frame(data)
    if frame is None:
        frame = likeliest_frame(data) if is_stated else meant_frame(data, options)
    if frame is None:
        return _from_neighbours(data, options)
    with located_by_position("row"):
        return reading(frame.sheet(), options)


def _beside_other_keys(data: dict[str, Any], key: str, options: Options, reading: Reader) -> Parts:
    """Read a list of edges, beside which the vertices may be counted."""
    if key == "adjacency" or isinstance(data.get("nodes"), dict):
        raise InputError("expected 'nodes' to be a list")
    parts = _from_list(data[key], options, reading)
    counter = next((name for name in ("vertices", "nodes") if type(data.get(name)) is int), None)
    if counter is not None:
        options.allow(vertices=data[counter])
        parts = with_islands(parts, data[counter], 0)
    directed = declared_direction(data)
    parts = parts if directed is None else replace(parts, directed=directed)
    return parts.skipping(
        *(quoted(name) for name in data if name not in (key, counter, "directed"))
    )


def _from_list(items: list[Any], options: Options, reading: Reader) -> Parts:
    """Read objects or lists, one for each row of a table."""
    if any(_has_attributes(item) for item in items):
        items = [
            {"source": item[0], "target": item[1], **item[2]} if _has_attributes(item) else item
            for item in items
        ]
    kinds = set(map(type, items))
    if kinds == {dict}:
        sheet = from_records(list(map(flattened, items))).sheet()
    elif kinds <= {list}:
        sheet = Sheet(table_of_rows(items, has_lines=False))
        if options.header is None and not _starts_with_names(items):
            options = replace(options, header=False)
    else:
        odd = next(
            item for item in items if type(item) is not type(items[0]) or kinds - {dict, list}
        )
        raise InputError(f"expected only objects or only lists, but found {quoted(text_of(odd))}")
    with located_by_position("row"):
        return reading(sheet, options)


def _has_attributes(edge: Any) -> bool:
    return type(edge) is list and len(edge) == 3 and type(edge[2]) is dict


def _starts_with_names(rows: list[list[Any]]) -> bool:
    """Tell whether the first row is words, which name the ends or stand above numbers."""
    if len(rows) < 2 or not all(isinstance(cell, str | None) for cell in rows[0]):
        return False
    has_numbers = any(isinstance(cell, int | Decimal) for cell in rows[1])
    return has_numbers or named_ends(list(map(text_of, rows[0]))) is not None


def _from_neighbours(data: dict[str, Any], options: Options) -> Parts:
    """Read `{u: [v, …]}`, `{u: {v: weight}}` or `{u: {v: attributes}}`."""
    edges = AttributedEdges(options)
    for tail, neighbours in data.items():
        if not isinstance(neighbours, dict | list):
            raise InputError(f"{quoted(tail)} has no list of neighbours; {_EXPECTED}")
        for head, value in _neighbours_of(neighbours, data):
            attributes = flattened(value) if isinstance(value, dict) else {"weight": value}
            edges.add(0, tail, text_of(head), {name: text_of(x) for name, x in attributes.items()})
    parts = edges.edges().labelled(replace(options, decimal="."), list(data))
    parts = parts.noting(format="neighbours")
    return merged(parts) if is_symmetric(parts) else parts


def _neighbours_of(neighbours: Any, data: dict[str, Any]) -> list[tuple[Any, Any]]:
    """Return each neighbour with its weight or attributes. A list may hold pairs of those."""
    if isinstance(neighbours, dict):
        return list(neighbours.items())
    if any(isinstance(item, dict) for item in neighbours):
        raise InputError(f"a neighbour is a label, and not an object; {_EXPECTED}")
    return [
        (item[0], item[1])
        if isinstance(item, list) and len(item) == 2 and text_of(item) not in data
        else (item, {})
        for item in neighbours
    ]
