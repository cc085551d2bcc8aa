"""Edge lists whose first line is `n m`, or `n m D` with a limit on the diameter."""

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._graph import Parts
from polydet.io.graphs._building import Edges, counted, vertex_number
from polydet.io.graphs._options import Options
from polydet.io.graphs._table import Row


def read_if_declared(rows: list[Row], options: Options) -> Parts | None:
    """The graph, if the first row declares its size and the rest agrees. Otherwise None."""
    line, first = rows[0]
    if options.header is False or len(first) not in (2, 3) or min(map(vertex_number, first)) < 0:
        return None
    size, count, *diameter = map(vertex_number, first)
    body, rest = rows[1 : 1 + count], rows[1 + count :]
    could_be_edge = not options.header and all(len(fields) == len(first) for _, fields in rows)
    if not could_be_edge:
        options.allow(vertices=size, edges=count, line=line)
    elif count > size and len(body) != count and _fits(_ends(rows[1:1000]), size):
        notify(
            f"took line {line} as an edge; as a header, it would declare {counted(count, 'edge')}"
        )
    if len(body) < count or (rest and not _are_terminals(rest)):
        if could_be_edge or (len(first) == 3 and not options.header):
            return None
        raise InputError(
            f"as a header this declares {counted(count, 'edge')}, but {len(rows) - 1:,} lines "
            "follow; as an edge, it has no weight",
            line=line,
        )
    ends = _ends(body)
    if could_be_edge and not (body and _fits(ends, size)):
        return None
    if could_be_edge and count <= size and not (size == count == len(ends) and size in ends):
        cause = "this could be a header `n m` or an edge; settle it with --header or --no-header"
        raise InputError(cause, line=line)
    options.allow(vertices=size, line=line)
    edges, base = Edges(), int(0 not in ends)
    for number, fields in body:
        edges.add(number, fields)
    parts = edges.numbered(size, base, options, None)
    if not options.header:
        notify(
            f"took line {line} as a header: {size:,} vertices from {base}, {counted(count, 'edge')}"
            + "".join(f", diameter at most {limit}" for limit in diameter)
            + ("; if it is an edge, add --no-header" if could_be_edge else "")
        )
    return parts._replace(max_diameter=diameter[0] if diameter else None)


def _ends(rows: list[Row]) -> set[int]:
    return set(map(vertex_number, {end for _, fields in rows for end in fields[:2]}))


def _fits(ends: set[int], size: int) -> bool:
    """Whether these are vertices 0..size-1, or 1..size."""
    return bool(ends) and min(ends) >= 0 and max(ends) <= size - (0 in ends)


def _are_terminals(rows: list[Row]) -> bool:
    """OR-Library's Steiner files end with a count on a line of its own, and that many vertices."""
    count = rows[0][1]
    vertices = (word for _, fields in rows[1:] for word in " ".join(fields).split())
    if len(count) != 1:
        return False
    numbers = list(map(vertex_number, vertices))
    return vertex_number(count[0]) == len(numbers) and min(numbers, default=0) >= 0
