"""Notices: warnings about a guess or a surprise, when nothing has failed."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from polydet.base._errors import InputError

# With no logging set up, Python prints warnings to standard error.
LOGGER = logging.getLogger("polydet")

_HELD: ContextVar[list[str] | None] = ContextVar("held notices", default=None)
_STRICT: ContextVar[bool] = ContextVar("strict", default=False)


def notify(message: str) -> None:
    """Warn that the input could be meant in another way, or that the answer is doubtful."""
    held = _HELD.get()
    if held is not None:
        held.append(message)
    elif _STRICT.get():
        raise InputError(f"strict mode allows no notice: {message}")
    else:
        LOGGER.warning("%s", message)


def inform(message: str) -> None:
    """Report something about the run that cannot change its answer. Strict mode allows this."""
    LOGGER.warning("%s", message)


@contextmanager
def strictly(strict: bool) -> Iterator[None]:
    """Turn every notice inside the block into an `InputError`, if `strict` is true."""
    token = _STRICT.set(bool(strict) or _STRICT.get())
    try:
        yield
    finally:
        _STRICT.reset(token)


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """Collect the notices of a block in a list, instead of giving them."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


@contextmanager
def notices_unless_failed() -> Iterator[None]:
    """Hold notices back until the block ends. If it raises an error, they are dropped."""
    with held_notices() as held:
        yield
    for message in dict.fromkeys(held):
        notify(message)


def at_terminal() -> bool:
    """Tell whether standard error is a terminal."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False


def in_notebook() -> bool:
    """Tell whether this process is the kernel of a notebook."""
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")
