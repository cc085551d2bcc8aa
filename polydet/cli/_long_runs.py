"""`--checkpoint`, `--scheduler` and `-o`, for the commands that can take hours."""

import argparse
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from typing import Any

from polydet.base._errors import InputError
from polydet.cli import _flags


def add_long_runs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("long runs").add_argument
    add("-o", "--output", metavar="FILE", help="save everything there: as JSON, or CSV for .csv")
    add("--checkpoint", metavar="DIR", help="keep finished work there, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="do the work on this Dask cluster")


def prepare(options: argparse.Namespace, source: str) -> None:
    """Fail before the work, if the result could not be saved after it."""
    if (path := options.output) is None:
        return
    from polydet.base._atomic import check_writable

    if not (options.json or options.csv):
        options.csv = path.lower().endswith(".csv")
        options.json = not options.csv
    if path == "-":
        return
    if os.path.isfile(path) and os.path.isfile(source) and os.path.samefile(path, source):
        raise InputError(f"{path} is the input, so name another file for the output")
    check_writable(path)


@contextmanager
def work_of(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The arguments that say how to run, with a connection to the scheduler if one is named."""
    connection: AbstractContextManager[Any] = nullcontext()
    if options.scheduler is not None:
        from polydet.runtime._dask import connected

        connection = connected(options.scheduler)
    with connection as client:
        yield _flags.work_of(options) | {"checkpoint": options.checkpoint, "executor": client}


@contextmanager
def saved(options: argparse.Namespace) -> Iterator[None]:
    """What is printed inside goes to the output file, if there is one."""
    if options.output in (None, "-"):
        yield
        return
    from polydet.base._atomic import writing_text

    with writing_text(options.output) as stream, redirect_stdout(stream):
        yield
