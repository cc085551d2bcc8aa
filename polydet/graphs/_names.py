"""The usual names for the ends and the weight of an edge, in files, frames and attributes."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.rings._numbers import quoted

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
_NOT_WEIGHT = re.compile(
    r"|(edge)?(id|key|index|label|name|type)|time(stamp|set)?|unnamed\d*|networkxkey"
)


def plain_name(name: str) -> str:
    """A name without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.split(r"[(\[]", name)[0]).casefold()


def is_total_name(name: str) -> bool:
    pattern = r"(grand)?(total|sum|summe|gesamt|somme|totale?|totaal|suma|all)s?"
    return bool(re.fullmatch(pattern, plain_name(name)))


def is_weight_name(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(plain_name(name)))


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns with the usual names for the two ends. Of several, those that end in `id`."""
    plain = list(map(plain_name, names))

    def rank(k: int) -> int:
        """`start` and `end` are often times, when better names stand beside them."""
        name = plain[k]
        return 0 if name.endswith("id") else 2 if name in ("start", "end") or len(name) == 1 else 1

    tails, heads = (
        [k for k, name in enumerate(plain) if end.fullmatch(name)] for end in (_TAIL, _HEAD)
    )
    return (min(tails, key=rank), min(heads, key=rank)) if tails and heads else None


def paired_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns named like bus0 and bus1, or from_stop and to_stop, if there is one such pair."""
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


def find_name(wanted: str, names: Sequence[str]) -> list[str]:
    """The names that equal `wanted`, or failing that, those that differ only in spelling."""
    exact = [name for name in names if name == wanted]
    return exact or [name for name in names if plain_name(name) == plain_name(wanted) != ""]


def choose_weight(names: Sequence[str], numeric: Collection[str], wanted: Any) -> str | None:
    """The name that holds the weights, among `names`, of which some are `numeric`; or None."""
    if wanted is None:
        return None
    if not (found := find_name(str(wanted), names)) and wanted != USUAL:
        raise InputError(
            f"there is no weight {quoted(str(wanted))}, only {listed(names) or 'the ends'}"
        )
    found = found or list(filter(is_weight_name, names))
    # A usual name may have a unit, as in length_km.
    found = found or [n for n in names if n in numeric and is_weight_name(re.split("[ _.]", n)[0])]
    if not found:
        found = [n for n in names if n in numeric and not _NOT_WEIGHT.fullmatch(plain_name(n))]
        if len(found) == 1:
            notify(f"took {quoted(found[0])} as the weight; --unweighted would ignore it")
        elif names and not found:
            notify(f"found no weights among {listed(names)}, so every edge has weight 1")
    if len(found) > 1:
        raise InputError(
            f"any of {listed(found)} could be the weight; choose with --weight NAME or "
            "weight=, or use --unweighted"
        )
    return found[0] if found else None


def listed(names: Sequence[Any]) -> str:
    return ", ".join(map(quoted, names[:8])) + (", …" if len(names) > 8 else "")
