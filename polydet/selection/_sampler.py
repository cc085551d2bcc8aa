"""Random trees: by walks where those are quick, and otherwise edge by edge from densities."""

import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import accumulate
from math import frexp, ldexp, log
from typing import TypeAlias, TypeVar

import numpy as np

from polydet._arrays import Floats
from polydet._limits import Limits, enforce
from polydet._methods.plan import Plan, Terms
from polydet._running.workers import Workers
from polydet.selection._branching import Branching
from polydet.selection._damping import Decay, plan_damped
from polydet.selection._selection import Band
from polydet.selection._states import FREE, IN
from polydet.selection._tally import Tally, plan_edge_counts, plan_tally
from polydet.selection._tracker import Tracker
from polydet.selection._wilson import Walk
from polydet.trees._graph import Network

Result = TypeVar("Result")

Samples: TypeAlias = list[int]  # Positions in the list of trees that is being filled.

_SECONDS_PER_STEP = 1.5e-8

# Walks go in rounds of so many tasks, whatever the workers, of at most so many steps.
_TASKS, _STEPS = 4, 2**21

# Walks that leave more of the weights than this between the wanted ones go unused.
_WIDEST = 2**20

# One decision costs at least this, in Python.
_SECONDS_PER_DECISION = 2e-3


class Sampler:
    """Fills `trees` with the ids of edges. The result does not depend on the workers."""

    def __init__(self, size: int, chance: random.Random, workers: Workers, limits: Limits) -> None:
        self.trees: list[list[int]] = [[] for _ in range(size)]
        self._chance, self._workers, self._limits = chance, workers, limits
        self._waiting: list[tuple[Band, Samples]] = []

    def _run(self, plan: Plan[Result]) -> Result:
        enforce(self._limits, plan.estimate)
        return plan.run(self._workers)

    def give(self, edges: Iterable[int], samples: Samples) -> None:
        listed = list(map(int, edges))
        for sample in samples:
            self.trees[sample] += listed

    def damped(self, network: Network, decay: Decay) -> None:
        """From all trees of an oriented network."""
        (forced, blocks), everyone = decay.pieces(network), list(range(len(self.trees)))
        self.give(forced.ids, everyone)
        for block in blocks:
            self._damped_block(block, decay, everyone[:])

    def uniform(self, tally: Tally) -> None:
        """From the trees of a band, which must have some."""
        self._distribute(tally, list(range(len(self.trees))))
        while self._waiting:
            band, samples = self._waiting.pop()
            self._distribute(self._run(plan_tally(band)), samples)

    def _damped_block(self, block: Network, decay: Decay, samples: Samples) -> None:
        exponents = decay.exponents(block.weights - block.weights.min())
        # Deciding takes n steps a tree, each of n² multiplications at the least.
        seconds = (
            len(samples) * block.size * (1e-4 + 1e-8 * min(block.size**2, 200 * len(exponents)))
        )
        if exponents.max() < 1000:  # Beyond that, their differences are too inexact.
            self._walk(
                block.weighted(np.zeros_like(block.tails)), exponents, {0: samples}, 1, seconds
            )
        if not samples:
            return
        estimate = plan_damped(block, decay, 0).estimate
        enforce(self._limits, replace(estimate, seconds=seconds))
        tracker = Tracker(block, decay, self._limits)
        for sample in samples:  # The next edge of a random tree is e with a chance as its density.
            while (free := np.flatnonzero(tracker.states == FREE)).size:
                sums = tracker.densities[free].cumsum()
                tracker.decide(
                    int(free[np.searchsorted(sums, self._chance.random() * sums[-1])]), True
                )
            self.give(block.ids[tracker.states == IN], [sample])
            tracker.rewind()

    def _split(self, samples: Samples, options: dict[Result, int]) -> dict[Result, Samples]:
        """Give each sample one of the options, with chances exactly as their counts."""
        keys, sums = list(options), list(accumulate(options.values()))
        groups = defaultdict(list)
        for sample in samples:
            groups[keys[bisect_right(sums, self._chance.randrange(sums[-1]))]].append(sample)
        return groups

    def _distribute(self, tally: Tally, samples: Samples) -> None:
        """Draw each sample's weight in each block, and then its tree there."""
        self.give(tally.pieces.forced.ids, samples)
        remaining = self._split(samples, tally.selected)
        for k, (block, own) in enumerate(zip(tally.pieces.blocks, tally.polynomials, strict=True)):
            later = tally.suffixes[k + 1]
            wanted: dict[int, Samples] = defaultdict(list)
            left: dict[int, Samples] = defaultdict(list)
            for excess, group in remaining.items():
                shares = (excess - j for j in later) if len(later) < len(own) else own
                options = {j: own.get(j, 0) * later.get(excess - j, 0) for j in shares}
                for j, part in self._split(group, options).items():
                    wanted[tally.minima[k] + j] += part
                    left[excess - j] += part
            self._fixed_weights(block, {tally.minima[k] + j: c for j, c in own.items()}, wanted)
            remaining = left

    def _fixed_weights(self, block: Network, counts: Terms, wanted: dict[int, Samples]) -> None:
        """Damped trees of one weight are uniform, so keep those that have a wanted weight."""
        if not block.weights.any():
            self._damped_block(block, Decay.of(1, 1), wanted[0])
            return
        small = block.weights.dtype != object
        weights = np.array(list(counts) if small else [], dtype=float)
        logs = np.array(list(map(log, counts.values())))
        for weight, samples in sorted(wanted.items(), key=lambda item: -len(item[1])):
            if samples and small:
                rate, chance = _likeliest(weights - weight, logs)
                decisions = min(counts[weight], len(samples) * block.size)
                seconds = decisions * (_SECONDS_PER_DECISION + 1e-10 * len(counts) * block.size**3)
                near = {w: s for w, s in wanted.items() if abs(w - weight) < _WIDEST}
                self._walk(block, rate * block.weights, near, chance, seconds, weight)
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
        """Serve samples by walks, until those for `goal` are served or would take over `seconds`.

        A tree has the weight `goal` with about this `chance`.
        """
        walk, first = Walk.of(block, exponents), min(wanted)
        demand = np.zeros(max(wanted) - first + 1, dtype=np.int64)
        budget = seconds / _SECONDS_PER_STEP
        drawn = taken = 0
        while wanted[goal]:
            needed = len(wanted[goal]) * max(2 * block.size, taken / (drawn + 1))
            if needed > chance * (budget - taken):
                return
            demand[[w - first for w in wanted]] = list(map(len, wanted.values()))
            steps = int(min(2 * needed / chance + 1000, max(_STEPS, 400 * block.size)))
            seeds = [
                self._chance.getrandbits(64)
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
        """One step of the paper's sampler. Samples that take the same step go on together."""
        branching = Branching(block, weight, lambda band: self._run(plan_edge_counts(band)))
        if not branching.open:
            self.give(branching.certain_ids, samples)
            return
        edge, count = branching.most_even()
        options = {(edge, True): count, (edge, False): branching.total - count}
        if 5 * count < branching.total:  # Forbidding it would gain little, so draw the next edge.
            options = {(e, True): c for e, c in branching.open.items()}
        for (edge, required), group in self._split(samples, options).items():
            ids, rest, left = branching.after(edge, required)
            self.give(ids, group)
            self._waiting.append((Band.of_weight(rest, left), group))


def _likeliest(offsets: Floats, logs: Floats) -> tuple[float, float]:
    """The rate that makes offset 0 about likeliest, and its chance then.

    The counts may be cut off above, so the chance is only a guide.
    """
    if offsets[-1] == 0 and len(offsets) > 1:  # Continue the last slope, flattening as it has.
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
    mantissa, power = frexp(rate)  # So short a rate times a weight is exact in a double.
    return ldexp(round(mantissa * 2**16), power - 16), chance
