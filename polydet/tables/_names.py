"""The names of columns, whatever their spelling."""

import re
from collections.abc import Sequence
from typing import Any

from polydet.base._errors import InputError
from polydet.rings._numbers import quoted

_TOTAL = re.compile(r"(grand)?(total|sum|summe|gesamt|somme|totale?|totaal|suma|all)s?")


def plain_name(name: str) -> str:
    """Return a name without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.split(r"[(\[]", name)[0]).casefold()


def is_total_name(name: str) -> bool:
    return bool(_TOTAL.fullmatch(plain_name(name)))


def is_index_name(name: str) -> bool:
    """Tell whether pandas or R gives this name, or none, to the labels of a frame's rows."""
    return bool(re.fullmatch(r"|Unnamed: \d+|index|level_\d|__index_level_\d__", name))


def are_counted(names: Sequence[str]) -> bool:
    """Tell whether the names are 0, 1, 2 and so on, or the same from 1."""
    return any(list(names) == [str(base + k) for k in range(len(names))] for base in (0, 1))


def find_name(wanted: str, names: Sequence[str]) -> list[str]:
    """Return the names that equal `wanted`, or else those that differ only in spelling."""
    exact = [name for name in names if name == wanted]
    return exact or [name for name in names if plain_name(name) == plain_name(wanted) != ""]


def column_number(given: str | int | None, names: Sequence[str]) -> int | None:
    """Return the position from 0, if the user has given a column by its number from 1."""
    is_name = isinstance(given, str) and given in names
    if is_name or not re.fullmatch(r"-?[0-9]{1,9}", str(given)):
        return None
    number = int(str(given))
    if not 1 <= number <= (len(names) or number):
        raise InputError(f"there is no column {number}; columns count from 1")
    return number - 1


def find_column(given: str | int, names: Sequence[str]) -> int:
    """Return the position of the column that the user has given by its name or its number."""
    number = column_number(given, names)
    if number is not None:
        return number
    found = find_name(str(given), names)
    if len(found) == 1:
        return names.index(found[0])
    if not any(names):
        raise InputError(f"no header names a column {quoted(given)}; give its number instead")
    how = "several columns are" if found else "no column is"
    raise InputError(f"{how} named {quoted(given)}; the header has {listed(names)}")


def column_title(k: int, names: Sequence[str]) -> str:
    """Name a column in a message."""
    return quoted(names[k]) if k < len(names) and names[k] else f"column {k + 1}"


def listed(names: Sequence[Any]) -> str:
    shown = ", ".join(map(quoted, names[:8]))
    return f"{shown}, …" if len(names) > 8 else shown
