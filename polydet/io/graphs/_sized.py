"""Edge lists below a header of sizes: `n m`, `n m D`, n above m, or the header of a .gwt file."""

from dataclasses import replace

import numpy as np

from polydet.base._arrays import Indices, ascending
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._cells import Table
from polydet.tables._numerals import is_numeric, whole_number, whole_numbers


def read_if_sized(table: Table, options: Options) -> Parts | None:
    """Return the graph if the first rows declare its size and the rest agrees, or else None."""
    line = table.line(0)
    first = table.row(0)
    if options.header is False or options.source is not None:
        return None
    numbers = list(map(whole_number, first))
    if len(first) == 4 and numbers[0] == 0 < numbers[1] and not any(map(is_numeric, first[2:])):
        return _spatial_weights(table, numbers[1], options)
    if min(numbers) < 0 or len(first) > 3 or (numbers[0] == 0 and numbers[1:2] != [0]):
        return None
    if len(first) == 1:
        if len(table) > 1 and table.widths[1] == 1 and whole_number(table.row(1)[0]) >= 0:
            return _read(
                table[2:], [numbers[0], whole_number(table.row(1)[0])], line, options, False
            )
        return _below_one_count(table, numbers[0], options)
    if numbers == [numbers[0], numbers[0], len(table) - 1] and _fits(_ends(table[1:]), numbers[0]):
        notify(
            f"line {line} looks like the sizes in Matrix Market; if so, put the banner above it, "
            "such as %%MatrixMarket matrix coordinate real symmetric"
        )
    could_be_edge = not options.header and np.all(table.widths == len(first))
    return _read(table[1:], numbers, line, options, bool(could_be_edge))


def _read(
    rows: Table, header: list[int], line: int, options: Options, could_be_edge: bool
) -> Parts | None:
    size, count, *extra = header
    body, rest = rows[:count], rows[count:]
    if not could_be_edge:
        options.allow(vertices=size, edges=count, line=line)
    elif count > size and len(body) != count and _fits(_ends(rows[:1000]), size):
        notify(
            f"took line {line} as an edge; as a header, it would declare {plural(count, 'edge')}"
        )
    limits = None if could_be_edge or len(body) < count else _degree_limits(body, rest, size)
    if len(body) < count or (len(rest) and not (limits or _are_terminals(rest))):
        if could_be_edge or (extra and not options.header):
            return None
        raise InputError(
            f"as a header this declares {plural(count, 'edge')}, but it is followed by "
            f"{plural(len(rows), 'line')}; as an edge, it has no weight",
            line=line,
        )
    ends = _ends(body)
    if could_be_edge and not _fits(ends, size):
        return None
    if could_be_edge and count <= size and not (size == count == len(ends) and size in ends):
        cause = "this could be a header `n m` or an edge; settle it with --header or --no-header"
        raise InputError(cause, line=line)
    options.allow(vertices=size, line=line)
    base = int(0 not in ends)
    parts = _edges(body, options).numbered(size, base, options, None)
    diameter, remark = _third_number(extra[0], size, base, options) if extra else (None, "")
    if could_be_edge:
        remark += "; if it is an edge, add --no-header"
    if remark and not (options.header and not extra):
        sizes = f"{plural(size, 'vertex')} from {base}, {plural(count, 'edge')}"
        notify(f"took line {line} as a header: {sizes}{remark}")
    parts = replace(parts, max_diameter=diameter).noting(format="edges below their count")
    if limits:
        return replace(parts, vertex_columns={"max_degree": limits})
    return parts.skipping("the terminals") if len(rest) else parts


def _edges(body: Table, options: Options) -> Edges:
    if options.weight not in (USUAL, None) and whole_number(str(options.weight)) < 3:
        raise InputError(
            f"no header names a column {quoted(options.weight)}; give its number, from 3"
        )
    if options.weight == USUAL:
        return replace(Edges.of(body), header=[""] * int(body.widths.max(initial=2)))
    named = {str(k + 1): k for k in range(2, min(int(body.widths.max(initial=0)), 100))}
    if options.weight is not None and str(options.weight) not in named:
        raise InputError(f"there is no column {options.weight}")
    return Edges(body, (0, 1), named.get(str(options.weight)), named, [""] * (2 + len(named)))


