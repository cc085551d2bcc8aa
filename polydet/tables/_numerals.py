"""The numbers that cells mean. Text may be in any locale, and a typed number has none."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError, PolydetError
from polydet.rings._numbers import Exact, exact, parse_number, quoted
from polydet.tables._cells import Cells

NOT_WHOLE = -2
# What a spreadsheet shows for a failed formula. A workbook's reader adds the name of the cell.
FAULT = re.compile(r"#(N/A|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|ERROR)!|NAME\?|FORMULA\b).*")
WHOLE_FLOAT = re.compile(r"-?[0-9]{1,18}\.0+|-?[0-9](\.[0-9]{1,30})?[eE]\+[01][0-9]")
BOOLEANS = {"true": 1, "false": 0}

_NUMERIC = re.compile(
    r"[+\-−–]?[.,]?\d[\d.,/'’\s]*([eE][+\-−]?\d+|(?<=[.\d])[dD][+-]\d+)?|" + FAULT.pattern
)
_SPACED = re.compile(r"[+-]?\d{1,3}(['’\s]\d{3})+([.,]\d*)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[+-]?\d+$)")
_OTHER = {".": ",", ",": "."}


def is_numeric(text: str) -> bool:
    """Tell whether a text could be meant as a number, in any locale."""
    return bool(_NUMERIC.fullmatch(text))


def whole_number(text: str) -> int:
    """Return the whole number from 0 up that a text means, or `NOT_WHOLE`."""
    if text.isascii() and text.isdigit() and len(text) < 600:
        return int(text)
    number = parse_number(text) if WHOLE_FLOAT.fullmatch(text) else None
    return number if isinstance(number, int) and number >= 0 else NOT_WHOLE


def whole_numbers(cells: Cells) -> Indices:
    return cells.mapped(lambda text: min(whole_number(text), 2**62), np.int64)


def read_count(text: str, what: str, line: int) -> int:
    number = whole_number(text)
    if number < 0:
        raise InputError(f"expected {what}, but found {quoted(text)}", line=line)
    return number


def require_no_fault(text: str, line: int | None = None) -> None:
    if text.startswith("#FORMULA "):
        cause = f"{text.removeprefix('#FORMULA ')}; let a spreadsheet compute and save it"
        raise InputError(f"a formula has {cause}", line=line)
    if FAULT.fullmatch(text):
        raise InputError(f"{quoted(text)} is a spreadsheet's error, and no value", line=line)


def read_numbers(
    values: list[Any], which: Indices, cells: Cells, decimal: str | None, continental: bool
) -> list[Exact]:
    """Return the exact number for each of the distinct `values` of some cells.

    In a `continental` table the text 1.234 could be a thousand and more, as 1,234 could in any.
    """
    texts = (value for value in values if isinstance(value, str))
    mark, ambiguous = (decimal, "") if decimal else _decimal_mark(texts, continental)
    numbers: list[Exact] = []
    try:
        for value in values:
            if not isinstance(value, str):
                numbers.append(_typed_number(value))
            elif value.isascii() and value.isdigit() and len(value) < 100:
                numbers.append(int(value))
            elif ambiguous and value == ambiguous:
                raise AmbiguousMarkError(
                    f"{quoted(value)} could have a decimal mark or a thousands separator"
                )
            else:
                numbers.append(_written_number(value.strip(), mark))
    except PolydetError as error:
        error.line = int(cells.lines[np.argmax(which == len(numbers))])
        raise
    return numbers


class AmbiguousMarkError(InputError):
    """No number in a column settles which mark is the decimal one."""


def _decimal_mark(texts: Iterable[str], continental: bool) -> tuple[str, str]:
    """Return the decimal mark, and a text that is ambiguous for want of any that settles it."""
    ambiguous = ""
    for text in texts:
        at = -1 if text.isdigit() else max(text.rfind("."), text.rfind(","))
        if at < 0 or not is_numeric(text):
            continue
        mark = text[at]
        if not _GROUPED[mark].fullmatch(text):
            return mark, ""
        if text.count(mark) > 1:
            return _OTHER[mark], ""
        if not ambiguous and (mark == "," or continental):
            ambiguous = text
    return ".", ambiguous


def _typed_number(value: Any) -> Exact:
    if value is None:
        raise InputError("this edge has no weight, although others have one")
    try:
        return exact(value)
    except InputError:
        raise InputError(f"the weight {quoted(value)} is not a finite number") from None


def _written_number(text: str, mark: str) -> Exact:
    if not text:
        return _typed_number(None)
    if text.lower() in BOOLEANS:
        return BOOLEANS[text.lower()]
    plain = text.replace("−", "-").replace("–", "-")
    if "#" in plain:
        require_no_fault(text)
        plain = re.sub(r"\s+#.*", "", plain)
    if mark in plain:
        plain = _FORTRAN_EXPONENT.sub("e", plain)
    if _SPACED.fullmatch(plain):
        plain = re.sub(r"['’\s]", "", plain)
    whole, point, rest = plain.partition(mark)
    grouping = _OTHER[mark]
    if _GROUPED[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    if grouping in whole + rest and is_numeric(text):
        raise InputError(f"the weight {quoted(text)} does not fit the decimal mark {mark!r}")
    try:
        return parse_number(f"{whole}.{rest}" if point else whole)
    except InputError:
        raise InputError(f"the weight {quoted(text)} is not a finite number") from None
