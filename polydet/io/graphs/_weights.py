"""The numbers that the texts of a file mean, in any locale."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError, PolydetError
from polydet.graphs._column import Column, common_scale
from polydet.graphs._names import USUAL
from polydet.io.graphs._cells import Cells
from polydet.io.graphs._options import Options
from polydet.rings._numbers import parse_number, quoted

# Anything that could be meant as a number, in any locale.
_NUMERIC = re.compile(r"[+\-−–]?[.,]?\d[\d.,/'’\s]*([eE][+\-−]?\d+|(?<=[.\d])[dD][+-]\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}(['’\s]\d{3})+([.,]\d*)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text))


def read_weights(cells: Cells, options: Options, *, continental: bool = False) -> Column:
    """An empty cell is a missing weight. If all are empty, every weight is 1.

    In a `continental` file 1.234 could be a thousand and more, as 1,234 could in any.
    """
    if options.weight is None or not cells.codes.any():
        return Column(np.ones(len(cells), dtype=np.int64))
    (texts, which), numbers, text = cells.distinct(), [], ""
    try:
        mark, text = _decimal_mark(texts, options.decimal, continental)
        if text:
            raise InputError(
                f"{quoted(text)} could have a decimal mark or a thousands separator; "
                "settle it with --decimal . or --decimal ,"
            )
        for text in texts:
            plain = text.isascii() and text.isdigit() and len(text) < 100
            numbers.append(int(text) if plain else _number(text, mark))
    except PolydetError as error:
        error.line = int(cells.lines[np.argmax(which == texts.index(text))])
        raise
    whole, scale = common_scale(numbers)
    return Column(whole[which], scale, scale > 1 and not any("/" in text for text in texts))


class TextColumn(Column):
    """A further column of a file. It is parsed, and may fail, only if a user asks for it."""

    def __init__(self, cells: Cells, options: Options, continental: bool) -> None:
        self._arguments, self._ties_checked = (
            (cells, replace(options, weight=USUAL), continental),
            False,
        )

    @cached_property
    def _parsed(self) -> Column:
        cells, options, continental = self._arguments
        return read_weights(cells, options, continental=continental)

    def __getattr__(self, name: str) -> Any:
        if name in ("_values", "_scale", "_decimals"):
            return getattr(self._parsed, name)
        raise AttributeError(name)

    def select(self, edges: Array) -> Column:
        cells, options, continental = self._arguments
        return TextColumn(cells[edges], options, continental)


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
    plain = re.sub(r"\s+#.*", "", text).replace("−", "-").replace("–", "-")
    plain = (
        re.sub(r"(?<=[\d.])[dD](?=[+-]?\d+$)", "e", plain) if mark in plain else plain
    )  # Fortran's.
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
