"""MiniZinc data for `diameterc-mst`: `nbV`, the ends `en`, the weights `ws`, and `diameter`."""

import re
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges, read_count
from polydet.io.graphs._cells import tabulate
from polydet.io.graphs._options import Options

# Strings go too, since they may hold the signs that start a comment or end a statement.
_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"|%[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_ASSIGNMENT = re.compile(r"\s*(\w+)\s*=")
_ITEM = re.compile(r"[^\s,|\[\]]+|\n")


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("MiniZinc data")
    options.allow(edges=max(text.count(","), text.count("\n")) // 3 - 1000)
    values: dict[str, list[tuple[int, str]]] = {}
    transposed = False
    line = 1
    for statement in _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text).split(";"):
        if match := _ASSIGNMENT.match(statement):
            start = line + match[0].count("\n")
            if match[1] in values:
                raise InputError(f"{match[1]} stands twice", line=start)
            if match[1] == "en":
                transposed = _is_transposed(statement[match.end() :], start)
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
    tails, heads = (
        (ends[: len(lines)], ends[len(lines) :]) if transposed else (ends[::2], ends[1::2])
    )
    edges = Edges(
        tabulate(zip(lines, map(list, zip(tails, heads, weights, strict=True)), strict=True))
    )
    if "nbE" in values:
        edges.expect(*count("nbE"))
    parts, diameter = (
        edges.numbered(size, 1, options, False),
        count("diameter")[0] if "diameter" in values else None,
    )
    return replace(parts, max_diameter=diameter, weight_origin="weights from 'ws'")


def _is_transposed(value: str, line: int) -> bool:
    """Whether the array has two rows, of tails and of heads, instead of a row for each edge."""
    if match := re.match(r"\s*array2d\s*\(([^,]*),([^,]*),", value):
        first, second = ("".join(part.split()) for part in match.groups())
        return first == "1..2" != second
    lengths = [len(_items(row, line)) for row in value.split("|")[1:-1]]
    if set(lengths) <= {2, 0}:
        return False
    if len(lengths) != 2 or lengths[0] != lengths[1]:
        raise InputError("en must have two columns, or two rows", line=line)
    return True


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
