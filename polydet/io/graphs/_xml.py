"""What the readers of GraphML and GEXF share, on the standard library's streaming XML parser."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NoReturn, TypeVar
from xml.parsers import expat

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options
from polydet.io.graphs._attributes import (
    AttributedEdges,
    unused_vertex_attributes,
    vertex_attributes,
)
from polydet.rings._numbers import quoted

Meaning = TypeVar("Meaning")

_MAX_DEPTH = 200
# These elements hold a value as text. Any elements inside them are a program's own.
_VALUES = ("data", "default")


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    values: dict[str, str]  # What its children say about it.


class Document(ABC):
    """Reads the elements in the namespace of the root, and skips those in a foreign one.

    Attributes:
        root: The tag of the root.
        children: For each element, the elements that it may hold.
        known: For each element, the attributes that the format defines. An edge may have others.
        ignored: The elements that say nothing about the graph's trees.
    """

    root: ClassVar[str]
    children: ClassVar[Mapping[str, frozenset[str]]]
    known: ClassVar[Mapping[str, frozenset[str]]]
    ignored: ClassVar[frozenset[str]]

    def __init__(self, options: Options) -> None:
        self.options = options
        self.edges = AttributedEdges(options)
        self.nodes: dict[str, Element] = {}
        self.directions: set[bool] = set()
        self.path: list[Element] = []
        self.skipped: dict[str, None] = {}
        self._text: list[str] = []
        self._namespace = ""
        self._foreign = 0  # The depth inside a skipped element.
        self._offset = 0  # The blank lines at the top.
        self._parser = parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self.fail("XML entities could expand without bound")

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

    def choice(self, value: str, meanings: Mapping[str, Meaning]) -> Meaning:
        """Return what an attribute means, if the format allows only a few words for it."""
        word = value.strip().lower()
        if word not in meanings:
            self.fail(f"{quoted(value)} is none of {', '.join(meanings)}")
        return meanings[word]

    def add_node(self, node: Element) -> None:
        name = self.required(node, "id")
        if self.nodes.setdefault(name, node) is not node:
            self.fail(f"two nodes have the id {quoted(name)}")

    def note_direction(self, directed: bool) -> None:
        self.directions.add(directed)
        if len(self.directions) > 1 and self.options.directed is not False:
            self.fail("directed and undirected edges are mixed; --undirected takes all as edges")

    def add_edge(self, edge: Element, values: Mapping[str, str]) -> None:
        tail, head = self.required(edge, "source"), self.required(edge, "target")
        self.edges.add(edge.line, tail, head, values)

    def graph(self, labels: Sequence[Hashable], records: Sequence[Mapping[str, str]]) -> Parts:
        ids = {name: k for k, name in enumerate(self.nodes)}
        parts = self.edges.edges().between(ids, labels, self.options, True in self.directions)
        parts = parts.skipping(*self.skipped, *unused_vertex_attributes(records, ()))
        return replace(parts, vertex_columns=vertex_attributes(records))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        path = self.path
        if len(path) + self._foreign > _MAX_DEPTH:
            self.fail(f"elements nest deeper than {_MAX_DEPTH}")
        if self._foreign:
            self._foreign += 1
            return
        if not path:
            self._namespace = namespace
            if tag != self.root:
                self.fail(f"this is XML, but its root is {quoted(tag)} and not {self.root!r}")
        elif namespace not in (self._namespace, "") or tag not in self.children[path[-1].tag]:
            self._skip(namespace, tag)
            return
        if self._text:
            self._require_no_text()
        element = Element(tag, attributes, self._parser.CurrentLineNumber + self._offset, {})
        if tag in self.known and not attributes.keys() <= self.known[tag]:
            self._take_unknown_attributes(element)
        path.append(element)
        if len(path) > 1:
            self.opened(element, path[-2])

    def _skip(self, namespace: str, tag: str) -> None:
        parent = self.path[-1].tag
        if namespace in (self._namespace, "") and tag not in self.ignored and parent not in _VALUES:
            self.fail(f"the element {quoted(tag)} is not supported inside {parent!r}")
        self.skipped[f"the elements {quoted(tag)}"] = None
        self._foreign = 1

    def _require_no_text(self) -> None:
        text = "".join(self._text).strip()
        if text:
            self.fail(f"the text {quoted(text)} stands outside any value")
        self._text.clear()

    def _take_unknown_attributes(self, element: Element) -> None:
        """An edge or a vertex takes them as values. One in a namespace is a program's own."""
        for name, value in element.attributes.items():
            if name in self.known[element.tag] or " " in name or name.startswith("parse."):
                continue
            if element.tag in ("edge", "node"):
                element.values[name] = value.strip()
            else:
                notify(f"skipped the unknown attribute {quoted(name)} on line {element.line}")

    def _end(self, _: str) -> None:
        if self._foreign:
            self._foreign -= 1
            self._text.clear()
            return
        element = self.path.pop()
        text = ""
        if element.tag in _VALUES:
            text = "".join(self._text).strip()
            self._text.clear()
        elif self._text:
            self._require_no_text()
        if self.path:
            self.closed(element, self.path[-1], text)


def word_sets(**words: str) -> dict[str, frozenset[str]]:
    """Split each text at its spaces, for the tables of a `Document`."""
    return {name: frozenset(text.split()) for name, text in words.items()}
