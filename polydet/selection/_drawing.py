"""Drawing trees: by Wilson's algorithm where that is quick, otherwise by elimination."""

import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate, chain
from math import frexp, ldexp, log
from typing import TypeAlias

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Floats, Indices
from polydet.networks._conditioning import conditioned
from polydet.networks._forest import components
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs
from polydet.networks._spanning import least_weight
from polydet.questions._selection import Band
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan, run_within_limits
from polydet.runtime._threads import Result, cut
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import BlockCounts, plan_block_counts, plan_edge_counts
from polydet.selection._branching import Branching
from polydet.selection._wilson import Walk
from polydet.trees._damping import Decay
from polydet.trees._elimination import EliminationOrder
from polydet.trees._laplacian import tree_bound

Samples: TypeAlias = list[int]  # Positions in the list of trees that is being filled.


# Walks run in rounds of this many tasks, each of at most this many steps. Neither depends on the
# number of workers, so a seed always gives the same trees.
_TASKS, _STEPS = 4, 2**21

# One round of walks serves only the wanted weights that lie within this of its goal.
_WIDEST = 2**20


class Sampler:
    """Fills `trees` with the ids of edges. The result does not depend on the workers."""

    def __init__(self, size: int, generator: random.Random, workers: Workers) -> None:
        self.trees: list[list[int]] = [[] for _ in range(size)]
        self._random = generator
        self._workers = workers
        self._limits = workers.limits
        self._waiting: list[tuple[Band, Samples]] = []

    def _run(self, plan: Plan[Result]) -> Result:
        return run_within_limits(plan, self._workers)

    def add_edges(self, edges: Iterable[int], samples: Samples) -> None:
        listed = list(map(int, edges))
        for sample in samples:
            self.trees[sample] += listed

    def damped(self, network: Network, decay: Decay) -> None:
        """Draw from all trees of an oriented network."""
        forced, blocks = decay.decomposition(network)
        everyone = list(range(len(self.trees)))
        self.add_edges(forced.ids, everyone)
        for block in blocks:
            self._damped_block(block, decay, everyone[:])

    def uniform(self, counted: BlockCounts, quota: int) -> None:
        """Draw from a band that has trees, each with `quota` arcs from the root if that is set."""
        everyone = list(range(len(self.trees)))
        if quota:
            band = counted.band
            self._choose_root_arcs(band, band.network.ids[are_root_arcs(band.network)], everyone)
        else:
            self._distribute(counted, everyone)
        while self._waiting:
            band, samples = self._waiting.pop()
            self._distribute(self._run(plan_block_counts(band)), samples)

    def _choose_root_arcs(self, band: Band, open_ids: Indices, samples: Samples) -> None:
        """Draw the arcs from the root first. Their penalty would trap or mislead the walks."""
        least = least_weight(band.network, band.network.weights)
        stack = [(band, least, open_ids, samples)]
        while stack:
            band, least, open_ids, samples = stack.pop()
            network = band.network
            arcs = np.flatnonzero(np.isin(network.ids, open_ids))
            if not len(arcs):
                self._waiting.append((band, samples))
                continue
            inner = network.keep(~are_root_arcs(network))
            parts = components(network.size, inner.tails, inner.heads)[1][network.heads[arcs]]
            rivals = arcs[parts == parts[0]]
            counts = self._run(plan_edge_counts(band))[1]
            options = {int(arc): counts.get(network.ids[arc], 0) for arc in rivals}
            for arc, group in self._split(samples, options).items():
                rest = conditioned(network, [arc], rivals[rivals != arc])
                assert rest is not None
                self.add_edges([network.ids[arc]], group)
                own = least_weight(rest, rest.weights)
                excess = own + int(network.weights[arc]) - least
                left = Band(rest, max(band.low - excess, 0), band.high - excess)
                stack.append((left, own, network.ids[arcs[parts != parts[0]]], group))

    def _damped_block(self, block: Network, decay: Decay, samples: Samples) -> None:
        """Walks are quickest unless the conductances trap them, which only trying can tell."""
        exponents = decay.exponents(block.weights - block.weights.min())
        if block.logs is not None:
            exponents = exponents + (block.logs.max() - block.logs)

        def walk(seconds: float) -> None:
            if samples and exponents.max() < 1000:  # Beyond that, differences are too inexact.
                flat = block.weighted(np.zeros_like(block.tails))
                self._walk(flat, exponents, {0: samples}, 1, seconds)

        walk(costs.restoration(block.size, len(exponents)) * len(samples) + 2e-6 * len(exponents))
        if not samples:
            return
        order = EliminationOrder(block)
        estimate = order.estimate()
        each = costs.restoration(block.size, order.links)
        whole = replace(estimate, seconds=estimate.seconds + len(samples) * each)
        walk(min(whole.seconds, self._limits.seconds))

        def restore(workers: Workers) -> None:
            from polydet.selection._restoring import Restoration

            draw = Restoration.of(order, decay.conductances(block), estimate.seconds / 2).draw
            spans = cut(range(len(samples)), int(tuning.TASK_SECONDS / each))
            tasks = [(len(span), self._random.getrandbits(64)) for span in spans]
            drawn = chain.from_iterable(workers.map(lambda task: draw(*task), tasks))
            for sample, tree in zip(samples, drawn, strict=True):
                self.trees[sample] += block.ids[tree].tolist()

        if samples:
            self._run(Plan(whole, restore))

    def _split(self, samples: Samples, options: dict[Result, int]) -> dict[Result, Samples]:
        """Give each sample one of the options, with chances exactly as their counts."""
        keys, sums = list(options), list(accumulate(options.values()))
        groups = defaultdict(list)
        for sample in samples:
            groups[keys[bisect_right(sums, self._random.randrange(sums[-1]))]].append(sample)
        return groups

    def _distribute(self, counted: BlockCounts, samples: Samples) -> None:
        """Draw each sample's weight in each block, and then its tree there."""
        self.add_edges(counted.decomposition.forced.ids, samples)
        remaining = self._split(samples, counted.selected)
        for k, (block, own) in enumerate(
            zip(counted.decomposition.blocks, counted.polynomials, strict=True)
        ):
            later = counted.suffixes[k + 1]
            wanted: dict[int, Samples] = defaultdict(list)
            left: dict[int, Samples] = defaultdict(list)
            for excess, group in remaining.items():
                shares = (excess - j for j in later) if len(later) < len(own) else own
                options = {j: own.get(j, 0) * later.get(excess - j, 0) for j in shares}
                for j, part in self._split(group, options).items():
                    wanted[counted.minima[k] + j] += part
                    left[excess - j] += part
            self._fixed_weights(block, {counted.minima[k] + j: c for j, c in own.items()}, wanted)
            remaining = left

    def _fixed_weights(self, block: Network, counts: Terms, wanted: dict[int, Samples]) -> None:
        """Rejection sampling: damped trees of one weight are uniform, so keep the wanted ones."""
        if block.factors is not None:
            block = replace(block, logs=np.array(list(map(log, block.factors.tolist()))))
        if not block.weights.any():
            self._damped_block(block, Decay.of(1, 1), wanted[0])
            return
        small = block.weights.dtype != object
        weights = np.array(list(counts) if small else [], dtype=float)
        logs = np.array(list(map(log, counts.values())))
        for weight, samples in sorted(wanted.items(), key=lambda item: -len(item[1])):
            if samples and small:
                rate, chance = _likeliest(weights - weight, logs)
                decisions = min(
                    counts[weight],
                    len(samples) * block.size,
                    tree_bound(replace(block, factors=None)),
                )
                seconds = decisions * costs.exact_decision(block.size, len(counts))
                near = {w: s for w, s in wanted.items() if abs(w - weight) < _WIDEST}
                exponents = rate * block.weights - (0 if block.logs is None else block.logs)
                self._walk(block, exponents, near, chance, seconds, weight)
            if samples:
                self._decide(block, weight, samples[:])
                samples.clear()

    def _walk(
        self,
        block: Network,
        exponents: Floats,
        wanted: dict[int, Samples],
        chance: float,
        seconds: float,
        goal: int = 0,
    ) -> None:
        """Fill samples by walks, until those for `goal` are done or would take over `seconds`.

        A tree has the weight `goal` with about this `chance`.
        """
        walk = Walk.of(block, exponents)
        first = min(wanted)
        demand = np.zeros(max(wanted) - first + 1, dtype=np.int64)
        budget = seconds / costs.WALK_STEP
        drawn = taken = 0
        while wanted[goal]:
            needed = len(wanted[goal]) * max(2 * block.size, taken / (drawn + 1))
            if needed > chance * (budget - taken):
                return
            demand[[w - first for w in wanted]] = list(map(len, wanted.values()))
            steps = int(min(2 * needed / chance + 1000, max(_STEPS, 400 * block.size)))
            seeds = [
                self._random.getrandbits(64)
                for _ in range(_TASKS if steps >= _STEPS and chance < 0.1 else 1)
            ]
            for trees, more, longer in self._workers.map(
                partial(walk.draw, block.weights, demand, first, steps), seeds
            ):
                drawn, taken = drawn + more, taken + longer
                for weight, edges in zip(
                    block.weights[trees].sum(axis=1).tolist(),
                    block.ids[trees].tolist(),
                    strict=True,
                ):
                    if wanted[weight]:
                        self.trees[wanted[weight].pop()] += edges

    def _decide(self, block: Network, weight: int, samples: Samples) -> None:
        """Take one step of the paper's sampler. Samples that take the same step go on together."""
        branching = Branching(block, weight, lambda band: self._run(plan_edge_counts(band)))
        if not branching.open:
            self.add_edges(branching.certain_ids, samples)
            return
        edge, count = branching.most_even()
        options = {(edge, True): count, (edge, False): branching.total - count}
        if 5 * count < branching.total:  # Forbidding it would gain little, so draw the next edge.
            options = {(e, True): c for e, c in branching.open.items()}
        for (edge, required), group in self._split(samples, options).items():
            ids, rest, left = branching.after(edge, required)
            self.add_edges(ids, group)
            self._waiting.append((Band.of_weight(rest, left), group))


