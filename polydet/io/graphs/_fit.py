"""The verdict that a table could be meant as something other than a list of edges."""

from collections.abc import Callable
from typing import NamedTuple

from polydet.graphs._parts import Parts


class Fit(NamedTuple):
    what: str  # Such as "a matrix".
    flags: str  # The way to ask for this reading.
    certain: bool  # Whether a list of edges is plainly wrong.
    read: Callable[[], Parts] | None  # None if the user must ask for it.

    @property
    def advice(self) -> str:
        return f"if it is {self.what}, add {self.flags}"
