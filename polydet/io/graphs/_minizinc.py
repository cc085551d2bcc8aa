"""MiniZinc data for `diameterc-mst`: `nbV`, the ends `en`, the weights `ws`, and `diameter`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import tabulate
from polydet.tables._numerals import read_count

_USED = ("nbV", "nbE", "en", "ws", "diameter")
# These follow from the others.
_IGNORED = ("adj", "endnodes", "radius")
# Strings go too, since they may hold the signs that start a comment or end a statement.
_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"|%[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=")
_ARRAY = re.compile(r"(\s*(?:array[12]d\s*\((?:[\w.\s]*,){1,2}\s*)?)\[([^\[\]]*)\]\s*\)?\s*")
_ITEM = re.compile(r"[^\s,|]+|\n")


class _Value(NamedTuple):
    text: str
    line: int

    def items(self) -> list[tuple[int, str]]:
        """Return the items of an array, with their lines. `array2d(…, […])` may wrap it."""
        match = _ARRAY.fullmatch(self.text)
        if match is None:
            cause = f"expected an array in brackets, but found {quoted(self.text.strip())}"
            raise InputError(cause, line=self.line)
        line = self.line + match[1].count("\n")
        items = []
        for item in _ITEM.findall(match[2]):
            if item == "\n":
                line += 1
            else:
                items.append((line, item))
        return items

    def count(self, name: str) -> int:
        return read_count(self.text.strip(), f"a number for {name}", self.line)


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("MiniZinc data")
    options.allow(edges=max(text.count(","), text.count("\n")) // 3 - 1000)
    values: dict[str, _Value] = {}
    for name, value in _assignments(text):
        if values.setdefault(name, value) is not value:
            raise InputError(f"{name} stands twice", line=value.line)
        if name not in (*_USED, *_IGNORED):
            notify(f"skipped {quoted(name)} on line {value.line}, which is not supported")
    for name in ("nbV", "en", "ws"):
        if name not in values:
            raise InputError(f"{name} is missing")
    size = values["nbV"].count("nbV")
    options.allow(vertices=size, line=values["nbV"].line)
    edges = _edges(values["en"], values["ws"])
    if "nbE" in values:
        edges.expect(values["nbE"].count("nbE"), values["nbE"].line)
    parts = edges.numbered(size, 1, options, False).noting(weights="weights from 'ws'")
    diameter = values["diameter"].count("diameter") if "diameter" in values else None
    skipped = (quoted(name) for name in values if name not in _USED)
    return replace(parts, max_diameter=diameter).skipping(*skipped)


def _assignments(text: str) -> Iterator[tuple[str, _Value]]:
    line = 1
    for statement in _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text).split(";"):
        match = _ASSIGNMENT.match(statement)
        if match and "=" not in statement[match.end() :]:
            yield match[1], _Value(statement[match.end() :], line + match[0].count("\n"))
        elif statement.strip():
            blank = statement[: len(statement) - len(statement.lstrip())]
            cause = f"expected `name = value;`, but found {quoted(statement.strip())}"
            raise InputError(cause, line=line + blank.count("\n"))
        line += statement.count("\n")


def _edges(en: _Value, ws: _Value) -> Edges:
    ends = [item for _, item in en.items()]
    weights = ws.items()
    count = len(weights)
    if len(ends) != 2 * count:
        raise InputError(f"en has {len(ends):,} ends, but ws has {count:,} weights", line=ws.line)
    tails, heads = (ends[:count], ends[count:]) if _is_transposed(en) else (ends[::2], ends[1::2])
    triples = zip(tails, heads, weights, strict=True)
    return Edges(tabulate((line, [u, v, weight]) for u, v, (line, weight) in triples))


def _is_transposed(en: _Value) -> bool:
    """Tell whether the array has two rows, of tails and of heads, and not one for each edge."""
    if match := re.match(r"\s*array2d\s*\(([^,]*),([^,]*),", en.text):
        first, second = ("".join(part.split()) for part in match.groups())
        if "1..2" not in (first, second):
            raise InputError("en must have two columns, or two rows", line=en.line)
        return second != "1..2"
    lengths = [len(re.findall(r"[^\s,]+", row)) for row in en.text.split("|")[1:-1]]
    if set(lengths) <= {2, 0}:
        return False
    if len(lengths) != 2 or lengths[0] != lengths[1]:
        raise InputError("en must have two columns, or two rows", line=en.line)
    return True
