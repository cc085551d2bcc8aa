"""The errors that polydet raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class PolydetError(Exception):
    """The base of every error that polydet raises.

    Attributes:
        file: The file at fault, or None.
        line: The line at fault, counted from 1, or None.
        column: The column at fault, counted from 1, or None.
    """

    def __init__(self, cause: str, *, line: int | None = None, column: int | None = None) -> None:
        super().__init__(cause)
        self.file: str | None = None
        self.line = line
        self.column = column

    def __str__(self) -> str:
        parts = (
            self.file,
            self.line and f"line {self.line}",
            self.column and f"column {self.column}",
        )
        place = ", ".join(part for part in parts if part)
        return f"{place}: {super().__str__()}" if place else super().__str__()


class InputError(PolydetError, ValueError):
    """The input is malformed, or the question makes no sense for it."""


class NoTreesError(InputError):
    """No spanning tree fits the selection, so there is nothing to average or to sample.

    Attributes:
        nearest: The nearest weights below and above the wanted one that do have trees.
    """

    nearest: tuple[Any, ...] = ()


class LimitError(PolydetError, ValueError):
    """The input is valid, but the work would pass a limit. See `Limits`."""


class PrecisionError(PolydetError, ValueError):
    """The chosen method cannot prove an answer for this input. The message names one that can."""


class SelfCheckError(PolydetError):
    """A result failed its independent check: a fault in polydet or in the hardware."""


class StorageError(PolydetError):
    """A checkpoint or a result could not be written. What was stored before is intact."""


class ExecutorError(PolydetError):
    """The executor or the Dask cluster could not be reached, or failed to run a task."""


@contextmanager
def located(file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Add a file or a line to the errors raised inside that have none yet."""
    try:
        yield
    except PolydetError as error:
        error.file, error.line = error.file or file, error.line or line
        raise