def _third_number(number: int, size: int, base: int, options: Options) -> tuple[int | None, str]:
    """Interpret a header's third number: a limit on the diameter, a root, or a flag for arcs."""
    is_vertex = base <= number < base + size
    others = "if it marks arcs, add --directed and a --root"
    if is_vertex:
        others = f"if it is the root, add --root {number}; {others}"
    if options.directed and (is_vertex or number < 2):
        return None, f", and {number} as no limit on the diameter; --max-diameter {number} sets one"
    if number < min(2, size - 1):
        return None, f", and ignored {number}, which is too small for a diameter; {others}"
    return number, f", diameter at most {number}; {others}"


def _below_one_count(table: Table, number: int, options: Options) -> Parts | None:
    """Read edges below the number of vertices, or of edges."""
    line = table.line(0)
    body = table[1:]
    _refuse_gal(body, number, line)
    if not len(body) or body.widths.min() < 2:
        return None
    ends = _ends(body)
    if _fits(ends, number) and (number != len(body) or len(ends) == number):
        options.allow(vertices=number, line=line)
        return _edges(body, options).numbered(number, int(0 not in ends), options, None)
    if number == len(body) and _fits(ends, number) and options.header is None:
        notify(
            f"took line {line} as the number of edges; for vertices, write `{number} {number}` "
            "there"
        )
    if number == len(body) or number == len(body.columns(0, 1).distinct()[0]):
        return _edges(body, options).labelled(options)
    return None


def _spatial_weights(table: Table, size: int, options: Options) -> Parts:
    """Read GeoDa's .gwt, whose header is `0 n layer key`. Its labels may be anything."""
    line = table.line(0)
    body = table[1:]
    _refuse_gal(body, size, line)
    options.allow(vertices=size, line=line)
    return with_islands(Edges.of(body).labelled(options), size, line).noting(format="GWT")


def with_islands(parts: Parts, size: int, line: int) -> Parts:
    """Add vertices without edges, until there are as many as this line declares."""
    missing = size - len(parts.labels)
    if missing < 0:
        cause = f"this declares {plural(size, 'vertex')}, but the edges have more"
        raise InputError(cause, line=line)
    return replace(parts, labels=parts.labels + tuple(f"island {k + 1}" for k in range(missing)))


def _refuse_gal(body: Table, size: int, line: int) -> None:
    """A .gal file has a row `id k` for each vertex, and then a row of its k neighbours."""
    at = 0
    seen = set()
    while at < len(body) and len(fields := body.row(at)) == 2 and fields[0] not in seen:
        seen.add(fields[0])
        if (count := whole_number(fields[1])) and (
            at + 1 == len(body) or body.widths[at + 1] != count
        ):
            return
        at += 2 if count else 1
    if at == len(body) > size == len(seen):
        raise InputError(
            "this looks like GeoDa's GAL, which is not supported; export GWT or CSV", line=line
        )


def _ends(rows: Table) -> Indices:
    """Return the distinct numbers in the first two columns. Any other text is negative."""
    return ascending(whole_numbers(rows.columns(0, 1)))


def _fits(ends: Indices, size: int) -> bool:
    """Tell whether these are vertices 0..size-1, or 1..size."""
    return bool(len(ends) and ends[0] >= 0 and int(ends[-1]) <= size - (int(ends[0]) == 0))


def _are_terminals(rows: Table) -> bool:
    """OR-Library's Steiner files end with a count on a line of its own, and that many vertices."""
    if rows.widths[0] != 1:
        return False
    numbers = list(map(whole_number, " ".join(rows[1:].cells().tolist()).split()))
    return whole_number(rows.row(0)[0]) == len(numbers) and min(numbers, default=0) >= 0


def _degree_limits(body: Table, rest: Table, size: int) -> list[int] | None:
    """Weighted edges may be followed by a row `vertex limit` for each vertex."""
    if len(rest) != size or not size or np.any(rest.widths != 2) or np.any(body.widths != 3):
        return None
    vertices, limits = (whole_numbers(rest.column(k)) for k in (0, 1))
    if limits.min() < 0 or vertices.min() not in (0, 1) or np.any(np.diff(np.sort(vertices)) != 1):
        return None
    return limits[np.argsort(vertices)].tolist()
