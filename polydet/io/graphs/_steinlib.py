"""SteinLib's .stp: sections of lines that start with a keyword."""

import re
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import TableBuilder
from polydet.tables._lines import words_by_line
from polydet.tables._numerals import read_count

_SIGNATURE = "33d32945"
_IGNORED_SECTIONS = (
    *("comment", "comments", "terminals", "coordinates", "presolve", "solution", "solutions"),
    *("nodeweights", "treedecomposition", "drawing", "obstacles", "budget", "run"),
)
_IGNORED_KEYWORDS = ("obstacles", "optimal")
_SIZES = {"nodes": "vertices", "edges": "edges", "arcs": "edges"}


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("SteinLib")
    options.allow_text(text, options.limits.vertices)
    file = _File(options)
    for line, words in words_by_line(re.sub(r"#.*", "", text), ()):
        file.read_line(line, words)
    return file.graph()


class _File:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._edges = TableBuilder()
        self._kind = ""  # `e` for edges, or `a` for arcs.
        self._section = ""
        self._sizes: dict[str, tuple[int, int]] = {}  # Each with its line.
        self._degrees: list[int] = []
        self._skipped: list[str] = []

    def read_line(self, line: int, words: list[str]) -> None:
        keyword = words[0].lower()
        rest = words[1:]
        section = self._section
        if keyword in ("e", "a") and section in ("graph", ""):
            if self._kind not in ("", keyword):
                raise InputError("edges and arcs are mixed", line=line)
            self._kind = keyword
            self._edges.add(line, rest)
        elif keyword == "section":
            self._open(" ".join(rest), line)
        elif keyword in ("end", "eof") and not rest:
            self._section = ""
        elif section == "graph":
            self._declare(words, line)
        elif section == "maximumdegrees" and keyword == "md":
            self._degrees.append(read_count(" ".join(rest), "a limit on the degree", line))
        elif section not in _IGNORED_SECTIONS and (section or keyword != _SIGNATURE):
            raise InputError(f"{quoted(' '.join(words))} is not known here", line=line)

    def _open(self, name: str, line: int) -> None:
        self._section = name.lower().replace(" ", "")
        if self._section in _IGNORED_SECTIONS:
            self._skipped.append(f"SECTION {name}")
        elif self._section not in ("graph", "maximumdegrees"):
            raise InputError(f"the section {quoted(name)} is not supported", line=line)

    def _declare(self, words: list[str], line: int) -> None:
        keyword = words[0].lower()
        if keyword in _SIZES:
            name = _SIZES[keyword]
            if name in self._sizes:
                raise InputError(f"the number of {name} is declared twice", line=line)
            count = read_count(" ".join(words[1:]), f"the number of {name}", line)
            self._options.allow(**{name: count}, line=line)
            self._sizes[name] = count, line
        elif keyword in _IGNORED_KEYWORDS:
            self._skipped.append(words[0])
        elif keyword.isalpha() and len(words) == 2:
            notify(f"skipped {quoted(words[0])} on line {line}, which is not supported")
        else:
            raise InputError(f"the keyword {quoted(words[0])} is not supported", line=line)

    def graph(self) -> Parts:
        if len(self._sizes) < 2:
            raise InputError("SECTION Graph must declare its Nodes, and its Edges or Arcs")
        size, line = self._sizes["vertices"]
        edges = Edges.of(self._edges.table()).expect(*self._sizes["edges"])
        parts = edges.numbered(size, 1, self._options, self._kind == "a").skipping(*self._skipped)
        if len(self._degrees) not in (0, size):
            raise InputError("SECTION MaximumDegrees needs a line `MD k` for each node", line=line)
        return replace(parts, vertex_columns={"max_degree": self._degrees} if self._degrees else {})
