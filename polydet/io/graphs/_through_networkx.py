"""GML, graph6 and sparse6, parsed by NetworkX."""

import re
from collections.abc import Callable
from typing import Any

import networkx as nx

from polydet.base._errors import InputError
from polydet.graphs._graph import Graph, Parts, parts_of
from polydet.io.graphs._building import Edges, as_labels
from polydet.io.graphs._options import Options

_GML_WORD = re.compile(
    r"""(?P<text>"[^"]*"|\#[^\n]*)
      | (?P<list>\b(?:graph|edge)\s*\[)
      | (?P<flag>\b(?:directed|multigraph|key)\b)
      | (?P<real>(?<![\w.+-])[+-]?(?=\.?\d)\d*(?:\.\d*(?:[eE][+-]?\d+)?|[eE][+-]?\d+))""",
    re.VERBOSE,
)

# Goes before the names of the attributes that are added to GML, or renamed.
_OURS = "polydet_"


def read_gml(text: str, options: Options) -> Parts:
    graph = _parsed(nx.parse_gml, _annotated(text).split("\n"), label=None)
    found = sorted(graph.edges(data=True), key=lambda edge: edge[2].get(_OURS + "offset", 0))
    numbers = {repr(node): k for k, node in enumerate(graph)}
    edges = Edges()
    for u, v, data in found:
        edges.add(data.get(_OURS + "line", 0), [repr(u), repr(v)])
    edges.weigh(
        [{k: str(v) for k, v in data.items() if _OURS not in k} for *_, data in found], options
    )
    names = [str(data.get("label", node)) for node, data in graph.nodes(data=True)]
    labels = as_labels(names)
    distinct = tuple(labels if len(set(labels)) == len(names) else graph)
    return edges.between(distinct, numbers, options, bool(graph.graph.get(_OURS + "directed")))


def _annotated(text: str) -> str:
    """GML that NetworkX reads without loss.

    As a directed multigraph it keeps parallel edges and their orientation. Each edge is told its
    place, and reals are quoted, since NetworkX would round them and reads 1e-3 as 1.
    """
    line, counted_to = 1, 0

    def rewrite(match: re.Match[str]) -> str:
        nonlocal line, counted_to
        word = match[0]
        if match.lastgroup != "list":
            return {"text": word, "flag": _OURS + word, "real": f'"{word}"'}[match.lastgroup or ""]
        if word.startswith("graph"):
            return f"{word} directed 1 multigraph 1 "
        line, counted_to = line + text.count("\n", counted_to, match.start()), match.start()
        return f"{word} {_OURS}line {line} {_OURS}offset {match.start()} "

    return _GML_WORD.sub(rewrite, text)


def read_graph6(text: str, options: Options) -> Parts:
    words = re.sub(r">>(graph|sparse)6<<", "", text).split()
    if len(words) != 1 or not re.fullmatch(r":?[?-~]+", words[0]):
        raise InputError("expected one graph in graph6 or sparse6", line=min(len(words), 2) or 1)
    data, sparse = words[0].encode(), words[0].startswith(":")
    size, _ = _parsed(nx.readwrite.graph6.data_to_n, [c - 63 for c in data[sparse : sparse + 8]])
    options.allow(vertices=size, edges=0 if sparse else size * (size - 1) // 2, line=1)
    graph = _parsed(nx.from_sparse6_bytes if sparse else nx.from_graph6_bytes, data)
    return parts_of(Graph(sorted(graph.edges()), vertices=graph, directed=False))


def _parsed(parser: Callable[..., Any], *args: Any, **options: Any) -> Any:
    try:
        return parser(*args, **options)
    except Exception as error:  # Damaged input makes NetworkX raise many kinds.
        place = re.search(r" at \((\d+), \d+\)$", message := str(error))
        cause = ascii(message[: place.start() if place else None][:200])[1:-1]
        raise InputError(
            f"the file is malformed: {cause}", line=int(place[1]) if place else None
        ) from None
