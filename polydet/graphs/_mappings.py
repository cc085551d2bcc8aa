"""Graphs from mappings: of edges to weights, or of vertices to their neighbours."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.graphs._direction import count_opposites, is_symmetric, merged
from polydet.graphs._edge_lists import from_edges
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted


def from_mapping(source: Mapping[Any, Any], weight: Hashable | None) -> Parts:
    if source and all(type(key) is tuple and len(key) in (2, 3) for key in source):
        values = source.values()
        # Vertices can be pairs too, but their neighbours are not attributes with names.
        if all(_is_weight(value) for value in values) and not all(value == {} for value in values):
            edges = [(key[0], key[1], value) for key, value in source.items()]
            return from_edges(edges, weight=weight)
    arcs = [(u, *rest) for u, neighbours in source.items() for rest in _arcs(source, u, neighbours)]
    parts = from_edges(arcs, source, None, weight)
    if is_symmetric(parts):
        return merged(parts)
    one_way = not count_opposites(parts, equal_weight=False)
    return (
        parts
        if one_way and not type(source).__module__.startswith("networkx.")
        else replace(parts, directed=True)
    )


def _is_weight(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(isinstance(name, str) for name in value)
    return not isinstance(value, Iterable)


def _arcs(source: Mapping[Any, Any], vertex: Any, neighbours: Any) -> Iterator[tuple[Any, Any]]:
    """Each neighbour, with a weight, attributes or None."""
    if isinstance(neighbours, Mapping):
        for other, data in neighbours.items():
            # A multigraph maps each key to the attributes of one parallel edge.
            keyed = (
                isinstance(data, Mapping)
                and data
                and all(isinstance(x, Mapping) for x in data.values())
            )
            yield from ((other, each) for each in (data.values() if keyed else [data]))
    elif isinstance(neighbours, Iterable) and not isinstance(neighbours, str | bytes):
        for item in neighbours:
            yield (item[0], item[1]) if _has_weight(item, vertex, source) else (item, None)
    else:
        raise InputError(
            f"the vertex {quoted(vertex)} maps to {quoted(neighbours)}, and not to its neighbours; "
            "a mapping is {(u, v): weight}, {u: {v: weight}} or {u: [v, …]}"
        )


def _has_weight(item: Any, vertex: Any, source: Mapping[Any, Any]) -> bool:
    """Tell whether an item in a list of neighbours is a vertex and a weight, and not a label."""
    if not is_list(item) or len(item) != 2:
        return False
    if type(item) is not tuple:
        return True
    is_like_the_vertex = type(vertex) is tuple and not isinstance(item[0], tuple)
    return not is_like_the_vertex and not _has(source, item)


def _has(source: Mapping[Any, Any], key: Any) -> bool:
    try:
        return key in source
    except TypeError:
        return False
