"""GML (Himsolt): nested lists of keys and values.

NetworkX's reader would round the weights, refuse parallel edges, and lose their order and lines.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from html import unescape

from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.io.graphs._attributes import (
    AttributedEdges,
    unused_vertex_attributes,
    vertex_attributes,
)
from polydet.rings._numbers import quoted
from polydet.tables._numerals import whole_number

_TOKEN = re.compile(
    r"""(?:\s+|\#[^\n]*)*+
        (?: (?P<key>[A-Za-z_][\w.-]*+)(?:\s+|\#[^\n]*)*+
            (?: (?P<open>\[) | "(?P<text>[^"]*)" | (?P<word>[-+.\w]+) )
          | (?P<close>\]) | (?P<end>\Z) | (?P<other>\S) )""",
    re.VERBOSE,
)

_MAX_DEPTH = 200
_ENTITY = re.compile(r"&#?\w{1,30};")


def read(text: str, options: Options) -> Parts:
    if len(text) > 2**20:
        options.allow(vertices=text.count("node [") + text.count("node["))
    edges = AttributedEdges(options)
    nodes: dict[str, dict[str, str]] = {}
    graphs: list[tuple[int, dict[str, str]]] = []
    skipped: dict[str, None] = {}
    for line, path, values in _lists(text):
        if path == ["graph", "node"]:
            name = _id(values, "id", line)
            if nodes.setdefault(name, values) is not values:
                raise InputError(f"two nodes have the id {quoted(name)}", line=line)
        elif path == ["graph", "edge"]:
            edges.add(line, _id(values, "source", line), _id(values, "target", line), values)
        elif path == ["graph"]:
            graphs.append((line, values))
        elif not path:
            skipped |= dict.fromkeys(map(quoted, values))
        elif _is_misplaced(path, values):
            raise InputError(f"{quoted(' '.join(path))} is no node or edge of the graph", line=line)
        else:
            skipped[f"the lists {quoted(path[-1])}"] = None
    if len(graphs) != 1:
        raise InputError(f"the file holds {plural(len(graphs), 'graph')}, and not one")
    line, values = graphs[0]
    directed = values.pop("directed", "0")
    if directed not in ("0", "1"):
        raise InputError(f"`directed` must be 0 or 1, not {quoted(directed)}", line=line)
    records = list(nodes.values())
    labels = distinct_labels([own.get("label", name) for name, own in nodes.items()], list(nodes))
    ids = {name: k for k, name in enumerate(nodes)}
    parts = edges.edges().between(ids, labels, options, directed == "1")
    parts = parts.skipping(*skipped, *(f"the graph's {quoted(name)}" for name in values))
    parts = parts.skipping(*unused_vertex_attributes(records, ["label"]))
    return replace(parts, vertex_columns=vertex_attributes(records))


def _is_misplaced(path: list[str], values: dict[str, str]) -> bool:
    """Tell whether a list is a node or an edge in all but its key or its place."""
    has_ends = "source" in values and "target" in values
    return has_ends or path[-1] in ("node", "edge") or (len(path) == 2 and "id" in values)


def _id(values: dict[str, str], key: str, line: int) -> str:
    if key not in values:
        raise InputError(f"the key {key!r} is missing", line=line)
    name = values.pop(key)
    return str(number) if (number := whole_number(name.removeprefix("+"))) >= 0 else name


def _lists(text: str) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """Yield each list when it closes: its first line, the keys that lead to it, and its values."""
    path: list[str] = []
    stack: list[tuple[int, dict[str, str]]] = [(1, {})]
    line = 1
    counted = 0
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        key = match["key"]
        if kind in ("text", "word"):
            value = match[kind]
            if kind == "text" and "&" in value:
                value = _ENTITY.sub(lambda entity: unescape(entity[0]), value)
            values = stack[-1][1]
            # A key that stands twice holds a list, which can be neither an id nor a weight.
            values[key] = f"{values[key][:40]} and {value}" if key in values else value
            continue
        at = match.start("key" if key else kind or 0)
        line += text.count("\n", counted, at)
        counted = at
        if kind == "open":
            path.append(key.lower())
            stack.append((line, {}))
            if len(path) > _MAX_DEPTH:
                raise InputError(f"lists nest deeper than {_MAX_DEPTH}", line=line)
        elif kind == "close" and path:
            first, values = stack.pop()
            yield first, path, values
            path.pop()
        elif kind == "end" and not path:
            yield 1, path, stack[0][1]
            return
        else:
            found = "the end" if kind == "end" else quoted(text[at : at + 30].split("\n")[0])
            cause = f"the file is malformed: expected a key and its value, but found {found}"
            raise InputError(cause, line=line)
