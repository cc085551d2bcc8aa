"""The labels of vertices, from the texts of a file or the values in a frame."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from polydet.base._errors import InputError
from polydet.base._notices import held_notices, notify
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import parse_number, quoted
from polydet.tables._cells import Cells
from polydet.tables._numerals import WHOLE_FLOAT, require_no_fault

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
# What R, pandas and databases write for a missing value.
_MISSING = ("NA", "N/A", "n/a", "<NA>", "NaN", "nan", "inf", "Inf", "NULL", "null", "None")


def as_labels(texts: Sequence[str]) -> Sequence[Hashable]:
    """Return integers if all texts are, and otherwise text without differences that are unseen."""
    cleaned = [
        text if text.isascii() else unicodedata.normalize("NFC", text).strip("\u200b")
        for text in texts
    ]
    if all(_INTEGER.fullmatch(text) or WHOLE_FLOAT.fullmatch(text) for text in cleaned):
        numbers = [int(text) if text.isdigit() else parse_number(text) for text in cleaned]
        if all(isinstance(number, int) for number in numbers):
            if len(set(numbers)) < len(set(cleaned)):
                notify("took labels such as 1 and 1.0 as the same vertex")
            return numbers
    joined = "\n".join(["", *cleaned, ""])
    if "\n#" in joined:
        for text in cleaned:
            require_no_fault(text)
    for word in _MISSING:
        if f"\n{word}\n" in joined:
            notify(f"took {word!r} as a vertex; if it marks a missing end, remove those edges")
    one_case = joined.isascii() and joined in (joined.lower(), joined.upper())
    if not one_case or any(odd in joined for odd in ("\n0", ".\n", "\x1b")):
        _notify_of_lookalikes(cleaned)
    return cleaned


def _notify_of_lookalikes(texts: Sequence[str]) -> None:
    """Say if two labels differ only in case, leading zeros, a final dot or terminal colours."""
    spellings: dict[str, str] = {}
    for text in texts:
        outline = text if text.isascii() else unicodedata.normalize("NFKC", text)
        if "\x1b" in outline:
            outline = _COLOUR.sub("", outline)
        other = spellings.setdefault(outline.casefold().rstrip(".").lstrip("0"), text)
        if other != text:
            notify(f"took the labels {quoted(other)} and {quoted(text)} as different vertices")
            return


def distinct_labels(*candidates: Sequence[str]) -> Sequence[Hashable]:
    """Return labels from the first candidate that gives each vertex its own. The last one must.

    These vertices are declared one by one, so labels that look alike need no notice.
    """
    for texts in candidates:
        with held_notices():
            labels = as_labels(texts)
        if len(set(labels)) == len(texts):
            return labels
    return candidates[-1]


def declared_labels(cells: Cells, options: Options) -> Sequence[Hashable]:
    """Return a label for each of some distinct cells."""
    if options.is_file or cells.values is None:
        return distinct_labels(cells.tolist())
    return hashable(cells.values.tolist())


def hashable(labels: list[Hashable]) -> list[Hashable]:
    try:
        set(labels)
    except TypeError:
        raise InputError("a label is not hashable") from None
    return labels
