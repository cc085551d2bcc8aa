"""Where the edges of a table begin and end, and which columns hold what."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from polydet.base._errors import InputError, PolydetError, located
from polydet.base._limits import Limits
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._names import (
    USUAL,
    find_name,
    is_total_name,
    is_weight_name,
    listed,
    paired_ends,
    plain_name,
    usual_ends,
)
from polydet.io.graphs._building import Edges, vertex_numbers, with_chosen_weight
from polydet.io.graphs._cells import Row, Table
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import SPACE, Sheet
from polydet.io.graphs._weights import is_numeric, read_weights
from polydet.rings._numbers import quoted

# A header, and titles above it, are looked for in this many rows.
_TOP = 30

# What may stand between the two ends of an edge.
_ARROW = re.compile(r"<?[-=–—~]+>?|[→↔>]")


def find_edges(sheet: Sheet, options: Options) -> Edges:
    table = sheet.table
    width = Counter(table.widths[: 8 * _TOP][::-1].tolist()).most_common(1)[0][0]
    start, has_header = (
        (0, False) if options.header is False else _find_header(sheet, width, options)
    )
    if titles := start - has_header:
        notify(f"skipped the title above line {table.line(titles)}")
    header = (table.line(start - 1), table.row(start - 1)) if has_header else None
    if header is None and options.header is None:  # As NumPy's `savetxt` writes it.
        above = commented_header(sheet, start, width)
        named = above and (usual_ends(above[1]) or options.source in above[1])
        header = above if named else None
    body = table[start:]
    if header is None:
        edges = _unnamed(_without_totals(body), options)
    else:
        with located(line=header[0]):
            edges = _named(header[1], body, options)
    return replace(edges, continental=sheet.separator == ";")


def commented_header(sheet: Sheet, start: int, width: int) -> Row | None:
    """The last comment above this row that has a field for each column."""
    above = [
        row for row in sheet.comments if row[0] < sheet.table.line(start) and len(row[1]) == width
    ]
    return above[-1] if above else None


def _find_header(sheet: Sheet, width: int, options: Options) -> tuple[int, bool]:
    """The position of the first edge, and whether the row above it is a header.

    A row is skipped as a title only if it has neither the shape of an edge nor a vertex.
    """
    for position in range(min(_TOP, len(sheet.table))):
        is_header = _is_header(sheet.table[position:], width, sheet.separator, options)
        if is_header is not None:
            return position + is_header, is_header
    return 0, False


def _is_header(rows: Table, width: int, separator: str, options: Options) -> bool | None:
    """Whether the first of these rows is the header or an edge. None if it is a title."""
    line, fields, below = rows.line(0), rows.row(0), rows[1:]
    numeric, is_full = list(map(is_numeric, fields)), len(fields) == width
    given = {str(column) for column in (options.source, options.target) if column is not None}
    if (options.header and len(fields) >= width) or any(
        f in given and not is_numeric(f) for f in fields
    ):
        return True
    header_follows = any(usual_ends(below.row(k)) for k in range(min(_TOP, len(below))))
    weighted = is_full and any(len(field) > 3 and is_weight_name(field) for field in fields)
    named = not any(numeric) and bool(usual_ends(fields) or (weighted and not header_follows))
    if (named and len(fields) > 2) or (
        is_full and _is_pandas_header(fields, below, separator, line)
    ):
        return True
    if (is_full and any(numeric[2:])) or all(numeric[:2]) or not len(below):
        return False
    own, others = rows[:1].columns(0, 1), _without_row(below, fields) if named else below
    if own[own.codes > 0].among(others.columns(0, 1)).any():
        if named and max(map(len, fields)) > 2:
            cause = "this could be a header or an edge; settle it with --header or --no-header"
            raise InputError(cause, line=line)
        return False
    if named or (
        len(fields) == width - 1 > 1
        and not any(numeric)
        and _has_row_names(below)
        and _is_r_table(below)
    ):
        return True
    if not is_full or header_follows:
        return None
    numbered = below.columns(0, 1).all(is_numeric)
    if paired_ends(fields) and (width > 2 or numbered):
        return True
    if width == 2 and not numbered:
        notify(f"took line {line} as an edge; if it names the columns, add --header")
        return False
    if any(map(is_numeric, below[:2].cells().tolist())):
        notify(f"took line {line} as the names of the columns; if not, add --no-header")
        return True
    return None


def _has_row_names(body: Table) -> bool:
    """R's `write.table` puts a name before each row, and no name above those."""
    return len(body) > 0 and np.ptp(body.widths) == 0 and body.column(0).are_distinct()


