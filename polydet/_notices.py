"""Things that a user should know although nothing failed."""

import logging
import sys

# With no logging set up, Python prints warnings to standard error.
LOGGER = logging.getLogger("polydet")


def notify(message: str) -> None:
    LOGGER.warning("%s", message)


def at_terminal() -> bool:
    """Whether someone is looking at standard error."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is none, or it is closed.
        return False
