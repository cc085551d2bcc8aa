"""Reading a claim: another program's answer, as a number, a mapping, JSON or text."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from polydet.base._errors import InputError, located
from polydet.matrices._context import Context
from polydet.matrices.text._parsing import parse_polynomial
from polydet.rings._numbers import Exact, exact, parse_number, quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._scalars import exactly, scalar
from polydet.trees._distribution import WeightDistribution, WeightRange

_SEPARATOR = re.compile(r"[\s,;:]+")
_NUMBER = re.compile(r"[-+]?\.?\d[-+\d.eE/]*|[-+]?(nan|inf\w*)", re.IGNORECASE)


@dataclass(frozen=True)
class Claim:
    """Exact values by exponent, without zeros. A float stands for its exact binary value."""

    terms: dict[Exact, Any]
    is_total: bool = False  # One number, at exponent 0.
    window: WeightRange = (None, None)


def as_claim(source: Any) -> Claim:
    if isinstance(source, Claim):
        return source
    if isinstance(source, str):
        return _parse(source)
    if isinstance(source, WeightDistribution):
        return Claim(source.terms(), window=source.window)
    if isinstance(source, Polynomial):
        return _of_pairs(source.terms().items())
    if isinstance(source, Mapping):
        return _of_pairs(source.items())
    if isinstance(source, Iterable):
        return _of_pairs(enumerate(source))
    return Claim(_of_pairs([(0, source)]).terms, is_total=True)


def _of_pairs(pairs: Iterable[tuple[Any, Any]], window: WeightRange = (None, None)) -> Claim:
    terms: dict[Exact, Any] = {}
    for key, value in pairs:
        _put(terms, key, value)
    return Claim({k: c for k, c in sorted(terms.items()) if c}, window=window)


def _put(terms: dict[Exact, Any], key: Any, value: Any) -> None:
    exponent = parse_number(key) if isinstance(key, str) else exact(key)
    if exponent in terms:
        raise InputError(f"{quoted(exponent)} stands twice")
    if isinstance(value, str) and value.endswith(("i", "j")):
        terms[exponent] = parse_polynomial(value, Context()).get(0, 0)
    else:
        terms[exponent] = parse_number(value) if isinstance(value, str) else exactly(scalar(value))


def load_json(text: str) -> Any:
    """Parse JSON, and leave every number as text."""
    try:
        return json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError) as error:
        cause = f"the JSON is malformed: {getattr(error, 'msg', 'it nests too deeply')}"
        raise InputError(cause, line=getattr(error, "lineno", None)) from None


def _parse(text: str) -> Claim:
    if text.lstrip().startswith(("{", "[")):
        return _of_json(load_json(text))
    rows = [
        (number, _SEPARATOR.split(line.replace('"', "").strip(" \t,;")))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    if len(rows) == 1 and len(only := rows[0][1]) == 1 and _NUMBER.fullmatch(only[0]):
        return as_claim(parse_number(only[0]))
    if rows and len(rows[0][1]) > 1 and all(word.isalpha() for word in rows[0][1]):
        header, rows = rows[0][1], rows[1:]
        if header[2:] == ["error"]:
            rows = [(number, fields[:2]) for number, fields in rows]
    elif rows and not all(map(_NUMBER.fullmatch, rows[0][1])):
        return _of_pairs(
            parse_polynomial(text.strip().removesuffix("(approximate)"), Context()).items()
        )
    terms: dict[Exact, Any] = {}
    for number, fields in rows:
        with located(line=number):
            if len(fields) != 2:
                raise InputError(f"expected `weight count`, but found {quoted(' '.join(fields))}")
            _put(terms, *fields)
    return _of_pairs(terms.items())


def _of_json(value: Any) -> Claim:
    if isinstance(value, list):
        return _of_pairs(enumerate(value))
    terms = value.get("counts", value.get("terms", None if "total" in value else value))
    if terms is None:
        return Claim(_of_pairs([(0, value["total"])]).terms, is_total=True)
    ends = value.get("window", [None, None])
    if not isinstance(terms, dict) or not isinstance(ends, list) or len(ends) != 2:
        raise InputError("expected `counts` or `terms` to map exponents to numbers")
    low, high = (None if end is None else parse_number(str(end)) for end in ends)
    return _of_pairs(terms.items(), (low, high))
