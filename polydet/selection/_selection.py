"""The vocabulary that selects trees: `total`, `within`, `epsilon` and `damping`."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError, LimitError, NoTreesError
from polydet.base._limits import Limits
from polydet.base._words import plural
from polydet.graphs._network import Network
from polydet.graphs._packing import packed
from polydet.graphs._problem import Problem
from polydet.graphs._spanning import least_weight, weight_range
from polydet.rings._numbers import Exact, exact, quoted
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.trees._plans import plan_within

# The search for the nearest weights with trees only serves a message, so it gives up early.
_NEAREST = Settings(limits=Limits(seconds=20))


@dataclass(frozen=True, eq=False)
class Band:
    """The trees of a network that exceed its least weight by `low` to `high`."""

    network: Network
    low: int
    high: int

    @staticmethod
    def everything(network: Network, any_root: bool) -> "Band":
        return Band(
            network.weighted(any_root * (network.tails == network.root).astype(np.int64)), 0, 0
        )

    @staticmethod
    def of_weight(network: Network, weight: int) -> "Band":
        """The trees of one weight, measured from the lightest or the heaviest, whichever is nearer.

        `low` is negative if the weight lies outside that range.
        """
        least, most = weight_range(network, network.weights)
        if weight - least <= most - weight:
            return Band(network, weight - least, weight - least)
        return Band(network.weighted(-network.weights), most - weight, most - weight)


@dataclass(frozen=True)
class Selection:
    total: Any  # A number, a tuple of them for several weights, or None.
    within: Exact | None
    epsilon: Exact | None
    damping: Exact | None
    exact: bool  # False if the damping was a float.

    @staticmethod
    def of(total: Any, within: Any, epsilon: Any, damping: Any = None) -> "Selection":
        named = {"total": total, "within": within, "epsilon": epsilon, "damping": damping}
        given: dict[str, Any] = {
            name: tuple(map(exact, value)) if name == "total" and is_list(value) else exact(value)
            for name, value in named.items()
            if value is not None
        }
        if len(given) > 1:
            raise InputError(f"choose one way to select trees, not {' and '.join(given)}")
        if min(given.get("within", 0), given.get("epsilon", 0)) < 0:
            raise InputError(f"{next(iter(given))} cannot be negative")
        if given.get("damping", 1) <= 0:
            raise InputError("damping must be positive; within=0 selects the minimum trees")
        is_exact = damping is None or isinstance(damping, Rational | Decimal)
        return Selection(
            given.get("total"),
            given.get("within"),
            given.get("epsilon"),
            given.get("damping"),
            is_exact,
        )

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.total, self.within, self.epsilon, self.damping, self.exact

    @property
    def is_band(self) -> bool:
        """Whether it selects by weight."""
        return (self.total, self.within, self.epsilon) != (None, None, None)

    def require_fit(self, problem: Problem) -> None:
        wanted = len(problem.weights)
        if wanted and (self.within, self.epsilon, self.damping) != (None, None, None):
            raise InputError("several weights select trees only by total, with a number for each")
        if self.total is not None and wanted != (len(self.total) if is_list(self.total) else 0):
            numbers = (
                f"{plural(wanted, 'number')}, one for each weight"
                if wanted
                else "one number, unless weights are named"
            )
            raise InputError(f"total must be {numbers}")

    def reach(self, problem: Problem) -> int | None:
        """The most by which a selected tree may exceed the minimum, or None if any may."""
        if self.epsilon is not None:
            least = least_weight(problem.network, problem.network.weights) + problem.offset
            return problem.limited(floor(self.epsilon * abs(least)))
        if self.within is not None:
            return problem.limited(floor(self.within * abs(problem.scale)))
        return problem.ends[1] - problem.ends[0] if problem.any_root else None

    def weight(self, problem: Problem) -> int | None:
        """For `total`: the weight in the network, unless it is plain that no tree has it."""
        total = packed(problem.digits, self.total) if problem.weights else self.total
        if total is None:
            return None
        weight, (least, most) = Fraction(total * problem.scale - problem.offset), problem.ends
        return int(weight) if weight.denominator == 1 and least <= weight <= most else None

    def band(self, problem: Problem) -> Band:
        """The selected trees, of a problem that has trees. With damping, that is all of them."""
        if not self.is_band:
            return Band.everything(problem.network, problem.any_root)
        if self.total is None:
            return Band(problem.network, 0, self.reach(problem) or 0)
        if (weight := self.weight(problem)) is None:
            self.refuse(problem)
        return Band.of_weight(problem.network, weight)

    def refuse(self, problem: Problem) -> NoReturn:
        """Raise `NoTreesError` for `total`, naming the nearest weights that have trees."""
        if problem.weights:
            raise NoTreesError(
                f"no spanning tree has the totals {', '.join(map(quoted, self.total))}"
            )
        nearest = _nearest(problem, Fraction(self.total * problem.scale - problem.offset))
        weights = tuple(sorted(map(problem.in_units, nearest)))
        listed = " and ".join(map(quoted, weights))
        error = NoTreesError(
            f"no spanning tree has weight {quoted(self.total)}; the nearest with trees: {listed}"
        )
        error.nearest = weights
        raise error


def _nearest(problem: Problem, weight: Fraction) -> list[int]:
    """The nearest weights with trees, below and above. One is left out if it is costly to find."""
    network, (least, most) = problem.network, problem.ends
    if not least < weight < most:
        return [least if weight < least else most]
    sign, end = (1, least) if problem.any_root or weight - least <= most - weight else (-1, most)
    network, found, beyond = network.weighted(sign * network.weights), [end], 16
    try:
        while sign * found[-1] < sign * weight:
            plan = plan_within(network, ceil(abs(weight - end)) + beyond)
            found, beyond = [sign * k for k in execute(plan, _NEAREST)], 16 * beyond
    except LimitError:
        pass
    below, above = [k for k in found if k < weight], [k for k in found if k > weight]
    return sorted(below)[-1:] + sorted(above)[:1]