def _is_pandas_header(fields: list[str], below: Table, separator: str, line: int) -> bool:
    """pandas names unnamed columns 0, 1, 2, which could also be an edge."""
    names = fields[not fields[0] :]
    if len(names) < 2 or names != list(map(str, range(len(names)))) or not len(below):
        return False
    ends = below.columns(0, 1)
    if not fields[0] or not any(map(is_numeric, ends[:1000].tolist())):
        return True
    pairs = vertex_numbers(ends).reshape(-1, 2)
    unusual = pairs.min() > 0 or np.any((pairs[:, 0] == 0) & (pairs[:, 1] == 1))
    if separator != SPACE and (len(fields) > 2 or unusual or np.any(np.diff(pairs[:, 0]) < 0)):
        notify(
            f"took line {line} as an edge; if it numbers the columns as pandas does, add --header"
        )
    return False


def _without_row(table: Table, fields: list[str]) -> Table:
    """A header stands again wherever files were joined."""
    first = table.column(len(fields) - 1)
    if fields[-1] not in table.texts:
        return table
    repeats = [
        k
        for k in np.flatnonzero(first.codes == table.texts.index(fields[-1]))
        if table.row(k) == fields
    ]
    return table[np.delete(np.arange(len(table)), repeats)] if repeats else table


def _without_units(body: Table) -> Table:
    """Without a second row of the header: one that has no number where all other rows have."""
    if len(body) < 2:
        return body
    first, rest = body.row(0), body[1:]
    numeric = [k for k in range(min(int(rest.widths[0]), _TOP)) if rest.column(k).all(is_numeric)]
    cells = body[:1].cells()
    recurring = cells[cells.codes > 0].among(rest.cells()).any()
    marked = (
        len(first) < 2
        or not all(first[:2])
        or first[0] == first[1]
        or {0, 1} <= set(numeric)
        or any(re.fullmatch(r"[(\[].*[)\]]|-+", field) for field in first[2:])
    )
    if not numeric or recurring or any(map(is_numeric, first)) or not (marked or usual_ends(first)):
        return body
    notify(f"skipped line {body.line(0)} as a row of units, or a second row of the header")
    return rest


def _without_totals(body: Table) -> Table:
    """Without a last row that sums up the others."""
    if len(body) < 2:
        return body
    last, rest = body.row(-1), body[:-1]
    words = [field for field in last if field and not is_numeric(field)]
    cells = body[-1:].cells()
    if not all(map(is_total_name, words)):
        return body
    blank = (
        "" in last[:2] if not words else len(last) < body.widths[-2] or "" in last or len(words) > 1
    )
    blank = blank or (bool(words) and last[0] == words[0] and _is_sum(body, len(last) - 1))
    if not blank or cells[cells.mapped(words.__contains__)].among(rest.cells()).any():
        return body
    if not words and not _is_sum(body, len(last) - 1):
        return body
    notify(f"skipped line {body.line(-1)} as a row of totals")
    return rest


def _is_sum(body: Table, column: int) -> bool:
    try:
        numbers = read_weights(body.column(column), Options(Limits())).exact[0]
    except PolydetError:
        return False
    return bool(numbers[:-1].sum() == numbers[-1])


def _named(names: list[str], body: Table, options: Options) -> Edges:
    body = _without_row(body, names)
    if not len(body):
        raise InputError("there are no edges below the header")
    if _has_row_names(body) and body.widths[0] == len(names) + 1 and _is_r_table(body):
        body = body.without_columns(1)
    body = _without_totals(_without_units(body))
    _require_widths(body, len(names), f"the header has {len(names)}")
    if names[not names[0] :] in (["0", "1"], ["0", "1", "2"]) and options.weight == USUAL:
        names = (
            [{"0": "source", "1": "target", "2": "weight"}.get(name, name) for name in names]
            if options.source is None
            else names
        )
    weight = _column_number(options.weight, names)
    tail, head = _ends(names, body, weight, options)
    if empty := [k for k in (tail, head) if not body.column(k).codes.any()]:
        raise InputError(f"the column {quoted(names[empty[0]])} is empty")
    others = {name: k for k, name in enumerate(names) if name and k not in (tail, head)}
    if weight is not None:
        edges = Edges(body, (tail, head), weight, others)
    elif any(is_weight_name(name) and names.count(name) > 1 for name in others):
        raise InputError("two columns of weights have the same name; give --weight its number")
    else:
        edges = with_chosen_weight(body, (tail, head), others, options)
    if edges.weight in (tail, head):
        raise InputError(f"column {edges.weight + 1} cannot be both an end and the weight")
    if edges.weight is not None and not body.column(edges.weight).codes.any():
        cause = f"the column {quoted(names[edges.weight])} is empty; --unweighted would ignore it"
        raise InputError(cause, line=body.line(0))
    return edges


