"""Where the edges of a table begin, and which columns hold what."""

import re
from collections import Counter
from typing import NamedTuple

from polydet.base._errors import InputError, located
from polydet.base._notices import notify
from polydet.io.graphs._options import USUAL, Options
from polydet.io.graphs._table import Row
from polydet.io.graphs._weights import choose_field, is_numeric, is_weight_name, plain_name
from polydet.rings._numbers import quoted

_NOUN = "(node|vertex|city)?"
_TAIL = re.compile(
    rf"{_NOUN}(source|from|src|origin|start|tail){_NOUN}(id)?|(node|vertex|id|v|n)[1a]|[ui]"
)
_HEAD = re.compile(
    rf"{_NOUN}(target|to|dst|dest|destination|end|head){_NOUN}(id)?|(node|vertex|id|v|n)[2b]|[vj]"
)

# A header, and titles above it, are looked for in this many rows.
_TOP = 30


class Columns(NamedTuple):
    start: int  # The position of the first edge among the rows.
    width: int
    tail: int = 0
    head: int = 1
    weight: int | None = None
    names: tuple[str, ...] = ()


def find_columns(rows: list[Row], comments: list[Row], options: Options) -> Columns:
    width = Counter(len(fields) for _, fields in rows[: 8 * _TOP][::-1]).most_common(1)[0][0]
    start, header = (0, None) if options.header is False else _find_header(rows, width, options)
    if titles := start - (header is not None):
        notify(f"skipped the title above line {rows[titles][0]}")
    if header is None and options.header is None:  # As NumPy's `savetxt` writes it.
        above = [row for row in comments if row[0] < rows[start][0] and len(row[1]) == width]
        header = above[-1] if above and _named_ends(above[-1][1]) else None
    if header is None:
        return _unnamed(rows, start, options)
    with located(line=header[0]):
        return _named(header[1], rows, start, options)


def _find_header(rows: list[Row], width: int, options: Options) -> tuple[int, Row | None]:
    """The position of the first edge, and the header if there is one.

    A row is passed over as a title only if it has neither the shape of an edge nor a vertex.
    """
    for position, (number, fields) in enumerate(rows[:_TOP]):
        numeric = list(map(is_numeric, fields))
        weighted = any(len(field) > 3 and is_weight_name(field) for field in fields)
        named = not any(numeric) and (
            _named_ends(fields) is not None or (weighted and len(fields) == width)
        )
        if (named and len(fields) > 2) or (options.header and len(fields) >= width):
            return position + 1, rows[position]
        if any(numeric[2:]) and len(fields) == width:
            return position, None
        below = [other for _, other in rows[position + 1 :] if not (named and other == fields)]
        labels = {field for other in below for field in other[:2]}
        if all(numeric[:2]) or not below or labels & set(fields[:2]):
            if named and max(map(len, fields)) > 2:
                cause = "this could be a header or an edge; settle it with --header or --no-header"
                raise InputError(cause, line=number)
            return position, None
        if named:
            return position + 1, rows[position]
        if len(fields) == width and not any(map(_named_ends, below[:_TOP])):
            if width == 2 and not all(map(is_numeric, labels)):
                notify(f"took line {number} as an edge; if it names the columns, add --header")
                return position, None
            if any(map(is_numeric, below[0])):
                notify(f"took line {number} as the names of the columns; if not, add --no-header")
                return position + 1, rows[position]
    return 0, None


def _named_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns with the usual names for the two ends. Of several, the one that ends in `id`."""
    ends = []
    for pattern in (_TAIL, _HEAD):
        found = [k for k, name in enumerate(names) if pattern.fullmatch(plain_name(name))]
        if not found:
            return None
        ends.append(min(found, key=lambda k: _rank(plain_name(names[k]))))
    return ends[0], ends[1]


def _rank(name: str) -> int:
    """`start` and `end` are often times, when better names stand beside them."""
    return 0 if name.endswith("id") else 2 if name in ("start", "end") or len(name) == 1 else 1


def _named(names: list[str], rows: list[Row], start: int, options: Options) -> Columns:
    number = _column_number(options, names)
    given = plain_name(str(options.weight))
    free = [
        k
        for k, name in enumerate(names)
        if name and k != number and not is_weight_name(name) and plain_name(name) != given
    ]
    ends = _named_ends(names)
    if ends is None and len(free) != 2 and not len(free) == len(names) == 3:
        raise InputError("cannot tell which columns hold the two ends; name them source and target")
    tail, head = ends or free[:2]
    if number is None:
        others = {name: k for k, name in enumerate(names) if k not in (tail, head)}
        if any(is_weight_name(name) and names.count(name) > 1 for name in others):
            raise InputError("two columns of weights have the same name; give --weight its number")
        sample = [fields for _, fields in rows[start : start + _TOP]]
        numeric = [
            n for n, k in others.items() if any(is_numeric("".join(f[k : k + 1])) for f in sample)
        ]
        chosen = choose_field([name for name in others if name], numeric, options)
        number = None if chosen is None else others[chosen]
    return Columns(start, len(names), tail, head, number, tuple(names))


def _unnamed(rows: list[Row], start: int, options: Options) -> Columns:
    number = _column_number(options, [])
    if number is None and options.weight == USUAL:
        return Columns(start, 3, weight=2)
    width = max(len(fields) for _, fields in rows[start:])
    if number is not None:
        tail, head = [k for k in range(3) if k != number][:2]
        if number >= width:
            raise InputError(f"there is no column {number + 1}")
        return Columns(start, width, tail, head, number)
    if options.weight is None:
        return Columns(start, width)
    raise InputError(f"no header names a column {quoted(options.weight)}; give its number instead")


def _column_number(options: Options, names: list[str]) -> int | None:
    """From 0, if the user has given the weights' column by its number from 1."""
    given = str(options.weight)
    if given in names or not re.fullmatch(r"-?[0-9]{1,9}", given):
        return None
    if not 1 <= int(given) <= (len(names) or int(given)):
        raise InputError(f"there is no column {given}; columns count from 1")
    return int(given) - 1
