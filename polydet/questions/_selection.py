"""What `total`, `within`, `epsilon` and `damping` select among the trees of a problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor
from numbers import Rational
from typing import Any

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs
from polydet.networks._spanning import least_weight, weight_range
from polydet.questions._packing import packed
from polydet.questions._problem import Problem
from polydet.rings._numbers import Exact, exact


@dataclass(frozen=True, eq=False)
class Band:
    """The trees of a network that exceed its least weight by `low` to `high`."""

    network: Network
    low: int
    high: int

    @staticmethod
    def everything(network: Network, has_quota: bool) -> "Band":
        """Select all trees, or with a quota those that have the fewest arcs from the root."""
        weights = are_root_arcs(network) if has_quota else np.zeros(len(network.tails))
        return Band(network.weighted(weights.astype(np.int64)), 0, 0)

    @staticmethod
    def of_weight(network: Network, weight: int) -> "Band":
        """Select one weight, measured from the lightest or the heaviest tree, whichever is nearer.

        `low` is negative if the weight lies outside that range.
        """
        least, most = weight_range(network, network.weights)
        if weight - least <= most - weight:
            return Band(network, weight - least, weight - least)
        return Band(network.weighted(-network.weights), most - weight, most - weight)


@dataclass(frozen=True)
class Selection:
    total: Any = None  # A number, or a tuple of them for several weights.
    within: Exact | None = None
    epsilon: Exact | None = None
    damping: Exact | None = None
    exact: bool = True  # False if the damping was a float.

    @staticmethod
    def of(options: Mapping[str, Any]) -> "Selection":
        given: dict[str, Any] = {}
        for name in ("total", "within", "epsilon", "damping"):
            value = options.get(name)
            if value is not None:
                has_several = name == "total" and is_list(value)
                given[name] = tuple(map(exact, value)) if has_several else exact(value)
        if not given:
            return _ALL
        ways = [name for name in given if name != "damping"]
        if len(ways) > 1:
            raise InputError(f"choose one way to select trees, not {' and '.join(ways)}")
        if min(given.get("within", 0), given.get("epsilon", 0)) < 0:
            raise InputError(f"{ways[0]} cannot be negative")
        if given.get("damping", 1) <= 0:
            raise InputError("damping must be positive; within=0 selects the minimum trees")
        is_exact = isinstance(options.get("damping") or 1, Rational | Decimal)
        return Selection(**given, exact=is_exact)

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.total, self.within, self.epsilon, self.damping, self.exact

    @property
    def is_band(self) -> bool:
        """Whether it selects by weight."""
        return (self.total, self.within, self.epsilon) != (None, None, None)

    def require_fit(self, problem: Problem) -> None:
        wanted = len(problem.weights)
        if self.total is None or wanted == (len(self.total) if is_list(self.total) else 0):
            return
        if wanted:
            raise InputError(f"total must be {plural(wanted, 'number')}, one for each weight")
        raise InputError("total must be one number, unless weights are named")

    def distance(self, problem: Problem) -> Exact | None:
        """Return how far a selected tree may be from the best, in the user's units."""
        if self.epsilon is None:
            return self.within
        least = least_weight(problem.network, problem.network.weights)
        return exact(self.epsilon * abs(Fraction(problem.in_units(least))))

    def reach(self, problem: Problem) -> int | None:
        """Return the most by which a selected tree may exceed the minimum, or None if any may."""
        distance = self.distance(problem)
        if distance is not None:
            return problem.limited(floor(distance * abs(problem.scale)))
        return problem.ends[1] - problem.ends[0] if problem.quota else None

    def weight(self, problem: Problem) -> int | None:
        """Return the network's weight for `total`, unless it is plain that no tree has it."""
        total = packed(problem.digits, self.total) if problem.weights else self.total
        if total is None:
            return None
        weight = Fraction(total * problem.scale - problem.offset)
        least, most = problem.ends
        return int(weight) if weight.denominator == 1 and least <= weight <= most else None

    def band(self, problem: Problem) -> Band | None:
        """Return the selected trees of a problem that has trees, or None if plainly none are."""
        if not self.is_band:
            return Band.everything(problem.network, bool(problem.quota))
        if self.total is None:
            return Band(problem.network, 0, self.reach(problem) or 0)
        weight = self.weight(problem)
        return None if weight is None else Band.of_weight(problem.network, weight)


_ALL = Selection()
