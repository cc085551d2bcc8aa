"""Notices: warnings about a guess or a surprise, when nothing has failed."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# With no logging set up, Python prints warnings to standard error.
LOGGER = logging.getLogger("polydet")


_HELD: ContextVar[list[str] | None] = ContextVar("held notices", default=None)


def notify(message: str) -> None:
    if (held := _HELD.get()) is None:
        LOGGER.warning("%s", message)
    else:
        held.append(message)


@contextmanager
def notices_unless_failed() -> Iterator[None]:
    """Hold notices back until the block ends. If it raises an error, they are dropped."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield
    finally:
        _HELD.reset(token)
    for message in dict.fromkeys(held):
        notify(message)


def at_terminal() -> bool:
    """Whether standard error is a terminal."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False
