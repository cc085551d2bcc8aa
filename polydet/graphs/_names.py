"""The usual names for ends, weights and coordinates, in files, frames and attributes."""

import re
from collections.abc import Sequence

from polydet.tables._names import plain_name

# The default for `weight`: whichever column or attribute has one of the usual names.
USUAL = "weight"

_NOUN = "(node|vertex|city|bus|station|zone|name)?"
_TAIL = re.compile(
    rf"{_NOUN}(source|from|src|origin|start|tail){_NOUN}(id)?|(node|vertex|id|v|n)[1a]|[ui]"
)
_HEAD = re.compile(
    rf"{_NOUN}(target|to|dst|dest|destination|end|head){_NOUN}(id)?|(node|vertex|id|v|n)[2b]|[vj]"
)

# Failing those, the ends are the only two names that differ just by one of these pairs.
_PAIRS = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("origin", "dest")),
    *(("origin", "destination"), ("init", "term"), ("parent", "child"), ("start", "end")),
    *(("f", "t"), ("0", "1"), ("1", "2"), ("a", "b")),
)
_NOT_VERTICES = re.compile(r"|x|y|z|lat\w*|lon\w*|\w*(time|date|year)")

_WEIGHT = re.compile(r"(edge)?(weight|w|wt|cost|length|len|distance|dist|value|count)s?")
_IDENTIFIER = re.compile(
    r"(edge)?(id|key|index|label|name|type)|(su|f|g|u|osm|object)id|unnamed\d*|networkxkey"
)
_COORDINATE = re.compile(r"[xyz](coord\w*)?|lat(itude)?|lo?ng?|longitude|easting|northing")


def is_identifier_name(name: str) -> bool:
    """Tell whether the numbers in a column of this name identify its rows, and measure nothing."""
    return bool(_IDENTIFIER.fullmatch(plain_name(name)) or re.search(r"^#?$|[ _.]id$", name, re.I))


def is_coordinate_name(name: str) -> bool:
    return bool(_COORDINATE.fullmatch(plain_name(name)))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the two columns whose names say that they hold the ends of the edges."""
    return usual_ends(names) or paired_ends(names)


def is_weight_name(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(plain_name(name)))


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the first columns with the usual names for the two ends."""
    tails, heads = end_candidates(names)
    return (tails[0], heads[0]) if tails and heads else None


def end_candidates(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """Return the columns with the best of the usual names for the tail, and for the head."""
    plain = list(map(plain_name, names))

    def best(pattern: re.Pattern[str]) -> list[int]:
        ranks = {k: _rank(name) for k, name in enumerate(plain) if pattern.fullmatch(name)}
        return [k for k, rank in ranks.items() if rank == min(ranks.values())]

    return best(_TAIL), best(_HEAD)


def _rank(name: str) -> int:
    """Prefer ids. `start` and `end` are often times, when better names stand beside them."""
    if name.endswith("id"):
        return 0
    return 2 if name in ("start", "end") or len(name) == 1 else 1


def paired_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the one pair of columns named like bus0 and bus1, or from_stop and to_stop."""
    plain = list(map(plain_name, names))
    for first, second in _PAIRS:
        found = []
        for k, name in enumerate(plain):
            for stem in {name.removeprefix(first), name.removesuffix(first)} - {name}:
                other = second + stem if name == first + stem else stem + second
                third = first in "01" and stem + str(int(second) + 1) in plain  # As in g1, g2, g3.
                excluded = _NOT_VERTICES.fullmatch(stem or first) or is_weight_name(stem)
                if other in plain and (stem or len(first) > 1) and not (third or excluded):
                    found.append((k, plain.index(other)))
        if found:
            return found[0] if len(found) == 1 else None
    return None
