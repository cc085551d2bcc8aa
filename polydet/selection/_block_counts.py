"""The numbers of trees in a band of weights, block by block."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import gcd

from polydet.base._limits import in_sequence
from polydet.linalg._product import plan_product
from polydet.networks._blocks import Decomposition
from polydet.networks._narrowing import narrow
from polydet.questions._selection import Band
from polydet.rings._terms import Terms, multiply
from polydet.runtime._plan import Plan, together
from polydet.runtime._workers import Workers
from polydet.selection._edge_counts import plan_counter
from polydet.trees._laplacian import tree_bound
from polydet.trees._plans import plan_block_within


@dataclass(frozen=True, eq=False)
class BlockCounts:
    """Each block's trees by their excess over its own minimum, up to the top of the band."""

    band: Band
    decomposition: Decomposition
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
        """Count, for each weight of each block, the ways in which the others complete it."""
        band = self.band
        results = []
        prefixes = running_products(self.polynomials[:-1], band.high)
        for k, own in enumerate(self.polynomials):
            others = multiply(prefixes[k], self.suffixes[k + 1], band.high)
            excesses = list(others)
            sums = [0, *accumulate(others.values())]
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


def plan_block_counts(band: Band) -> Plan[BlockCounts]:
    """The band's network must have a tree."""
    return _plan_block_counts(band, narrow(band.network, band.high)[1])


def _plan_block_counts(band: Band, decomposition: Decomposition) -> Plan[BlockCounts]:
    factors = [plan_block_within(block, band.high) for block in decomposition.blocks]

    def run(workers: Workers) -> BlockCounts:
        found = together([factor.plan for factor in factors]).run(workers)
        minima = [min(terms) for terms in found]
        shifted = [
            {k - least: c for k, c in terms.items()}
            for terms, least in zip(found, minima, strict=True)
        ]
        return BlockCounts(band, decomposition, minima, shifted)

    return Plan(plan_product(factors, band.high).estimate, run)


def plan_edge_counts(band: Band) -> Plan[tuple[int, dict[int, int]]]:
    """Plan the number of trees in the band, and by id the number through each edge that has any."""
    decomposition = narrow(band.network, band.high)[1]
    counting = _plan_block_counts(band, decomposition)
    counters = [plan_counter(block, band.high, tree_bound(block)) for block in decomposition.blocks]

    def run(workers: Workers) -> tuple[int, dict[int, int]]:
        counted = counting.run(workers)
        if not counted.total:
            return 0, {}
        counts = dict.fromkeys(decomposition.forced.ids.tolist(), counted.total)
        for block, counter, ways in zip(
            decomposition.blocks, counters, counted.completions(), strict=True
        ):
            common = gcd(*ways.values())  # Often the other blocks only multiply every count.
            through = counter.run(workers)(
                {k: c // common for k, c in ways.items()}, counted.total // common
            )
            counts |= {e: common * c for e, c in zip(block.ids.tolist(), through, strict=True) if c}
        common = decomposition.forced.multiplicity
        return common * counted.total, {edge: common * count for edge, count in counts.items()}

    return Plan(in_sequence([counting.estimate, *(plan.estimate for plan in counters)]), run)
