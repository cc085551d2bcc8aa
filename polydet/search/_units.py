"""The integer costs that kernels see in place of the weights."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from polydet.base._arrays import Indices, Integers, ascending, integers

# A tree's cost stays below this. It leaves room for multipliers many times as large.
_MAX_COST = 2**46

# A step of weight costs at least this, so that multipliers can be integers and yet fine enough.
_LEAST_UNIT = 2**6


@dataclass(frozen=True)
class Units:
    """An edge of weight least + base·q + r costs unit·(radix·q + r), where r is below the base.

    Usually the base divides all differences, and r is 0. If the weights lie close to multiples of
    a base, as floats do that differ in their last bits, the radix exceeds any tree's sum of the r.
    Both keep the order of trees. Otherwise r is dropped, which leaves every bound valid.

    Attributes:
        edges: In a tree.
        dropped: The most by which that understates a tree's weight.
    """

    edges: int
    least: int
    base: int
    radix: int
    unit: int
    dropped: int

    @staticmethod
    def of(weights: Integers, edges: int) -> "Units":
        least = int(weights.min())
        values = ascending(weights - least)
        top = int(values[-1])
        most_steps = _MAX_COST // (_LEAST_UNIT * edges)

        def units(least: int, base: int, radix: int, dropped: int) -> Units:
            steps = radix * (top // base + 1) * edges
            return Units(
                edges, least, base, radix, 1 << (_MAX_COST // steps >> 1).bit_length(), dropped
            )

        step = int(np.gcd.reduce(values)) or 1
        if top // step < most_steps:
            return units(least, step, 1, 0)
        for base in _bases(values):
            if found := _near_multiples(values, base, edges, most_steps):
                shift, base, radix = found
                return units(least - shift, base, radix, 0)
        base = step * (1 + top // (step * most_steps))
        return units(least, base, 1, edges * (base - 1))

    def costs(self, weights: Integers) -> Indices:
        above = weights - self.least if self.radix == 1 else weights.astype(object) - self.least
        rests = 0 if self.radix == 1 else above % self.base
        return (self.radix * (above // self.base) + rests).astype(np.int64) * self.unit

    def most_cost(self, weight: int) -> int:
        """Bound the cost of the trees that weigh at most so much. It is negative if none can."""
        steps, rest = divmod(weight - self.edges * self.least, self.base)
        return self.unit * max(self.radix * steps + min(rest, self.radix - 1), -1)

    def least_cost(self, weight: int) -> int:
        """Bound the cost of the trees that weigh at least so much."""
        return min(self.most_cost(weight - self.dropped - 1) + self.unit, 2 * _MAX_COST)

    def least_weight(self, cost: int) -> int:
        """Bound the weight of the trees that cost at least so much."""
        steps, rest = divmod(-(-cost // self.unit), self.radix)
        return self.edges * self.least + self.base * steps + rest


def _bases(values: Integers) -> Iterator[int]:
    """Yield likely bases: the first wide gap between the values, and powers of ten."""
    top = int(values[-1])
    gaps = np.diff(values)
    yield from map(int, gaps[gaps > top >> 20][:1])
    digits = top.bit_length() * 3 // 10
    yield from (10**power for power in range(digits + 1, max(digits - 9, 0), -1))


def _near_multiples(
    values: Integers, base: int, edges: int, most_steps: int
) -> tuple[int, int, int] | None:
    """Return a shift that puts each value just above a multiple of a base, that, and the radix."""
    for own in (values[:: 1 + len(values) // 64], values):  # A sample fails quickly.
        multiples = (own.astype(object) + base // 2) // base
        rests = own - multiples * base
        radix = edges * int(rests.max() - rests.min()) + 1
        divisor = int(np.gcd.reduce(integers(multiples))) or 1
        if radix > base or radix * (int(multiples[-1]) // divisor + 2) > most_steps:
            return None
    return -int(rests.min()), base * divisor, radix
