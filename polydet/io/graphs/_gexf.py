"""Gephi's GEXF. If some edges have a weight, the others weigh 1, as the specification says."""

from collections import defaultdict

from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.io.graphs._xml import Document, Element, word_sets
from polydet.rings._numbers import quoted

_TYPES = {"directed": True, "undirected": False, "mutual": False}
_MODES = {"static": False, "slice": False, "dynamic": True}
_TIMES = "start end startopen endopen timestamp timestamps intervals"


def read(text: str, options: Options) -> Parts:
    document = _Gexf(options)
    document.parse(text)
    document.add_waiting_edges()
    nodes = document.nodes
    labels = [node.attributes.get("label", name) for name, node in nodes.items()]
    records = [document.defaults["node"] | node.values for node in nodes.values()]
    return document.graph(distinct_labels(labels, list(nodes)), records)


class _Gexf(Document):
    root = "gexf"
    children = word_sets(
        gexf="graph",
        graph="attributes nodes edges",
        attributes="attribute",
        attribute="default",
        nodes="node",
        node="attvalues nodes edges",
        edges="edge",
        edge="attvalues",
        attvalues="attvalue",
        attvalue="",
        default="",
    )
    known = word_sets(
        graph=f"defaultedgetype idtype mode name timeformat timerepresentation timezone {_TIMES}",
        attributes=f"class mode {_TIMES}",
        attribute="id title type",
        node=f"id label pid {_TIMES}",
        edge=f"id source target type kind label {_TIMES}",
        attvalue=f"for id value {_TIMES}",
    )
    ignored = frozenset(
        ("meta", "options", "parents", "spells", "slices", "color", "position", "size", "shape")
    )

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.defaults: dict[str, dict[str, str]] = defaultdict(dict)
        self._titles: dict[tuple[str, str], str] = {}  # By the class and the id of an attribute.
        self._are_arcs = False
        self._graphs = 0
        self._has_weights = False
        self._waiting: list[Element] = []

    def opened(self, element: Element, parent: Element) -> None:
        tag, attributes = element.tag, element.attributes
        if tag == "graph":
            self._open_graph(attributes)
        elif tag == "node":
            self.add_node(element)
        elif tag == "attribute":
            name = self.required(element, "id")
            self._titles[parent.attributes.get("class", ""), name] = attributes.get("title", name)
        elif tag == "attvalue":
            self._add_value(element, self.path[-3])

    def _open_graph(self, attributes: dict[str, str]) -> None:
        self._graphs += 1
        if self._graphs > 1:
            self.fail("the file holds more than one graph")
        self._are_arcs = self.choice(attributes.get("defaultedgetype", "undirected"), _TYPES)
        if self.choice(attributes.get("mode", "static"), _MODES):
            notify("the graph changes with time; took every edge that it ever has")

    def _add_value(self, element: Element, owner: Element) -> None:
        name = element.attributes.get("for") or self.required(element, "id")
        if (owner.tag, name) not in self._titles and name != "weight":
            notify(f"no attribute declares the id {quoted(name)}, so it names a value of its own")
        title = self._titles.setdefault((owner.tag, name), name)
        value = self.required(element, "value")
        if owner.values.setdefault(title, value) != value and owner.tag == "edge":
            owner.values[title] = "several values"  # That is no number, should it be used.

    def closed(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "default":
            kind = self.path[-2].attributes.get("class", "")
            self.defaults[kind][self._titles[kind, self.required(parent, "id")]] = text
        elif element.tag == "edge":
            own = element.attributes.get("type")
            self.note_direction(self._are_arcs if own is None else self.choice(own, _TYPES))
            element.values = self.defaults["edge"] | element.values
            self._has_weights |= "weight" in element.attributes
            self._waiting.append(element)
            if self._has_weights:
                self.add_waiting_edges()

    def add_waiting_edges(self) -> None:
        """Add the edges that wait until it is known whether any edge has a weight."""
        default = {"weight": "1"} if self._has_weights else {}
        for edge in self._waiting:
            self.add_edge(edge, default | edge.values)
        self._waiting.clear()
