"""Writing JSON a line at a time, and reading its fields with errors that name them."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TextIO, TypeVar

from polydet.base._errors import InputError, LimitError
from polydet.rings._numbers import Exact, parse_integer, parse_number, quoted, to_text

Value = TypeVar("Value")

FORMAT, VERSION = "polydet result", 1


def heading(kind: str) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "kind": kind}


def write_object(fields: Mapping[str, Any], stream: TextIO) -> None:
    """A value that is an iterator of pairs is streamed as a nested object."""
    for position, (key, value) in enumerate(fields.items()):
        stream.write(f"{',' if position else '{'}\n  {json.dumps(key)}: ")
        if isinstance(value, Iterator):
            lines = (f"{json.dumps(name)}: {json.dumps(item)}" for name, item in value)
            _write_lines("{}", lines, stream)
        elif isinstance(value, list) and value and isinstance(value[0], dict | list | tuple):
            _write_lines("[]", map(json.dumps, value), stream)
        else:
            stream.write(json.dumps(value))
    stream.write("\n}\n")


def _write_lines(brackets: str, lines: Iterable[str], stream: TextIO) -> None:
    stream.write(brackets[0])
    closing = brackets[1]
    for position, line in enumerate(lines):
        stream.write(f"{',' if position else ''}\n    {line}")
        closing = "\n  " + brackets[1]
    stream.write(closing)


def text_of(number: Exact | None) -> str | None:
    return None if number is None else to_text(number)


def number_of(text: str | None) -> Exact | None:
    return None if text is None else parse_number(text)


def json_weight(weight: Exact) -> int | float | str:
    """A JSON number if every reader gets it right, and otherwise a string."""
    text = to_text(weight)
    if len(text) > 15 or "/" in text:
        return text
    return weight if isinstance(weight, int) else float(text)


def parse_object(text: str) -> "Fields":
    try:
        value = json.loads(text, parse_int=parse_integer, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"this is not a whole saved result: {error.msg}"
        raise InputError(cause, line=error.lineno, column=error.colno) from None
    except RecursionError:
        raise InputError("this is not a saved result: it nests too deeply") from None
    return Fields(value if isinstance(value, dict) else {})


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {quoted(key)} stands twice")
        result[key] = value
    return result


class Fields(dict[str, Any]):
    def take(self, key: str, convert: Callable[[Any], Value]) -> Value:
        if key not in self:
            raise InputError(f"the key {key!r} is missing")
        try:
            return convert(self[key])
        except (InputError, LimitError) as error:
            raise type(error)(f"in {key!r}: {error}") from None
        except (
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            ArithmeticError,
            RecursionError,
        ):
            raise InputError(f"the value of {key!r} is malformed") from None

    def take_optional(self, key: str, convert: Callable[[Any], Value]) -> Value | None:
        """Read a key that may be null or absent."""
        return None if self.get(key) is None else self.take(key, convert)


def by_number(convert: Callable[[Any], Value]) -> Callable[[Any], dict[Any, Value]]:
    """A converter for an object whose keys are exact numbers. It sorts them."""

    def converted(items: dict[str, Any]) -> dict[Any, Value]:
        result = {parse_number(key): convert(value) for key, value in items.items()}
        if len(result) < len(items):
            raise InputError("two keys are the same number")
        return dict(sorted(result.items()))

    return converted


def whole(text: str) -> int:
    if not isinstance(number := parse_number(text), int):
        raise InputError(f"{quoted(text)} is not a whole number")
    return number
