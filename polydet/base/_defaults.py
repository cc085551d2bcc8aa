"""Default values that can be told from the same values when a user states them.

A default is a guess, which may need a notice. A stated value settles the matter.
"""

from typing import Any


class DefaultText(str):
    """A text that the user has not stated."""


class DefaultNumber(int):
    """A number that the user has not stated."""


def is_stated(value: Any) -> bool:
    return not isinstance(value, DefaultText | DefaultNumber)
