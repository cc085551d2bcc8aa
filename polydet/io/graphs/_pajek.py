"""Pajek's .net: `*Vertices`, and then edges or arcs as pairs, as lists or as a matrix."""

import re
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._direction import is_symmetric, merged
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.io.graphs._attributes import AttributedEdges
from polydet.rings._numbers import quoted
from polydet.tables._lines import numbered_lines
from polydet.tables._numerals import read_count
from polydet.tables._splitting import split_words

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_VERTEX_DATA = ("*partition", "*vector", "*permutation", "*cluster")
# The parameters that say how to draw a line.
_DRAWING = {"w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font"}
_DRAWING |= {"h1", "h2", "a1", "a2", "k1", "k2"}
_ZERO = re.compile(r"[+-]?(0+\.?0*|\.0+)([eE][+-]?\d+)?")
_RELATION = re.compile(r":\d+|\d+:")


def read(text: str, options: Options) -> Parts:
    options.allow_text(text, options.limits.vertices)
    file = _File(options)
    for number, line in numbered_lines(text):
        first = line.lstrip()[:1]
        if first not in ("", "%"):
            words = split_words(line) if '"' in line else line.split()
            (file.open_section if first == "*" else file.read_line)(words, number)
    return file.graph()


class _File:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._edges = AttributedEdges(options)
        self._size: int | None = None
        self._first_mode = 0  # In a two-mode network, the vertices on the first side.
        self._names: dict[int, str] = {}
        self._section = ""
        self._rows = 0  # In this section.
        self._sections: dict[str, int] = {}  # Those that have edges, with the line of the first.
        self._relations: set[str] = set()
        self._skipped: dict[str, None] = {}

    def open_section(self, words: list[str], line: int) -> None:
        self._require_whole_matrix(line)
        previous = self._section
        section = words[0].lower()
        if section == "*vertices" and previous in _VERTEX_DATA:
            return  # It counts the numbers in that section of a project file.
        self._section = section
        self._rows = 0
        if section == "*vertices":
            self._declare_size(words[1:], line)
        elif section in _VERTEX_DATA:
            self._skipped[" ".join(words)] = None
        elif section in _EDGE_SECTIONS:
            self._note_relation(words[1:], line)
        elif section != "*network":
            raise InputError(f"{quoted(words[0])} is no section of Pajek", line=line)

    def _declare_size(self, words: list[str], line: int) -> None:
        if self._size is not None:
            raise InputError("the file holds more than one network", line=line)
        self._size = read_count(words[0] if words else "", "the number of vertices", line)
        if len(words) > 1:
            self._first_mode = read_count(" ".join(words[1:]), "the size of the first mode", line)
        self._options.allow(vertices=self._size, line=line)

    def _note_relation(self, words: list[str], line: int) -> None:
        """A section may name its relation. Some programs count its lines there instead."""
        if words and _RELATION.fullmatch(words[0]):
            self._relations.add(words[0].strip(":"))
        elif len(words) > 1 or (words and not words[0].isdecimal()):
            raise InputError(f"expected a relation such as `:1`, not {quoted(words[0])}", line=line)

    def _require_whole_matrix(self, line: int | None) -> None:
        rows = self._first_mode or self._size
        if self._section == "*matrix" and self._rows != rows:
            raise InputError(f"the matrix has {plural(self._rows, 'row')}, not {rows}", line=line)

    def read_line(self, words: list[str], line: int) -> None:
        section = self._section
        if self._size is None or section == "*network":
            raise InputError(f"expected *Vertices, but found {quoted(words[0])}", line=line)
        self._rows += 1
        if section == "*vertices":
            self._read_vertex(words, self._size, line)
        elif section in _EDGE_SECTIONS:
            self._sections.setdefault(section, line)
            if section == "*matrix":
                self._read_row(words, self._size - self._first_mode, line)
            elif section.endswith("list"):  # Pajek ignores a minus sign in these lists.
                tail, *heads = (word.removeprefix("-") for word in words)
                read_count(tail, "the number of a vertex", line)
                for head in heads:
                    self._edges.add(line, tail, head, {"weight": "1"})
            else:
                self._read_edge(words, line)

    def _read_vertex(self, words: list[str], size: int, line: int) -> None:
        vertex = read_count(words[0], "the number of a vertex", line)
        if not 1 <= vertex <= size or vertex in self._names:
            raise InputError(f"{vertex} is not a new vertex from 1 to {size}", line=line)
        self._names[vertex] = words[1] if len(words) > 1 else words[0]
        if len(words) > 2:
            self._skipped["the positions and shapes of the vertices"] = None

    def _read_row(self, words: list[str], width: int, line: int) -> None:
        if len(words) != width:
            raise InputError(f"expected {plural(width, 'entry')}", line=line)
        for column, word in enumerate(words, self._first_mode + 1):
            if not _ZERO.fullmatch(word):
                self._edges.add(line, str(self._rows), str(column), {"weight": word})

    def _read_edge(self, words: list[str], line: int) -> None:
        """Read `u v [weight] [name value …]`. A weight that is left out is 1."""
        if words[0].endswith(":") and _RELATION.fullmatch(words[0]):
            self._relations.add(words.pop(0).strip(":"))
        if len(words) < 2:
            raise InputError("an edge needs two ends", line=line)
        tail, head, *rest = words
        has_weight = len(rest) % 2 or (rest and not rest[0][:1].isalpha())
        attributes = {"weight": rest.pop(0) if has_weight else "1"}
        for k in range(0, len(rest), 2):
            name = rest[k]
            if k + 1 == len(rest) or not name[:1].isalpha():
                raise InputError(f"expected a name and a value, not {quoted(name)}", line=line)
            if name.lower() in _DRAWING:
                self._skipped["the styles of the lines"] = None
            elif name != "weight" or not has_weight:
                attributes[name] = rest[k + 1]
        self._edges.add(line, tail, head, attributes)

    def graph(self) -> Parts:
        if self._size is None:
            raise InputError("expected *Vertices")
        self._require_whole_matrix(None)
        kinds = {self._has_arcs(section) for section in self._sections}
        if len(kinds) > 1 and self._options.directed is not False:
            cause = "arcs and edges are mixed; --undirected takes all as edges"
            raise InputError(cause, line=max(self._sections.values()))
        if len(self._relations) > 1:
            notify(f"took the edges of all {len(self._relations):,} relations together")
        parts = self._edges.edges().numbered(self._size, 1, self._options, True in kinds)
        if list(self._sections) == ["*matrix"] and parts.directed and is_symmetric(parts):
            parts = merged(parts)
        numbers = list(map(str, range(1, self._size + 1)))
        labels = distinct_labels([self._names.get(int(k), k) for k in numbers], numbers)
        return replace(parts, labels=tuple(labels)).skipping(*self._skipped)

    def _has_arcs(self, section: str) -> bool:
        return section.startswith("*arcs") or (section == "*matrix" and not self._first_mode)
