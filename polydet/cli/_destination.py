"""Where a result goes and in which form: `--json`, `--csv` and `-o`."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from polydet.base._errors import InputError

# The flags that name an input.
_INPUTS = ("file", "matrix", "b", "claim")


def add_output(parser: argparse.ArgumentParser) -> Any:
    """Add the flags for the output, and return their group."""
    group = parser.add_argument_group("the output")
    add = group.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="Print everything, as JSON.")
    add("--csv", action="store_true", help="Print everything, as CSV.")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="Save everything there: as JSON, or as CSV for .csv."
    )
    return group


def prepare(flags: argparse.Namespace) -> None:
    """Fail before the work, if the result could not be saved after it."""
    path = getattr(flags, "output", None)
    if path is None:
        return
    if not (flags.json or flags.csv):
        flags.csv = path.lower().endswith(".csv")
        flags.json = not flags.csv
    if path == "-":
        return

    from polydet.base._atomic import check_writable

    for source in filter(None, (getattr(flags, name, None) for name in _INPUTS)):
        if os.path.isfile(path) and os.path.isfile(source) and os.path.samefile(path, source):
            raise InputError(f"{path} is the input, so name another file for the output")
    check_writable(path)


@contextmanager
def saved(flags: argparse.Namespace) -> Iterator[None]:
    """Send what is printed inside the block to the output file, if there is one."""
    if flags.output in (None, "-"):
        yield
        return

    from polydet.base._atomic import writing_text

    with writing_text(flags.output) as stream, redirect_stdout(stream):
        yield
