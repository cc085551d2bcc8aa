"""Edge lists: a row for each edge, in CSV, TSV or a sheet, or with NetworkX's attributes."""

import ast
import re
from dataclasses import replace
from itertools import islice

import numpy as np

from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._names import plain_name
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import AttributedEdges, Edges, read_count
from polydet.io.graphs._header import find_edges
from polydet.io.graphs._options import Options
from polydet.io.graphs._sized import read_if_sized
from polydet.io.graphs._splitting import Sheet, split
from polydet.rings._numbers import quoted

# NetworkX ends each line with a dict of attributes.
_ATTRIBUTES = re.compile(r"""[ \t,;|](\{(?:\}|['"][^\n]*\}))[ \t]*$""", re.MULTILINE)
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\de]+)\}")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read(text: str, options: Options) -> Parts:
    return read_with_attributes(text, options) or read_sheet(split(text, options), options)


def read_sheet(sheet: Sheet, options: Options) -> Parts:
    if not len(sheet.table):
        raise InputError("there are no edges")
    if parts := read_if_sized(sheet.table, options):
        return parts
    edges = find_edges(sheet, options)
    options.allow(edges=len(edges.table))
    below_title = (
        edges.table.line(0) > sheet.table.line(0)
        and edges.ends == (0, 1)
        and not any(map(str.isalpha, "".join(edges.named)))
    )
    if below_title and not options.header and (parts := read_if_sized(edges.table, options)):
        return parts
    return replace(edges.labelled(options), directed=_declared_direction(edges))


def _declared_direction(edges: Edges) -> bool | None:
    """Gephi's column `Type` says `Directed` or `Undirected`."""
    column = next((k for name, k in edges.named.items() if plain_name(name) == "type"), None)
    if column is None:
        return None
    cells = edges.table.column(column)
    kinds = cells.mapped(str.lower, object)
    directed, undirected = kinds == "directed", kinds == "undirected"
    if directed.any() and undirected.any():
        line = edges.table.line(max(directed.argmax(), undirected.argmax()))
        raise InputError("directed and undirected edges are mixed", line=line)
    return True if directed.any() else False if undirected.any() else None


def read_with_attributes(text: str, options: Options) -> Parts | None:
    """The graph, if lines end in dicts. A line `u k` may stand for u in the k lines below it."""
    if "}" not in text:
        return None
    options.allow_text(text)
    lines, attributes = text.split("\n"), {}
    for k, line in enumerate(lines):
        brace = line.find("{")
        if (
            brace > 0
            and not line.lstrip().startswith("#")
            and (match := _ATTRIBUTES.match(line, brace - 1))
        ):
            lines[k], attributes[k + 1] = line[: brace - 1], match[1]
    if not attributes:
        return None
    table, edges = split("\n".join(lines), options).table, AttributedEdges(options)
    rows, vertices = ((table.line(k), table.row(k)) for k in range(len(table))), []
    multiline = table.widths[np.isin(table.lines, list(attributes))].max(initial=0) == 1
    for line_number, fields in rows:
        if len(fields) != 2 or (multiline and line_number in attributes):
            raise InputError("expected two labels and a dict of attributes", line=line_number)
        own = [(line_number, fields)]
        if multiline:
            count = read_count(fields[1], "a number of neighbours", line_number)
            own = [(at, [fields[0], *other]) for at, other in islice(rows, min(count, len(table)))]
            vertices.append(fields[0])
            if len(own) < count or any(at not in attributes for at, _ in own):
                raise InputError(f"expected {plural(count, 'neighbour')} below", line=line_number)
        for at, (tail, head) in own:
            edges.add(at, tail, head, _parse_attributes(attributes.get(at, "{}"), at))
    return replace(edges.edges().labelled(options, vertices), format="NetworkX's edge list")


def _parse_attributes(text: str, line: int) -> dict[str, str]:
    """Parsed, never evaluated. Values stay text, so that decimals stay exact."""
    if text == "{}":
        return {}
    if match := _ONE_NUMBER.fullmatch(text := _NUMPY_SCALAR.sub(r"\1", text)):
        return {match[1]: match[2]}
    text = re.sub(r"\bFraction\((-?\d+), (\d+)\)", r"\1/\2", text)
    try:
        tree = ast.parse(text.replace("\\", "/"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise InputError(f"{quoted(text)} is not a dict of attributes", line=line)
    source = text.encode()  # Offsets count bytes.
    return {
        str(key.value): source[value.col_offset : value.end_col_offset].decode().strip("'\"")
        for key, value in zip(tree.keys, tree.values, strict=True)
        if isinstance(key, ast.Constant)
    }
