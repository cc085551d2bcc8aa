"""GraphML.

NetworkX's reader would lose what matters here: the order of the edges and their lines, parallel
edges that share an id, and the edges of nested graphs.
"""

from collections.abc import Mapping

from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.io.graphs._xml import Document, Element, word_sets
from polydet.rings._numbers import quoted

_DEFAULTS = {"directed": True, "undirected": False}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_DOMAINS = ("all", "graphml", "graph", "node", "edge", "hyperedge", "port", "endpoint")


def read(text: str, options: Options) -> Parts:
    document = _GraphML(options)
    document.parse(text)
    records = [document.named("node", node.values) for node in document.nodes.values()]
    return document.graph(distinct_labels(list(document.nodes)), records)


class _GraphML(Document):
    root = "graphml"
    children = word_sets(
        graphml="key graph data",
        key="default",
        graph="node edge data",
        node="data graph",
        edge="data graph",
        data="",
        default="",
    )
    known = word_sets(
        key="id for attr.name attr.type attr.list yfiles.type yfiles.foldertype attr.uri",
        graph="id edgedefault",
        node="id",
        edge="id source target directed sourceport targetport",
        data="key id",
    )
    ignored = frozenset(("desc", "port"))

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._names: dict[str, str] = {}  # For each key's id. Several keys may share a name.
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._graphs = 0
        self._are_arcs: list[bool] = []  # The default of each open graph.
        self._open_edges = 0
        self._waiting: list[Element] = []  # An edge, and those in a graph inside it.

    def named(self, kind: str, values: Mapping[str, str]) -> dict[str, str]:
        own = {self._names.get(key, key): value for key, value in values.items()}
        if len(own) < len(values):
            self.fail(f"this {kind} has two values of one name")
        defaults = self._defaults[kind]
        return defaults | own if defaults else own

    def opened(self, element: Element, parent: Element) -> None:
        tag = element.tag
        if tag == "edge":
            own = element.attributes.get("directed")
            self.note_direction(self._are_arcs[-1] if own is None else self.choice(own, _BOOLEANS))
            self._waiting.append(element)
            self._open_edges += 1
        elif tag == "node":
            self.add_node(element)
        elif tag == "key":
            self._declare_key(element)
        elif tag == "graph":
            default = element.attributes.get("edgedefault", "undirected")
            self._are_arcs.append(self.choice(default, _DEFAULTS))
            self._graphs += parent.tag == "graphml"
            if self._graphs > 1:
                self.fail("the file holds more than one graph")

    def _declare_key(self, element: Element) -> None:
        if self.directions:
            self.fail("a key must be declared before the graph")
        self.choice(element.attributes.get("for", "all"), dict.fromkeys(_DOMAINS))
        key = self.required(element, "id")
        self._names[key] = element.attributes.get("attr.name", key)

    def closed(self, element: Element, parent: Element, text: str) -> None:
        tag = element.tag
        if tag == "data":
            self._add_value(self.required(element, "key"), text, parent)
        elif tag == "edge":
            self._open_edges -= 1
            if not self._open_edges:
                for edge in self._waiting:
                    self.add_edge(edge, self.named("edge", edge.values))
                self._waiting.clear()
        elif tag == "graph":
            self._are_arcs.pop()
        elif tag == "default":
            name = self._names[self.required(parent, "id")]
            for kind, defaults in self._defaults.items():
                if parent.attributes.get("for", "all") in (kind, "all"):
                    defaults[name] = text

    def _add_value(self, key: str, text: str, owner: Element) -> None:
        if key not in self._names:
            notify(f"no key declares the id {quoted(key)}, so it names a value of its own")
            self._names[key] = key
        if owner.tag not in ("edge", "node"):
            self.skipped[f"the graph's {quoted(self._names[key])}"] = None
        elif owner.values.setdefault(key, text) != text:
            self.fail(f"this {owner.tag} has {quoted(key)} twice")
