"""Notices: warnings about a guess or a surprise, when nothing has failed."""

import logging
import sys

# With no logging set up, Python prints warnings to standard error.
LOGGER = logging.getLogger("polydet")


def notify(message: str) -> None:
    LOGGER.warning("%s", message)


def at_terminal() -> bool:
    """Whether standard error is a terminal."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False
