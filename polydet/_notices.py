"""Things that a user should know although nothing failed."""

import logging

# With no logging set up, Python prints warnings to standard error.
LOGGER = logging.getLogger("polydet")


def notify(message: str) -> None:
    LOGGER.warning("%s", message)
