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
from polydet.io.graphs._building import (
    AttributedEdges,
    distinct_labels,
    vertex_attributes,
    vertex_number,
)
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted

_TOKEN = re.compile(
    r"""(?:\s+|\#[^\n]*)*+
        (?: (?P<key>[A-Za-z_][\w.-]*)(?:\s+|\#[^\n]*)*+
            (?: (?P<open>\[) | "(?P<text>[^"]*)" | (?P<word>[-+.\w]+) )
          | (?P<close>\]) | (?P<end>\Z) | (?P<other>\S) )""",
    re.VERBOSE,
)

_ENTITY = re.compile(r"&#?\w{1,30};")


def read(text: str, options: Options) -> Parts:
    if len(text) > 2**20:
        options.allow(vertices=text.count("node [") + text.count("node["))
    edges, graphs, directed = AttributedEdges(options), 0, False
    nodes: dict[str, dict[str, str]] = {}
    for line, path, values in _lists(text):
        if path == ["graph", "node"]:
            if nodes.setdefault(name := _id(values, "id", line), values) is not values:
                raise InputError(f"two nodes have the id {quoted(name)}", line=line)
        elif path == ["graph", "edge"]:
            edges.add(line, _id(values, "source", line), _id(values, "target", line), values)
        elif path == ["graph"]:
            graphs, directed = graphs + 1, values.get("directed", "0") != "0"
    if graphs != 1:
        raise InputError(f"the file holds {plural(graphs, 'graph')}, and not one")
    names = [values.get("label", name) for name, values in nodes.items()]
    ids = {name: k for k, name in enumerate(nodes)}
    parts = edges.edges().between(ids, distinct_labels(names, list(nodes)), options, directed)
    return replace(parts, vertex_columns=vertex_attributes(list(nodes.values())))


def _id(values: dict[str, str], key: str, line: int) -> str:
    if key not in values:
        raise InputError(f"the key {key!r} is missing", line=line)
    name = values.pop(key)
    return str(number) if (number := vertex_number(name.removeprefix("+"))) >= 0 else name


def _lists(text: str) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """Each list when it closes: its first line, the keys that lead to it, and its plain values."""
    path: list[str] = []
    stack: list[tuple[int, dict[str, str]]] = [(1, {})]
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        kind, key = match.lastgroup, match["key"]
        if kind in ("text", "word"):
            value, values = (
                _ENTITY.sub(lambda entity: unescape(entity[0]), match[kind])
                if kind == "text"
                else match[kind],
                stack[-1][1],
            )
            # A key that stands twice holds a list, which can be neither an id nor a weight.
            values[key] = f"{values[key][:40]} and {value}" if key in values else value
            continue
        at = match.start("key" if key else kind or 0)
        line, counted = line + text.count("\n", counted, at), at
        if kind == "open":
            path.append(key.lower())
            stack.append((line, {}))
            if len(path) > 200:
                raise InputError("lists nest deeper than 200", line=line)
        elif kind == "close" and path:
            first, values = stack.pop()
            yield first, path, values
            path.pop()
        elif kind == "end" and not path:
            return
        else:
            found = "the end" if kind == "end" else quoted(text[at : at + 30].split("\n")[0])
            raise InputError(
                f"the file is malformed: expected a key and its value, but found {found}", line=line
            )
