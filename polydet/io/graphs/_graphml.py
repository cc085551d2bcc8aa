"""GraphML, on the standard library's XML parser.

NetworkX's reader would lose what matters here: the order of the edges and their lines, parallel
edges that share an id, and the edges of nested graphs.
"""

from typing import NoReturn
from xml.parsers import expat

from polydet.base._errors import InputError
from polydet.graphs._graph import Parts
from polydet.io.graphs._building import Edges, as_labels
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted

_MAX_DEPTH = 200


def read(text: str, options: Options) -> Parts:
    document = _Document()
    body = text.lstrip()
    document.offset = text.count("\n", 0, len(text) - len(body))
    try:
        document.parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"the XML is malformed: {expat.ErrorString(error.code)}"
        raise InputError(cause, line=error.lineno + document.offset) from None
    edges, ids = document.edges, list(document.nodes)
    for line, *ends in zip(edges.lines, edges.tails, edges.heads, strict=True):
        if unknown := [end for end in ends if end not in document.nodes]:
            raise InputError(f"no node has the id {quoted(unknown[0])}", line=line)
    names, defaults = document.names, document.defaults
    edges.weigh(
        [
            {names.get(key, key): value for key, value in (defaults | data).items()}
            for data in document.data
        ],
        options,
    )
    labels = as_labels(ids)
    labels = tuple(labels if len(set(labels)) == len(ids) else ids)
    directed = document.directions.pop() if document.directions else False
    return edges.between(labels, document.nodes, options, directed)


class _Document:
    """Collects nodes and edges as the parser meets them."""

    def __init__(self) -> None:
        self.parser = parser = expat.ParserCreate("utf-8", " ")
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = lambda *_: self._fail("XML entities could expand without bound")
        self.offset = 0
        self.nodes: dict[str, int] = {}
        self.edges = Edges()
        self.data: list[dict[str, str]] = []  # Of each edge, by key.
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.directions: set[bool] = set()
        self._path: list[tuple[str, dict[str, str]]] = []
        self._text: list[str] = []
        self._graphs = 0

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(cause, line=self.parser.CurrentLineNumber + self.offset)

    def _characters(self, text: str) -> None:
        self._text.append(text)

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        parent, inherited = self._path[-1] if self._path else ("", {})
        self._path.append((tag, attributes))
        self._text.clear()
        if not parent and tag != "graphml":
            self._fail(f"this is XML, but its root is {quoted(tag)} and not 'graphml'")
        elif len(self._path) > _MAX_DEPTH:
            self._fail(f"elements nest deeper than {_MAX_DEPTH}")
        elif (parent, tag) == ("graphml", "key") and attributes.get("for", "all") in (
            "edge",
            "all",
        ):
            key = self._required(attributes, "id")
            self.names[key] = attributes.get("attr.name", key)
        elif (parent, tag) == ("graphml", "graph"):
            self._graphs += 1
            if self._graphs > 1:
                self._fail("the file holds more than one graph")
        elif (parent, tag) == ("graph", "hyperedge"):
            self._fail("hyperedges are not supported")
        elif (parent, tag) == ("graph", "node"):
            if (node := self._required(attributes, "id")) in self.nodes:
                self._fail(f"two nodes have the id {quoted(node)}")
            self.nodes[node] = len(self.nodes)
        elif tag == "edge" and parent != "data":
            self._add_edge(attributes, inherited.get("edgedefault") == "directed")

    def _add_edge(self, attributes: dict[str, str], directed: bool) -> None:
        own = attributes.get("directed")
        self.directions.add(directed if own is None else own.lower() in ("true", "1"))
        if len(self.directions) > 1:
            self._fail("directed and undirected edges are mixed")
        ends = [self._required(attributes, end) for end in ("source", "target")]
        self.edges.add(self.parser.CurrentLineNumber + self.offset, ends)
        self.data.append({"weight": attributes["weight"]} if "weight" in attributes else {})

    def _close(self, _: str) -> None:
        (tag, attributes), text = self._path.pop(), "".join(self._text).strip()
        parent, outer = self._path[-1] if self._path else ("", {})
        if (parent, tag) == ("key", "default") and outer.get("id") in self.names:
            self.defaults[outer["id"]] = text
        elif (parent, tag) == ("edge", "data") and self.data:
            if (key := self._required(attributes, "key")) in self.data[-1]:
                self._fail(f"this edge has {quoted(key)} twice")
            self.data[-1][key] = text

    def _required(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            self._fail(f"the attribute {name!r} is missing")
        return attributes[name].strip()
