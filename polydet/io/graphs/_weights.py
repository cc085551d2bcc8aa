"""Which field of a file holds the weights, and what numbers its texts mean."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from polydet.base._arrays import Integers
from polydet.base._errors import InputError, PolydetError
from polydet.base._notices import notify
from polydet.graphs._graph import common_scale
from polydet.io.graphs._options import USUAL, Options
from polydet.rings._numbers import parse_number, quoted

_WEIGHT_NAMES = re.compile(r"(edge)?(weight|w|wt|cost|length|len|distance|dist|value|count)s?")
_OTHER_NAMES = re.compile(r"|(edge)?(id|key|index|label|name|type)|time(stamp|set)?|unnamed\d*")

# Anything that could be meant as a number, in any locale.
_NUMERIC = re.compile(r"[+\-−–]?[.,]?\d[\d.,/'’\s]*([eE][+\-−]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}(['’\s]\d{3})+([.,]\d*)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def plain_name(name: str) -> str:
    """A field's name without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.split(r"[(\[]", name)[0]).casefold()


def is_weight_name(name: str) -> bool:
    return bool(_WEIGHT_NAMES.fullmatch(plain_name(name)))


def choose_field(names: Sequence[str], numeric: Collection[str], options: Options) -> str | None:
    """The field with the weights, among `names`, of which some are `numeric`. None if none has."""
    if options.weight is None:
        return None
    wanted = str(options.weight)
    found = [name for name in names if name == wanted]
    found = found or [name for name in names if plain_name(name) == plain_name(wanted)]
    if not found and wanted != USUAL:
        raise InputError(
            f"there is no weight {quoted(wanted)}, only {_listed(names) or 'the ends'}"
        )
    found = found or list(filter(is_weight_name, names))
    if not found:
        found = [n for n in names if n in numeric and not _OTHER_NAMES.fullmatch(plain_name(n))]
        if len(found) == 1:
            notify(f"took {quoted(found[0])} as the weight; --unweighted would ignore it")
        elif names and not found:
            notify(f"found no weights among {_listed(names)}, so every edge has weight 1")
    if len(found) > 1:
        raise InputError(
            f"any of {_listed(found)} could be the weight; use --weight or --unweighted"
        )
    return found[0] if found else None


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (", …" if len(names) > 8 else "")


def read_weights(
    texts: Sequence[str], lines: Sequence[int], options: Options, *, continental: bool = False
) -> tuple[Integers, int]:
    """Integers and their common denominator. An empty text is a missing weight.

    In a `continental` file 1.234 could be a thousand and more, as 1,234 could in any.
    """
    if options.weight is None or not any(texts):
        return np.ones(len(texts), dtype=np.int64), 1
    positions = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    numbers, text = [], ""
    try:
        mark, text = _decimal_mark(positions, options.decimal, continental)
        if text:
            raise InputError(
                f"{quoted(text)} could have a decimal mark or a thousands separator; "
                "settle it with --decimal . or --decimal ,"
            )
        for text in positions:
            plain = text.isascii() and text.isdigit() and len(text) < 100
            numbers.append(int(text) if plain else _number(text, mark))
    except PolydetError as error:
        error.line = lines[texts.index(text)]
        raise
    whole, scale = common_scale(numbers)
    return whole[np.fromiter(map(positions.__getitem__, texts), np.int64, len(texts))], scale


def _decimal_mark(texts: Iterable[str], given: str | None, continental: bool) -> tuple[str, str]:
    """The decimal mark, and a text that is ambiguous for want of any that settles it."""
    if given:
        return given, ""
    doubtful = ""
    for text in texts:
        if not text.isdigit() and is_numeric(text) and (at := max(map(text.rfind, ".,"))) >= 0:
            mark = text[at]
            if not _GROUPED[mark].fullmatch(text):
                return mark, ""
            if text.count(mark) > 1:
                return _OTHER[mark], ""
            doubtful = doubtful or (text if mark == "," or continental else "")
    return ".", doubtful


def _number(text: str, mark: str) -> object:
    if not text:
        raise InputError("this edge has no weight, although others have one")
    plain = text.replace("−", "-").replace("–", "-")
    if _SPACED.fullmatch(plain):
        plain = re.sub(r"['’\s]", "", plain)
    whole, point, rest = plain.partition(mark)
    if _GROUPED[_OTHER[mark]].fullmatch(whole):
        whole = whole.replace(_OTHER[mark], "")
    if is_numeric(text) and _OTHER[mark] in whole + rest:
        raise InputError(f"the weight {quoted(text)} does not fit the decimal mark {mark!r}")
    try:
        return parse_number(whole + "." * len(point) + rest)
    except InputError:
        raise InputError(f"the weight {quoted(text)} is not a finite number") from None
