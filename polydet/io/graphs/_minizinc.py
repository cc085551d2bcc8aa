"""MiniZinc data for `diameterc-mst`: `nbV`, the ends `en`, the weights `ws`, and `diameter`."""

import re

from polydet.base._errors import InputError
from polydet.graphs._graph import Parts
from polydet.io.graphs._building import Edges, read_count
from polydet.io.graphs._options import Options

_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=")
_ITEM = re.compile(r"[^\s,|\[\]]+|\n")


def read(text: str, options: Options) -> Parts:
    values: dict[str, list[tuple[int, str]]] = {}
    line = 1
    for statement in _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text).split(";"):
        if match := _ASSIGNMENT.match(statement):
            start = line + match[0].count("\n")
            if match[1] in values:
                raise InputError(f"{match[1]} stands twice", line=start)
            if match[1] in ("nbV", "nbE", "en", "ws", "diameter"):
                values[match[1]] = _items(statement[match.end() :], start)
        elif statement.strip():
            blank = statement[: len(statement) - len(statement.lstrip())]
            raise InputError("expected `name = value;`", line=line + blank.count("\n"))
        line += statement.count("\n")
    if missing := [name for name in ("nbV", "en", "ws") if name not in values]:
        raise InputError(f"{missing[0]} is missing")

    def count(name: str) -> tuple[int, int]:
        at = values[name][0][0] if values[name] else line
        return read_count(
            " ".join(item for _, item in values[name]), f"a number for {name}", at
        ), at

    size, top = count("nbV")
    options.allow(vertices=size, line=top)
    ends, weights = ([item for _, item in values[name]] for name in ("en", "ws"))
    lines = [at for at, _ in values["ws"]]
    if len(ends) != 2 * len(weights):
        cause = f"en has {len(ends):,} ends, but ws has {len(weights):,} weights"
        raise InputError(cause, line=min(lines, default=top))
    edges = Edges(ends[::2], ends[1::2], weights, lines)
    if "nbE" in values:
        edges.expect(*count("nbE"))
    parts = edges.numbered(size, 1, options, False)
    return parts._replace(max_diameter=count("diameter")[0] if "diameter" in values else None)


def _items(value: str, line: int) -> list[tuple[int, str]]:
    """The items of a number or an array, with their lines. `array2d(…, […])` may wrap it."""
    if "[" in value:
        before, _, value = value.partition("[")
        line, value = line + before.count("\n"), value.rstrip().removesuffix(")")
    items = []
    for item in _ITEM.findall(value):
        if item == "\n":
            line += 1
        else:
            items.append((line, item))
    return items
