"""Edge lists, CSV and TSV."""

import ast
import re

from polydet.base._errors import InputError
from polydet.graphs._graph import Parts
from polydet.io.graphs._building import Edges, counted
from polydet.io.graphs._contest import read_if_declared
from polydet.io.graphs._header import Columns, find_columns
from polydet.io.graphs._options import Options
from polydet.io.graphs._table import Row, read_rows
from polydet.io.graphs._weights import plain_name
from polydet.rings._numbers import quoted

# NetworkX ends each line with a dict of attributes.
_ATTRIBUTES = re.compile(r"""[ \t,;|](\{(?:\}|['"][^\n]*\}))[ \t]*$""", re.MULTILINE)
_ONE_NUMBER = re.compile(r"\{'(\w+)': ([-+.\de]+)\}")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read(text: str, options: Options) -> Parts:
    attributes: dict[int, dict[str, str]] = {}
    if "}" in text:
        text, attributes = _without_attributes(text)
    rows, comments, separator = read_rows(text, options.delimiter)
    if not rows:
        raise InputError("there are no edges")
    options.allow(edges=len(rows) - 1)
    if attributes:
        edges = Edges()
        for line, fields in rows:
            if len(fields) != 2:
                raise InputError("expected two labels and a dict of attributes", line=line)
            edges.add(line, fields)
        edges.weigh([attributes.get(line, {}) for line in edges.lines], options)
        return edges.labelled(options)
    if parts := read_if_declared(rows, options):
        return parts
    columns = find_columns(rows, comments, options)
    names = list(columns.names)  # They stand again wherever files were joined.
    if not (body := [row for row in rows[columns.start :] if row[1] != names]):
        raise InputError("there are no edges below the header")
    if columns.start and not names and (parts := read_if_declared(body, options)):  # Below a title.
        return parts
    parts = _edges(body, columns, options).labelled(options, continental=separator == ";")
    return parts._replace(directed=_declared_direction(body, columns))


def _edges(rows: list[Row], columns: Columns, options: Options) -> Edges:
    for line, fields in rows:
        if len(fields) > columns.width or len(fields) < 2:
            expected = (
                f"the header has {columns.width}" if columns.names else "an edge is `u v weight`"
            )
            hint = "; name the weights' column with --weight" * (
                len(fields) > 3 and not columns.names
            )
            raise InputError(
                f"found {counted(len(fields), 'field')}, but {expected}{hint}", line=line
            )
    weights = [""] * len(rows) if columns.weight is None else _column(rows, columns.weight)
    if columns.names and columns.weight is not None and not any(weights):
        name = quoted(columns.names[columns.weight])
        raise InputError(
            f"the column {name} is empty; --unweighted would ignore it", line=rows[0][0]
        )
    weights = [w.partition(" #")[0].rstrip() if "#" in w else w for w in weights]
    return Edges(
        _column(rows, columns.tail), _column(rows, columns.head), weights, [n for n, _ in rows]
    )


def _column(rows: list[Row], k: int) -> list[str]:
    return [fields[k] if k < len(fields) else "" for _, fields in rows]


def _declared_direction(rows: list[Row], columns: Columns) -> bool | None:
    """Gephi's column `Type` says `Directed` or `Undirected`."""
    names = list(map(plain_name, columns.names))
    kinds = [kind.lower() for kind in _column(rows, names.index("type"))] if "type" in names else []
    if {"directed", "undirected"} <= set(kinds):
        line = rows[max(kinds.index("directed"), kinds.index("undirected"))][0]
        raise InputError("directed and undirected edges are mixed", line=line)
    return True if "directed" in kinds else False if "undirected" in kinds else None


def _without_attributes(text: str) -> tuple[str, dict[int, dict[str, str]]]:
    """The text without dicts at the ends of its lines, and those by line."""
    lines, attributes = text.split("\n"), {}
    for k, line in enumerate(lines):
        brace = line.find("{")
        if (
            brace > 0
            and not line.lstrip().startswith("#")
            and (match := _ATTRIBUTES.match(line, brace - 1))
        ):
            lines[k], attributes[k + 1] = line[: brace - 1], _parse_attributes(match[1], k + 1)
    return "\n".join(lines), attributes


def _parse_attributes(text: str, line: int) -> dict[str, str]:
    """Parsed, never evaluated. Values stay text, so that decimals stay exact."""
    text = _NUMPY_SCALAR.sub(r"\1", text)
    if match := _ONE_NUMBER.fullmatch(text):
        return {match[1]: match[2]}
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
