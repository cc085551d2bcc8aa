"""Pajek's .net: `*Vertices`, and then edges or arcs as pairs, as lists or as a matrix."""

import re
from collections.abc import Iterator
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._direction import is_symmetric, merged
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import AttributedEdges, distinct_labels, read_count
from polydet.io.graphs._cells import numbered_lines
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import split_words
from polydet.rings._numbers import quoted

_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")

_VERTEX_DATA = ("*partition", "*vector", "*permutation", "*cluster")


def read(text: str, options: Options) -> Parts:
    options.allow_text(text, options.limits.vertices)
    edges, section, size, first_mode, row = AttributedEdges(options), "", None, 0, 0
    names: dict[int, str] = {}
    kinds: dict[bool, int] = {}  # Whether there are arcs or edges, with the line of the first.
    for number, line in numbered_lines(text):
        words = split_words(line) if '"' in line else line.split()
        if not words or line.lstrip()[0] == "%":
            continue
        if line.lstrip()[0] == "*":
            previous, section, row = section, words[0].lower(), 0
            if section == "*vertices" and previous in _VERTEX_DATA:
                section = ""  # Numbers for the vertices of a project file.
            elif section == "*vertices" and size is None:
                size, first_mode, *_ = [
                    read_count(word, "the number of vertices", number)
                    for word in words[1:3] or [""]
                ] + [0]
                options.allow(vertices=size, line=number)
            elif section == "*vertices":
                raise InputError("the file holds more than one network", line=number)
            elif section not in (*_SECTIONS, *_VERTEX_DATA, "*network"):
                raise InputError(f"{quoted(words[0])} is no section of Pajek", line=number)
            continue
        if size is None:
            raise InputError("expected *Vertices", line=number)
        if section == "*vertices":
            if not 1 <= (vertex := read_count(words[0], "the number of a vertex", number)) <= size:
                raise InputError(f"{vertex} is not a vertex from 1 to {size}", line=number)
            names[vertex] = words[min(1, len(words) - 1)]
        elif section in _SECTIONS:
            kinds.setdefault(
                section.startswith("*arcs") or (section == "*matrix" and not first_mode), number
            )
            row += 1
            if section == "*matrix" and len(words) != size - first_mode:
                raise InputError(f"expected {plural(size - first_mode, 'entry')}", line=number)
            for tail, head, attributes in _edges_in(section, words, row, first_mode, number):
                edges.add(number, tail, head, attributes)
    if size is None:
        raise InputError("expected *Vertices")
    if len(kinds) > 1 and options.directed is not False:
        raise InputError(
            "arcs and edges are mixed; --undirected takes all as edges", line=max(kinds.values())
        )
    parts = edges.edges().numbered(size, 1, options, True in kinds)
    if section == "*matrix" and parts.directed and is_symmetric(parts):
        parts = merged(parts)
    numbers = list(map(str, range(1, size + 1)))
    return replace(
        parts, labels=tuple(distinct_labels([names.get(int(k), k) for k in numbers], numbers))
    )


def _edges_in(
    section: str, words: list[str], row: int, first_mode: int, line: int
) -> Iterator[tuple[str, str, dict[str, str]]]:
    """A weight that is left out is 1."""
    if section == "*matrix":
        for column, word in enumerate(words, first_mode + 1):
            if not re.fullmatch(r"[+-]?0*\.?0*", word):
                yield str(row), str(column), {"weight": word}
    elif section.endswith("list"):
        yield from ((words[0], head, {"weight": "1"}) for head in words[1:])
    else:
        words = words[words[0].endswith(":") :]  # The number of a relation.
        if len(words) < 2:
            raise InputError("an edge needs two ends", line=line)
        tail, head, *rest = words
        weight = rest.pop(0) if len(rest) % 2 or (rest and not rest[0][:1].isalpha()) else "1"
        others = {
            name: value for name, value in zip(rest[::2], rest[1::2], strict=False) if len(name) > 2
        }
        yield tail, head, others | {"weight": weight}
