"""Writing results: JSON and CSV for programs, tables for people."""

import argparse
import csv
import logging
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from types import SimpleNamespace
from typing import Any, TypeVar

from polydet.base._notices import LOGGER
from polydet.base._words import shortened
from polydet.storage._json import write_object

Item = TypeVar("Item")

# With a summary and a header, this many rows fit a screen of 24 lines.
SCREEN_ROWS = 13
# No column is cut to less.
_NARROWEST = 8


class DifferenceFound(Exception):
    """A verification has printed what it found, and the exit status must say so."""


def print_notice(message: str) -> None:
    print(f"polydet: {message}", file=sys.stderr)


@contextmanager
def notices_shown() -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("polydet: %(message)s"))
    LOGGER.addHandler(handler)
    try:
        yield
    finally:
        LOGGER.removeHandler(handler)


def write_json(fields: Mapping[str, Any]) -> None:
    write_object(fields, sys.stdout)


def as_cell(label: Any) -> str:
    """Return a label that a spreadsheet will not take for a formula."""
    text = str(label)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")
    return "'" + text if is_formula else text


def as_shown(label: Any) -> str:
    """A label for a terminal: short, and with control characters escaped."""
    text = str(label)
    return shortened(text if text.isprintable() else repr(text), 22)


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Lines end in LF. The writer is told CR LF, so that it quotes a cell with either."""
    lines = SimpleNamespace(write=lambda line: sys.stdout.write(line[:-2] + "\n"))
    csv.writer(lines, lineterminator="\r\n").writerows(chain([header], rows))


def write_record(
    flags: argparse.Namespace, full: Mapping[str, Any], brief: Mapping[str, str]
) -> None:
    """Write a few named values, in the form that the flags ask for."""
    if flags.json:
        write_json(full)
    elif flags.csv:
        write_csv(list(full), [list(full.values())])
    else:
        print_fields(brief)


def screen_width() -> int:
    return shutil.get_terminal_size().columns


def print_fields(fields: Mapping[str, str]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        print(f"{name:<{width}}  {value}")


def print_table(
    header: Sequence[str], items: Sequence[Item], cells: Callable[[Item], Sequence[str]]
) -> None:
    """Print a row for each item, or if they would not fit a screen for the first and the last."""
    tail = SCREEN_ROWS // 3
    hidden = len(items) - (SCREEN_ROWS - 1) if len(items) > SCREEN_ROWS else 0
    shown = [*items[: SCREEN_ROWS - 1 - tail], *items[-tail:]] if hidden else items
    rows = [header, *map(cells, shown)]
    natural = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths = _fitted(natural)
    lines = [
        "  ".join(shortened(cell, w).rjust(w) for cell, w in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]
    if hidden:
        lines.insert(-tail, f"{'…':>{widths[0]}}  {hidden:,} more; --csv and --json give all")
    elif widths != natural:
        lines.append("--csv and --json give the values in full")
    print("", *lines, sep="\n")


def _fitted(widths: list[int]) -> list[int]:
    """Narrow the widest columns, until a line fits the screen."""
    room = screen_width() - 2 * (len(widths) - 1)
    cap = min(max(widths, default=0), room)
    while cap > _NARROWEST and sum(min(width, cap) for width in widths) > room:
        cap -= 1
    return [min(width, max(cap, _NARROWEST)) for width in widths]


def print_within_screen(text: str, what: str) -> None:
    """Print a long text, or its start and a remark on how to get the rest."""
    room = SCREEN_ROWS * screen_width()
    print(shortened(text, room))
    if len(text) > room:
        print(f"this is the start of {what}; --json, --csv and -o give all")