def _likeliest(offsets: Floats, logs: Floats) -> tuple[float, float]:
    """Find the damping rate at which the offset 0 is about the likeliest, and its probability then.

    The counts may be truncated above, so the probability is only an estimate.
    """
    # Extrapolate beyond the truncation, with the same curvature.
    if offsets[-1] == 0 and len(offsets) > 1:
        before = int(np.searchsorted(offsets, offsets[0] / 8, side="right")) - 1
        offsets = np.append(offsets, -offsets[before:-1][::-1])
        logs = np.append(
            logs,
            logs[before:-1][::-1]
            + 2 * (logs[-1] - logs[before]) / -offsets[before] * offsets[len(logs) :],
        )

    def moments(rate: float) -> tuple[float, float]:
        tilted = logs - rate * offsets
        shares = np.exp(tilted - tilted.max())
        shares /= shares.sum()
        return float((shares * offsets).sum()), float(shares[offsets == 0].sum())

    low, high = -30.0, 30.0
    for _ in range(40):  # Until the mean is 0, or a quarter from an end.
        rate = (low + high) / 2
        mean, chance = moments(rate)
        low, high = (rate, high) if mean > 0.25 * (offsets[0] == 0) else (low, rate)
    mantissa, power = frexp(rate)  # With 16 bits, the rate times a weight is exact in a double.
    return ldexp(round(mantissa * 2**16), power - 16), chance
