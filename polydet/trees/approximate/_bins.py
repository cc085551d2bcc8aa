"""Bins of real weights, and the counts in them when the weights are rounded to a lattice."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, floor, inf
from typing import Any

import gmpy2
import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, integers
from polydet.graphs._column import Column
from polydet.graphs._graph import graph_of, parts_of
from polydet.questions._problem import Problem
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.rings._numbers import Exact, exact
from polydet.rings._terms import Terms
from polydet.runtime._progress import check_cancelled

# What rounding takes off an edge is known to within one part in so many of a step.
_PARTS = 2**8


@dataclass(frozen=True, eq=False)
class Lattice:
    """A tree of weight k in `problem` has the true weight origin + step·(k + r).

    Attributes:
        rests: The least and the greatest r of any tree.
    """

    problem: Problem
    origin: Exact
    step: Exact
    rests: tuple[Exact, Exact]

    @property
    def slack(self) -> float:
        return float(max(-self.rests[0], self.rests[1]))

    @property
    def widening(self) -> tuple[Exact, Exact]:
        """What to take off the two ends of a range, to get all trees that may lie in it."""
        return self.rests[1], self.rests[0]

    @property
    def ends(self) -> list[Exact]:
        return [self.origin + self.step * self.problem.in_units(k) for k in self.problem.ends]


@dataclass(frozen=True)
class Bins:
    """The selected trees weigh `low` to `high`, and all trees `least` to `most`."""

    boundaries: tuple[Any, ...]
    low: Exact
    high: Exact
    least: Exact
    most: Exact

    def on(self, lattice: Lattice, shifts: tuple[Exact, Exact]) -> Iterator[tuple[Any, Any]]:
        """Yield each bin's first and last whole weight, after taking `shifts` off its two ends."""
        for k, (left, right) in enumerate(pairwise(self.boundaries), 2):
            is_closed = k == len(self.boundaries) or self.high < right
            left = max(left, self.low)
            right = min(right, self.high)
            if left > right or (left == right and not is_closed):
                yield 1, 0
                continue
            start = Fraction(left - lattice.origin) / lattice.step - shifts[0]
            stop = Fraction(right - lattice.origin) / lattice.step - shifts[1]
            first = -inf if left <= self.least else ceil(start)
            last = floor(stop) if is_closed else ceil(stop) - 1
            yield first, inf if is_closed and right >= self.most else last


def lattice_of(problem: Problem, steps: int) -> Lattice:
    """Put the weights on their own lattice, or round them to so many steps if that is coarser."""
    parts = parts_of(problem.graph)
    used = problem.shape.ids[problem.shape.ids < problem.graph.edge_count]
    above, least, unit = _above_least(parts.weight.select(used))
    top = int(above.max(initial=0))
    divisor = max(1, -(-top // steps))
    whole = np.zeros(problem.graph.edge_count, np.int64)
    whole[used] = (above + divisor // 2) // divisor
    graph = graph_of(replace(parts, weight=Column(whole)))
    rounded = replace(problem, graph=graph, heaviest=False)
    included, scale = parts.weight.select(problem.included).exact
    edges = problem.edges_in_a_tree - len(included)
    origin = exact(least * edges + Fraction(sum(included.tolist()), scale))
    if divisor == 1 and top < 2**52:
        return Lattice(rounded, origin, unit, (0, 0))
    check_cancelled()
    rests: Array = np.zeros_like(whole)
    rests[used] = (above - whole[used].astype(above.dtype) * divisor) * _PARTS // divisor
    low, high = problem.range_of(problem.on_shape(rests, 0))
    bounds = Fraction(low - edges, _PARTS), Fraction(high + 2 * edges, _PARTS)
    return Lattice(rounded, origin, unit * divisor, bounds)


def _above_least(column: Column) -> tuple[Indices, Exact, Exact]:
    """Write the numbers as the least, plus integers times a unit.

    Many long floats are slow to make exact, so they get a unit at the last bit of their range.
    """
    if column.is_binary and len(doubles := column.doubles) > tuning.QUICK_EDGES:
        sample = column.select(np.arange(0, len(doubles), len(doubles) // 1000))
        spread = float(np.ptp(doubles))
        if sample.exact[1] > 10**9 and spread > abs(doubles).max() / 8:
            above = np.rint((doubles - doubles.min()) / spread * 2**52).astype(np.int64)
            return above, exact(doubles.min()), Fraction(spread) / 2**52
    whole, scale = column.exact
    least = int(whole.min()) if len(whole) else 0
    above = integers(whole.astype(object) - least) if abs(least) > 2**60 else whole - least
    divisor = int(np.gcd.reduce(above)) or 1 if len(above) else 1
    above = above // divisor
    if above.max(initial=0) >= 2**52:
        above = above.astype(object)
    return above, Fraction(least, scale), Fraction(divisor, scale)


def bracketed(lattice: Lattice, bins: Bins, terms: Terms) -> Floats:
    """Return each bin's logarithm and its proved error, from the lattice's exact counts."""
    problem = lattice.problem
    weights = [weight + problem.offset for weight in terms]
    below = [0, *accumulate(terms.values())]
    scale = problem.scale
    whole = replace(lattice, step=Fraction(lattice.step) / scale)

    def logarithms(shifts: tuple[Exact, Exact]) -> Floats:
        counts = (
            below[bisect_right(weights, last)] - below[bisect_left(weights, first)]
            for first, last in bins.on(whole, shifts)
        )
        return np.array([_log(problem.counted_exactly(max(0, count))) for count in counts])

    middle = Fraction(sum(lattice.rests), 2)
    fewest, found, most = map(logarithms, (lattice.rests, (middle, middle), lattice.widening))
    found = np.where(found == -inf, most, found)
    with np.errstate(invalid="ignore"):
        errors = np.maximum(most - found, found - fewest) + 8 * UNIT_ROUNDOFF * (1 + abs(found))
    return np.column_stack((found, np.where(most == -inf, 0, errors)))


def _log(count: Exact) -> float:

    return float(gmpy2.log(gmpy2.mpq(count))) if count else -inf
