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
from polydet.storage._json import write_object

Item = TypeVar("Item")

# With a summary and a header, this many rows fit a screen of 24 lines.
SCREEN_ROWS = 13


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
    """A label that a spreadsheet will not take for a formula."""
    text = str(label)
    return (
        "'" + text
        if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")
        else text
    )


def as_shown(label: Any) -> str:
    """A label for a terminal: short, and with control characters escaped."""
    text = str(label)
    return shortened(text if text.isprintable() else repr(text), 22)


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Lines end in LF. The writer is told CR LF, so that it quotes a cell with either."""
    lines = SimpleNamespace(write=lambda line: sys.stdout.write(line[:-2] + "\n"))
    csv.writer(lines, lineterminator="\r\n").writerows(chain([header], rows))


def write_record(
    options: argparse.Namespace, full: Mapping[str, Any], brief: Mapping[str, str]
) -> None:
    """A few named values, in whichever form was asked for."""
    if options.json:
        write_json(full)
    elif options.csv:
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
    """The items as rows. Of too many for a screen, only the first and the last are shown."""
    tail = SCREEN_ROWS // 3
    hidden = len(items) - (SCREEN_ROWS - 1) if len(items) > SCREEN_ROWS else 0
    shown = [*items[: SCREEN_ROWS - 1 - tail], *items[-tail:]] if hidden else items
    rows = [header, *map(cells, shown)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    if hidden:
        lines.insert(-tail, f"{'…':>{widths[0]}}  {hidden:,} more; --csv and --json give all")
    print("", *lines, sep="\n")
