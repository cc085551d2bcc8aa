"""What the readers of GraphML and GEXF share, on the standard library's streaming XML parser."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NoReturn
from xml.parsers import expat

from polydet.base._errors import InputError
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import AttributedEdges, vertex_attributes
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted

_MAX_DEPTH = 200


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    values: dict[str, str]  # What its children say about it.


class Document(ABC):
    """Sees only the elements in the namespace of the root, and none inside a foreign one."""

    root: ClassVar[str]

    def __init__(self, options: Options) -> None:
        self.options, self.edges = options, AttributedEdges(options)
        self.nodes: dict[str, Element] = {}
        self.directions: set[bool] = set()
        self.path: list[Element] = []
        self._parser = parser = expat.ParserCreate("utf-8", " ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = lambda *_: self.fail("XML entities could expand without bound")
        self._text: list[str] = []
        parser.buffer_text, parser.CharacterDataHandler = True, self._text.append
        self._namespace, self._foreign, self._offset = "", 0, 0

    @abstractmethod
    def opened(self, element: Element, parent: Element) -> None: ...

    @abstractmethod
    def closed(self, element: Element, parent: Element, text: str) -> None: ...

    def parse(self, text: str) -> None:
        self.options.allow(vertices=text.count("<node "), edges=text.count("<edge "))
        body = text.lstrip()
        self._offset = text.count("\n", 0, len(text) - len(body))
        try:
            self._parser.Parse(body.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = f"the XML is malformed: {expat.ErrorString(error.code)}"
            raise InputError(cause, line=error.lineno + self._offset) from None

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, line=self._parser.CurrentLineNumber + self._offset)

    def required(self, element: Element, name: str) -> str:
        if name not in element.attributes:
            self.fail(f"the attribute {name!r} is missing")
        return element.attributes[name].strip()

    def add_node(self, node: Element) -> None:
        if self.nodes.setdefault(name := self.required(node, "id"), node) is not node:
            self.fail(f"two nodes have the id {quoted(name)}")

    def note_direction(self, directed: bool) -> None:
        self.directions.add(directed)
        if len(self.directions) > 1 and self.options.directed is not False:
            self.fail("directed and undirected edges are mixed; --undirected takes all as edges")

    def add_edge(self, edge: Element, attributes: Mapping[str, str]) -> None:
        self.edges.add(
            edge.line, self.required(edge, "source"), self.required(edge, "target"), attributes
        )

    def graph(self, labels: Sequence[Hashable], records: Sequence[Mapping[str, str]]) -> Parts:
        ids = {name: k for k, name in enumerate(self.nodes)}
        parts = self.edges.edges().between(ids, labels, self.options, True in self.directions)
        return replace(parts, vertex_columns=vertex_attributes(records))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        (namespace, _, tag), path = name.rpartition(" "), self.path
        if len(path) + self._foreign > _MAX_DEPTH:
            self.fail(f"elements nest deeper than {_MAX_DEPTH}")
        if not path:
            self._namespace = namespace
            if tag != self.root:
                self.fail(f"this is XML, but its root is {quoted(tag)} and not {self.root!r}")
        elif (
            self._foreign
            or namespace not in (self._namespace, "")
            or path[-1].tag in ("data", "default")
        ):
            self._foreign += 1
            return
        self._text.clear()
        path.append(Element(tag, attributes, self._parser.CurrentLineNumber + self._offset, {}))
        if len(path) > 1:
            self.opened(path[-1], path[-2])

    def _end(self, _: str) -> None:
        if self._foreign:
            self._foreign -= 1
            self._text.clear()
        elif len(self.path) > 1:
            self.closed(self.path.pop(), self.path[-1], "".join(self._text).strip())
