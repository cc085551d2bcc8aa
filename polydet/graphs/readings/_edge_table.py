"""A table as a list of edges: which columns hold the ends, the weight and the direction."""

import re
from dataclasses import replace

import numpy as np

from polydet.base._errors import InputError, located
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._names import (
    USUAL,
    end_candidates,
    is_identifier_name,
    is_weight_name,
    named_ends,
    usual_ends,
)
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._header import find_top, starts_with_row_names
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weights import choose_weight, holds_numbers
from polydet.rings._numbers import quoted
from polydet.tables._cells import Sheet, Table
from polydet.tables._margins import Body, without_totals, without_units
from polydet.tables._names import column_number, find_column, is_index_name, listed, plain_name

# What may stand between the two ends of an edge.
_ARROW = re.compile(r"<?[-=–—~]+>?|[→←↔>]")
_BACKWARD = re.compile(r"<[-=–—~]+|←")
# Columns without names are available by number, up to this many.
_NUMBERED_COLUMNS = 100
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}


def read_edges(sheet: Sheet, options: Options) -> Parts:
    return graph_of_edges(*find_edges(sheet, options), options)


def find_edges(sheet: Sheet, options: Options) -> tuple[Edges, Body]:
    if not len(sheet.table):
        raise InputError("there are no edges")
    header, body = find_top(sheet, options)
    if header is None:
        body = without_totals(body)
        edges = _unnamed(body.table, options)
    else:
        line, names = header
        with located(line=line):
            body = _below_header(names, body, options)
            edges = _named(names, body.table, sheet.index_columns, options)
    options.allow(edges=len(edges.table))
    body.notify_of_margins()
    return replace(edges, continental=sheet.continental), body


def graph_of_edges(edges: Edges, body: Body, options: Options) -> Parts:
    directed = _declared_direction(edges, options)
    parts = edges.labelled(options).noting(format="edge list", skipped=body.skipped)
    return replace(parts, directed=directed)


def _declared_direction(edges: Edges, options: Options) -> bool | None:
    """Read Gephi's column `Type`, which says `Directed` or `Undirected`."""
    if edges.direction is None:
        return None
    cells = edges.table.column(edges.direction).filled()
    kinds = cells.mapped(lambda text: _DIRECTIONS.get(text.lower()), object)
    unknown = cells[np.equal(kinds, np.array(None))][:1]
    if len(unknown):
        cause = f"the type {quoted(unknown.tolist()[0])} is neither Directed nor Undirected"
        raise InputError(cause, line=int(unknown.lines[0]))
    others = np.flatnonzero(kinds != kinds[0])
    if len(others) and options.directed is not False:
        raise InputError(
            "directed and undirected edges are mixed", line=int(cells.lines[others[0]])
        )
    return bool(kinds[0]) and not len(others)


def _below_header(names: list[str], body: Body, options: Options) -> Body:
    table = body.table
    if not len(table):
        if options.is_file:
            raise InputError("there are no edges below the header")
        return body
    if table.widths[0] == len(names) + 1 and starts_with_row_names(table):
        body = Body(table.without_columns(1), body.skipped)
    body = without_units(body, is_header=usual_ends(body.table.row(0)) is not None)
    body = without_totals(body)
    _require_widths(body.table, len(names), f"the header has {len(names)}")
    return body


def _named(header: list[str], table: Table, index_columns: int, options: Options) -> Edges:
    names = _with_usual_names(header, options)
    weight = column_number(options.weight, names)
    tail, head = _ends(names, table, weight, index_columns, options)
    others = {
        name: k
        for k, name in enumerate(names)
        if name and k not in (tail, head) and (k >= index_columns or is_weight_name(name))
    }
    if weight is None:
        weight = choose_weight(table, others, options)
        if weight is not None and names.count(names[weight]) > 1:
            raise InputError(
                f"two columns are named {quoted(names[weight])}; give a number instead"
            )
    if weight is None and options.weight == USUAL:
        _notify_of_nameless_numbers(names, table, max(tail, head), options)
    if weight in (tail, head):
        raise InputError(f"column {(weight or 0) + 1} cannot be both an end and the weight")
    for k in (tail, head, weight):
        if k is not None and len(table) and not table.column(k).codes.any():
            advice = f"; {options.advice.unweighted} would ignore it" if k == weight else ""
            raise InputError(f"the column {quoted(header[k])} is empty{advice}", line=table.line(0))
    direction = next((k for name, k in others.items() if _is_direction(name, table, k)), None)
    return Edges(table, (tail, head), weight, others, header, direction)


def _notify_of_nameless_numbers(
    names: list[str], table: Table, last_end: int, options: Options
) -> None:
    for k in range(last_end + 1, min(int(table.widths.max(initial=0)), _NUMBERED_COLUMNS)):
        if not any(names[k : k + 1]) and holds_numbers(table, k):
            notify(
                f"every edge has weight 1, since column {k + 1} has no name; "
                f"{options.advice.weight} takes that number too"
            )