def _is_r_table(body: Table) -> bool:
    """Whether the extra field in each row is its name, and not half of a number such as 1,5."""
    names, numbers = body.column(0), vertex_numbers(body.column(0))
    if np.array_equal(numbers, np.arange(1, len(body) + 1)):
        return True
    plausible = np.all(np.diff(numbers) > 0) or not names.among(body.columns(1, 2)).any()
    return bool(len(body) > 1 and plausible and body.column(2).among(body.column(1)).any())


def _ends(names: list[str], body: Table, weight: int | None, options: Options) -> tuple[int, int]:
    given = [named_column(end, names) for end in (options.source, options.target)]
    wanted = plain_name(str(options.weight))
    free = [
        k
        for k, name in enumerate(names)
        if name
        and k != weight
        and not is_weight_name(name)
        and plain_name(name) != wanted
        and body[:100].column(k).codes.any()
    ]
    found = usual_ends(names) or paired_ends(names)
    if found is None and (len(free) == 2 or len(free) == sum(map(bool, names)) == 3):
        found = free[0], free[1]
    if None in given and found is None:
        raise InputError(
            f"cannot tell which of {listed([name for name in names if name])} are the two ends; "
            "name them with --source and --target"
        )
    tail, head = (
        usual if own is None else own for own, usual in zip(given, found or (0, 0), strict=True)
    )
    if tail == head:
        raise InputError("the two ends must be different columns; name both --source and --target")
    return tail, head


def named_column(given: str | int | None, names: list[str]) -> int | None:
    if given is None or (number := _column_number(given, names)) is not None:
        return None if given is None else number
    found = find_name(str(given), names)
    if len(found) != 1:
        how = "several columns are" if found else "no column is"
        raise InputError(f"{how} named {quoted(given)}; the header has {listed(names)}")
    return names.index(found[0])


def _unnamed(body: Table, options: Options) -> Edges:
    width, given = int(body.widths.max()), (options.source, options.target, options.weight)
    tail, head, weight = numbers = [_column_number(column, []) for column in given]
    for column, number in zip(given, numbers, strict=True):
        if number is None and column not in (None, USUAL):
            raise InputError(f"no header names a column {quoted(column)}; give its number instead")
        if number is not None and number >= width:
            raise InputError(f"there is no column {number + 1}")
    filled = [k for k in range(min(width, 1000)) if body[:1000].column(k).codes.any()]
    filled += range(min(width, 1000), width + 3)
    has_arrows = width > 2 and body.column(1).all(_ARROW.fullmatch)
    free = [k for k in filled if k not in numbers and not (has_arrows and k == 1)]
    tail, head = (free.pop(0) if end is None else end for end in (tail, head))
    if tail == head or weight in (tail, head):
        raise InputError("the two ends and the weight must be different columns")
    if weight is None and options.weight == USUAL:
        weight = free[0]
        hint = "; name the weights' column with --weight, or the ends with --source and --target"
        _require_widths(body, max(tail, head, weight) + 1, "an edge is `u v weight`", hint)
    _require_widths(body, width, "an edge is `u v weight`")
    return Edges(body, (tail, head), weight, {str(k + 1): k for k in free if k < min(width, 100)})


def _require_widths(body: Table, width: int, expected: str, hint: str = "") -> None:
    if len(odd := np.flatnonzero((body.widths > width) | (body.widths < 2))):
        found = int(body.widths[odd[0]])
        usual = 2 * np.count_nonzero(body.widths > width) > len(body)
        cause = (
            f"found {plural(found, 'field')}, but {expected}{hint * bool(found > width and usual)}"
        )
        raise InputError(cause, line=body.line(odd[0]))


def _column_number(given: str | int | None, names: list[str]) -> int | None:
    """From 0, if the user has given a column by its number from 1."""
    if (isinstance(given, str) and given in names) or not re.fullmatch(r"-?[0-9]{1,9}", str(given)):
        return None
    if not 1 <= (number := int(str(given))) <= (len(names) or number):
        raise InputError(f"there is no column {number}; columns count from 1")
    return number - 1
