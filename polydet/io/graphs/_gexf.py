"""Gephi's GEXF. An edge without a weight weighs 1, as the specification says."""

from collections import defaultdict

from polydet.base._notices import notify
from polydet.graphs._names import USUAL, is_weight_name
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import distinct_labels
from polydet.io.graphs._options import Options
from polydet.io.graphs._xml import Document, Element
from polydet.rings._numbers import quoted


def read(text: str, options: Options) -> Parts:
    (document := _Gexf(options)).parse(text)
    nodes = document.nodes
    labels = [node.attributes.get("label", name) for name, node in nodes.items()]
    records = [document.defaults["node"] | node.values for node in nodes.values()]
    return document.graph(distinct_labels(labels, list(nodes)), records)


class _Gexf(Document):
    root = "gexf"

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.defaults: dict[str, dict[str, str]] = defaultdict(dict)
        self._titles: dict[tuple[str, str], str] = {}  # By the class and the id of an attribute.
        self._kind = "undirected"

    def opened(self, element: Element, parent: Element) -> None:
        tag, attributes = element.tag, element.attributes
        if tag == "graph":
            self._kind = attributes.get("defaultedgetype", "undirected")
            if attributes.get("mode") == "dynamic":
                notify("the graph changes with time; took every edge that it ever has")
        elif tag == "node":
            self.add_node(element)
        elif tag == "attribute":
            name = self.required(element, "id")
            self._titles[parent.attributes.get("class", ""), name] = attributes.get("title", name)
        elif tag == "attvalue" and len(self.path) > 3:
            owner, name = self.path[-3], attributes.get("for") or self.required(element, "id")
            title, value = (
                self._titles.get((owner.tag, name), name),
                self.required(element, "value"),
            )
            if (
                owner.values.setdefault(title, value) != value
                and owner.tag == "edge"
                and title in (self.options.weight, "weight")
            ):
                self.fail(f"this edge has several values of {quoted(title)}")

    def closed(self, element: Element, parent: Element, text: str) -> None:
        if (parent.tag, element.tag) == ("attribute", "default"):
            kind = self.path[-2].attributes.get("class", "")
            self.defaults[kind][self._titles[kind, self.required(parent, "id")]] = text
        elif element.tag == "edge":
            self.note_direction(element.attributes.get("type", self._kind) == "directed")
            own = (
                {"weight": element.attributes["weight"].strip()}
                if "weight" in element.attributes
                else {}
            )
            values = self.defaults["edge"] | element.values | own
            named = self.options.weight == USUAL and any(map(is_weight_name, values))
            self.add_edge(element, values if named else {"weight": "1"} | values)