def _with_usual_names(names: list[str], options: Options) -> list[str]:
    """Give the usual names to the columns that pandas has only numbered."""
    own = names[1:] if is_index_name(names[0]) else names
    if own not in (["0", "1"], ["0", "1", "2"]):
        return names
    if options.source is not None or options.weight not in (USUAL, None):
        return names
    return names[: -len(own)] + ["source", "target", USUAL][: len(own)]


def _is_direction(name: str, table: Table, column: int) -> bool:
    if plain_name(name) != "type":
        return False
    return any(text.lower() in _DIRECTIONS for text in table.column(column).distinct()[0][:100])


def _ends(
    names: list[str], table: Table, weight: int | None, index_columns: int, options: Options
) -> tuple[int, int]:
    tail, head = (
        None if given is None else find_column(given, names)
        for given in (options.source, options.target)
    )
    if tail is None or head is None:
        guessed = _guess_ends(names, table, weight, index_columns, options)
        tail = guessed[0] if tail is None else tail
        head = guessed[1] if head is None else head
    if tail == head:
        raise InputError(f"the two ends must be different columns; use {options.advice.ends}")
    return tail, head


def _guess_ends(
    names: list[str], table: Table, weight: int | None, index_columns: int, options: Options
) -> tuple[int, int]:
    """Take the usual names, or an index of two levels, or the only columns that can be ends."""
    if found := named_ends(names):
        tails, heads = end_candidates(names)
        if len(tails) > 1 and len(heads) > 1:
            notify(
                f"took {listed([names[k] for k in found])} as the ends, and not "
                f"{listed([names[tails[1]], names[heads[1]]])}; choose with {options.advice.ends}"
            )
        return found
    if index_columns == 2:
        return 0, 1
    first = 1 if index_columns == 1 or is_index_name(names[0]) else 0
    own = [k for k in range(first, len(names)) if names[k]]
    free = [k for k in own if k != weight and _may_be_end(names[k], table, k, options)]
    if len(free) > 2:
        free = [k for k in free if not is_identifier_name(names[k])] or free
    if len(free) == 2 or len(free) == len(own) == 3:
        return free[0], free[1]
    raise InputError(
        f"cannot tell which of {listed([names[k] for k in own])} are the two ends; name them with "
        f"{options.advice.ends}"
    )


def _may_be_end(name: str, table: Table, column: int, options: Options) -> bool:
    if is_weight_name(name) or plain_name(name) == plain_name(str(options.weight)):
        return False
    return not len(table) or bool(table[:100].column(column).codes.any())


def _unnamed(table: Table, options: Options) -> Edges:
    width = int(table.widths.max())
    tail, head, weight = chosen = [
        None if given in (None, USUAL) else _numbered_column(given, width)
        for given in (options.source, options.target, options.weight)
    ]
    filled = [k for k in range(min(width, 1000)) if table[:1000].column(k).codes.any()]
    filled += range(min(width, 1000), width + 3)
    has_arrows = width > 2 and table.column(1).all(_ARROW.fullmatch)
    free = [k for k in filled if k not in chosen and not (has_arrows and k == 1)]
    tail = free.pop(0) if tail is None else tail
    head = free.pop(0) if head is None else head
    if tail == head or weight in (tail, head):
        raise InputError("the two ends and the weight must be different columns")
    if weight is None and options.weight == USUAL:
        weight = free[0]
        hint = "; name the weights' column with --weight, or the ends with --source and --target"
        _require_widths(table, max(tail, head, weight) + 1, "an edge is `u v weight`", hint)
    _require_widths(table, width, "an edge is `u v weight`")
    if has_arrows and (tail, head) == (0, 2):
        table = _with_arrows_forward(table)
    shown = min(max(width, 2), _NUMBERED_COLUMNS)
    named = {str(k + 1): k for k in free if k < shown}
    return Edges(table, (tail, head), weight, named, [""] * max(shown, tail + 1, head + 1))


def _numbered_column(given: str | int, width: int) -> int:
    number = find_column(given, [])
    if number >= width:
        raise InputError(f"there is no column {number + 1}")
    return number


def _with_arrows_forward(table: Table) -> Table:
    """Turn each `a <- b` into `b -> a`."""
    starts = table.starts[table.column(1).mapped(_BACKWARD.fullmatch) & (table.widths > 2)]
    if not len(starts):
        return table
    codes = table.codes.copy()
    codes[starts], codes[starts + 2] = codes[starts + 2], codes[starts]
    return replace(table, codes=codes)


def _require_widths(table: Table, width: int, expected: str, hint: str = "") -> None:
    too_wide = table.widths > width
    odd = np.flatnonzero(too_wide | ((table.widths < 2) & table.has_lines))
    if len(odd):
        cause = f"found {plural(int(table.widths[odd[0]]), 'field')}, but {expected}"
        if too_wide[odd[0]] and 2 * np.count_nonzero(too_wide) > len(table):
            cause += hint
        raise InputError(cause, line=table.line(odd[0]))
