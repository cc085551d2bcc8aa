"""The trees in a band of weights, counted block by block."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import gcd

from polydet._limits import in_sequence
from polydet._methods.plan import Plan, Terms, together
from polydet._methods.product import plan_product
from polydet._products import multiply
from polydet._running.workers import Workers
from polydet.selection._selection import Band
from polydet.selection._through import plan_counter
from polydet.trees._laplacian import tree_bound
from polydet.trees._narrowing import narrow
from polydet.trees._pieces import Pieces
from polydet.trees._plans import plan_block_within


@dataclass(frozen=True, eq=False)
class Tally:
    """Each block's trees by their excess over its own minimum, up to the top of the band."""

    band: Band
    pieces: Pieces
    minima: list[int]
    polynomials: list[Terms]

    @cached_property
    def suffixes(self) -> list[Terms]:
        """The products of the blocks from each one on."""
        return running_products(self.polynomials[::-1], self.band.high)[::-1]

    @cached_property
    def selected(self) -> Terms:
        return {k: count for k, count in self.suffixes[0].items() if k >= self.band.low}

    @cached_property
    def total(self) -> int:
        return sum(self.selected.values())

    def completions(self) -> list[Terms]:
        """For each block: in how many ways the others complete a tree of each of its weights."""
        band, results = self.band, []
        prefixes = running_products(self.polynomials[:-1], band.high)
        for k, own in enumerate(self.polynomials):
            others = multiply(prefixes[k], self.suffixes[k + 1], band.high)
            excesses, sums = list(others), [0, *accumulate(others.values())]
            results.append(
                {
                    self.minima[k] + j: sums[bisect_right(excesses, band.high - j)]
                    - sums[bisect_left(excesses, band.low - j)]
                    for j in own
                }
            )
        return results


def running_products(factors: list[Terms], top: int | None) -> list[Terms]:
    return list(accumulate(factors, lambda a, b: multiply(a, b, top), initial={0: 1}))


def plan_tally(band: Band) -> Plan[Tally]:
    """The band's network must have a tree."""
    return _plan_tally(band, narrow(band.network, band.high)[1])


def _plan_tally(band: Band, pieces: Pieces) -> Plan[Tally]:
    factors = [plan_block_within(block, band.high, "auto") for block in pieces.blocks]

    def run(workers: Workers) -> Tally:
        found = together([factor.plan for factor in factors]).run(workers)
        minima = [min(terms) for terms in found]
        shifted = [
            {k - least: c for k, c in terms.items()}
            for terms, least in zip(found, minima, strict=True)
        ]
        return Tally(band, pieces, minima, shifted)

    return Plan(plan_product(factors, band.high).estimate, run)


def plan_edge_counts(band: Band) -> Plan[tuple[int, dict[int, int]]]:
    """For the number of trees in the band, and by id the number through each edge that has any."""
    pieces = narrow(band.network, band.high)[1]
    tallying = _plan_tally(band, pieces)
    counters = [plan_counter(block, band.high, tree_bound(block)) for block in pieces.blocks]

    def run(workers: Workers) -> tuple[int, dict[int, int]]:
        tally = tallying.run(workers)
        if not tally.total:
            return 0, {}
        counts = dict.fromkeys(pieces.forced.ids.tolist(), tally.total)
        for block, counter, ways in zip(pieces.blocks, counters, tally.completions(), strict=True):
            common = gcd(*ways.values())  # Often the other blocks only multiply every count.
            through = counter.run(workers)(
                {k: c // common for k, c in ways.items()}, tally.total // common
            )
            counts |= {e: common * c for e, c in zip(block.ids.tolist(), through, strict=True) if c}
        return tally.total, counts

    return Plan(in_sequence([tallying.estimate, *(plan.estimate for plan in counters)]), run)
