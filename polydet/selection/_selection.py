"""The vocabulary that selects trees: `total`, `within`, `epsilon` and `damping`."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from polydet.base._errors import InputError, LimitError, NoTreesError
from polydet.base._limits import Limits
from polydet.graphs._network import Network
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
    def everything(network: Network) -> "Band":
        return Band(network.weighted(np.zeros_like(network.tails)), 0, 0)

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
    total: Exact | None
    within: Exact | None
    epsilon: Exact | None
    damping: Exact | None
    exact: bool  # False if the damping was a float.

    @staticmethod
    def of(total: Any, within: Any, epsilon: Any, damping: Any = None) -> "Selection":
        named = {"total": total, "within": within, "epsilon": epsilon, "damping": damping}
        given = {name: exact(value) for name, value in named.items() if value is not None}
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

    def reach(self, problem: Problem) -> int | None:
        """The most by which a selected tree may exceed the minimum, for `within` or `epsilon`."""
        if self.epsilon is not None:
            least = least_weight(problem.network, problem.network.weights) + problem.offset
            return floor(self.epsilon * abs(least))
        return None if self.within is None else floor(self.within * problem.scale)

    def band(self, problem: Problem) -> Band:
        """The selected trees, of a problem that has trees. With damping, that is all of them."""
        if self.total is None:
            reach = self.reach(problem)
            return (
                Band.everything(problem.network)
                if reach is None
                else Band(problem.network, 0, reach)
            )
        weight = Fraction(self.total * problem.scale - problem.offset)
        if weight.denominator > 1 or (band := Band.of_weight(problem.network, int(weight))).low < 0:
            self.refuse(problem)
        return band

    def refuse(self, problem: Problem) -> NoReturn:
        """Raise `NoTreesError` for `total`, naming the nearest weights that have trees."""
        nearest = _nearest(
            problem.network, Fraction((self.total or 0) * problem.scale - problem.offset)
        )
        weights = tuple(map(problem.in_units, nearest))
        listed = " and ".join(map(quoted, weights))
        error = NoTreesError(
            f"no spanning tree has weight {quoted(self.total)}; the nearest with trees: {listed}"
        )
        error.nearest = weights
        raise error


def _nearest(network: Network, weight: Fraction) -> list[int]:
    """The nearest weights with trees, below and above. One is left out if it is costly to find."""
    least, most = weight_range(network, network.weights)
    if not least < weight < most:
        return [least if weight < least else most]
    sign, end = (1, least) if weight - least <= most - weight else (-1, most)
    network, found, beyond = network.weighted(sign * network.weights), [end], 16
    try:
        while sign * found[-1] < sign * weight:
            plan = plan_within(network, ceil(abs(weight - end)) + beyond)
            found, beyond = [sign * k for k in execute(plan, _NEAREST)], 16 * beyond
    except LimitError:
        pass
    below, above = [k for k in found if k < weight], [k for k in found if k > weight]
    return sorted(below)[-1:] + sorted(above)[:1]
