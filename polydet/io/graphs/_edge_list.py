"""Edge lists: a row for each edge, in CSV, TSV or a sheet, or with NetworkX's attributes."""

import ast
import re
from itertools import islice

import numpy as np

from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edge_table import find_edges, graph_of_edges
from polydet.graphs.readings._options import Options
from polydet.io.graphs._attributes import AttributedEdges
from polydet.io.graphs._sized import read_if_sized
from polydet.rings._numbers import quoted
from polydet.tables._cells import Sheet
from polydet.tables._numerals import read_count
from polydet.tables._splitting import split

# NetworkX ends each line with a dict of attributes.
_ATTRIBUTES = re.compile(r"""[ \t,;|](\{(?:\}|['"][^\n]*\}))[ \t]*$""", re.MULTILINE)
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\de]+)\}")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read_sheet(sheet: Sheet, options: Options) -> Parts:
    if len(sheet.table) and not sheet.is_named and (parts := read_if_sized(sheet.table, options)):
        return parts
    edges, body = find_edges(sheet, options)
    has_only_a_title = bool(body.skipped) and not any(edges.header or ()) and edges.ends == (0, 1)
    if has_only_a_title and (parts := read_if_sized(edges.table, options)):
        return parts.skipping(*body.skipped)
    return graph_of_edges(edges, body, options)


def read_with_attributes(text: str, options: Options) -> Parts | None:
    """Read lines that end in dicts, or return None. `u k` may stand for u in the k lines below."""
    if "}" not in text:
        return None
    options.allow_text(text)
    lines, attributes = _without_dicts(text)
    if not attributes:
        return None
    table = split("\n".join(lines), options.delimiter).table
    edges = AttributedEdges(options)
    rows = ((table.line(k), table.row(k)) for k in range(len(table)))
    is_multiline = table.widths[np.isin(table.lines, list(attributes))].max(initial=0) == 1
    vertices = []
    for line, fields in rows:
        if len(fields) != 2 or (is_multiline and line in attributes):
            raise InputError("expected two labels and a dict of attributes", line=line)
        own = [(line, fields)]
        if is_multiline:
            count = read_count(fields[1], "a number of neighbours", line)
            own = [(at, [fields[0], *other]) for at, other in islice(rows, min(count, len(table)))]
            vertices.append(fields[0])
            if len(own) < count or any(at not in attributes for at, _ in own):
                raise InputError(f"expected {plural(count, 'neighbour')} below", line=line)
        for at, (tail, head) in own:
            edges.add(at, tail, head, _parse_attributes(attributes.get(at, "{}"), at))
    return edges.edges().labelled(options, vertices).noting(format="NetworkX's edge list")


def _without_dicts(text: str) -> tuple[list[str], dict[int, str]]:
    """Return the lines without the dicts at their ends, and each dict by its line's number."""
    lines = text.split("\n")
    dicts = {}
    for k, line in enumerate(lines):
        brace = line.find("{")
        if brace < 1 or line.lstrip().startswith("#"):
            continue
        if match := _ATTRIBUTES.match(line, brace - 1):
            lines[k] = line[: brace - 1]
            dicts[k + 1] = match[1]
    return lines, dicts


def _parse_attributes(text: str, line: int) -> dict[str, str]:
    """Parse a dict without evaluating it. Values stay text, so that decimals stay exact."""
    if text == "{}":
        return {}
    if match := _ONE_NUMBER.fullmatch(text := _NUMPY_SCALAR.sub(r"\1", text)):
        return {match[1]: match[2]}
    text = re.sub(r"\bFraction\((-?\d+), (\d+)\)", r"\1/\2", text)
    try:
        tree = ast.parse(text.replace("\\", "/"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if not isinstance(tree, ast.Dict) or not all(isinstance(k, ast.Constant) for k in tree.keys):
        raise InputError(f"{quoted(text)} is not a dict of attributes", line=line)
    source = text.encode()  # Offsets count bytes.
    return {
        str(key.value): source[value.col_offset : value.end_col_offset].decode().strip("'\"")
        for key, value in zip(tree.keys, tree.values, strict=True)
        if isinstance(key, ast.Constant)
    }
