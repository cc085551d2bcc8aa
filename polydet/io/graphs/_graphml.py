"""GraphML.

NetworkX's reader would lose what matters here: the order of the edges and their lines, parallel
edges that share an id, and the edges of nested graphs.
"""

from collections.abc import Mapping

from polydet.graphs._parts import Parts
from polydet.io.graphs._building import distinct_labels
from polydet.io.graphs._options import Options
from polydet.io.graphs._xml import Document, Element
from polydet.rings._numbers import quoted


def read(text: str, options: Options) -> Parts:
    (document := _GraphML(options)).parse(text)
    records = [document.named("node", node.values) for node in document.nodes.values()]
    return document.graph(distinct_labels(list(document.nodes)), records)


class _GraphML(Document):
    root = "graphml"

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._names: dict[str, str] = {}  # Of the keys, by id. Several keys may share one.
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._graphs = 0
        self._open_edges = 0
        self._waiting: list[Element] = []  # An edge, and those in a graph inside it.

    def named(self, kind: str, values: Mapping[str, str]) -> dict[str, str]:
        own = {self._names.get(key, key): value for key, value in values.items()}
        if len(own) < len(values):
            self.fail(f"this {kind} has two values of one name")
        return self._defaults[kind] | own

    def opened(self, element: Element, parent: Element) -> None:
        tag, attributes = element.tag, element.attributes
        if tag == "edge":
            own = attributes.get("directed")
            default = parent.attributes.get("edgedefault") == "directed"
            self.note_direction(default if own is None else own.lower() in ("true", "1"))
            self._waiting.append(element)
            self._open_edges += 1
        elif (parent.tag, tag) == ("graph", "node"):
            self.add_node(element)
        elif (parent.tag, tag) == ("graphml", "key"):
            if self._waiting or self.directions:
                self.fail("a key must be declared before the graph")
            key = self.required(element, "id")
            self._names[key] = attributes.get("attr.name", key)
        elif (parent.tag, tag) == ("graphml", "graph"):
            self._graphs += 1
            if self._graphs > 1:
                self.fail("the file holds more than one graph")
        elif tag in ("hyperedge", "locator"):
            self.fail(f"{tag}s are not supported")

    def closed(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "data" and parent.tag in ("edge", "node"):
            if (key := self.required(element, "key")) in parent.values:
                self.fail(f"this {parent.tag} has {quoted(key)} twice")
            parent.values[key] = text
        elif (parent.tag, element.tag) == ("key", "default"):
            for kind, defaults in self._defaults.items():
                if parent.attributes.get("for", "all") in (kind, "all"):
                    key = self.required(parent, "id")
                    defaults[self._names.get(key, key)] = text
        elif element.tag == "edge":
            self._open_edges -= 1
            for edge in () if self._open_edges else self._waiting:
                own = {"weight": edge.attributes["weight"]} if "weight" in edge.attributes else {}
                self.add_edge(edge, self.named("edge", own | edge.values))
            self._waiting = self._waiting if self._open_edges else []
