"""How a search is to be run."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from polydet.search._node import Chooser, Solution

NO_LIMIT = 2**62


@dataclass(frozen=True)
class Effort:
    time_limit: float
    node_limit: int
    workers: int
    progress: Callable[[Solution], object] | None


@dataclass(frozen=True)
class Strategy:
    strong: bool  # The default solver's bounds, filtering and heuristics.
    filtering: bool  # Of the edges with density 0 or 1.
    damping: Fraction | None  # Branch on the highest density with this damping.
    chooser: Chooser | None
