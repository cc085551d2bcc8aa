"""Exact counts of the trees through each edge of one block.

A window of weights is one linear functional of a polynomial, and so of its values. No edge needs
an interpolation of its own.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from polydet._arrays import Array, Floats, Integers, integers
from polydet._bounds import Bounds
from polydet._determinant import plan_determinant
from polydet._errors import SelfCheckError
from polydet._limits import Estimate
from polydet._methods import modular
from polydet._methods.choice import worth_compiling
from polydet._methods.plan import Plan, Terms, quickest
from polydet._methods.schedule import Schedule
from polydet._packing import pack
from polydet._primes import Grid, choose_grid
from polydet._tasks import PACK, Workers
from polydet.trees._graph import Network
from polydet.trees._laplacian import laplacian, numbering, tree_bound
from polydet.trees._plans import plan_block, plan_whole
from polydet.trees._problem import conditioned
from polydet.trees._series import Series
from polydet.trees._spanning import weight_range

if TYPE_CHECKING:
    from polydet.evaluation._edges import EdgeEvaluator

# From a functional {weight: factor} and its value on all trees, to its value on the trees
# through each edge.
Counter: TypeAlias = Callable[[Terms, int], list[int]]

_EFFORT = 4  # An inverse and a pass over the edges, in determinants.
_SECONDS_PER_EDGE = 5e-4  # To plan one small determinant.
_TASK_BYTES = 2**21


def plan_counter(
    block: Network, reach: int, bound: int, factors: Integers | None = None
) -> Plan[Counter]:
    """For functionals that end `reach` above the least weight, with values up to `bound`.

    With `factors`, a tree counts as the product of its edges' factors.
    """
    own = [1] * len(block.tails) if factors is None else factors.tolist()
    plans: list[Plan[Counter]] = [_plan_contractions(block, factors).then(_applying)]
    if worth_compiling(plans[0].estimate.seconds):
        inverses = _Inverses(block, bound, factors)
        plans.append(
            Plan(inverses.estimate(1), lambda workers: partial(inverses.count, workers=workers))
        )
        if Series.fits(block):
            length = 1 + min(reach, inverses.packing.span)
            series = Series(block, np.arange(len(own)), block.weights, integers(own), length)
            plans.append(
                Plan(
                    series.estimate(bound, 3),
                    lambda workers: partial(series.through, workers=workers),
                )
            )

    def checked(counter: Counter) -> Counter:
        def count(functional: Terms, total: int) -> list[int]:
            counts = [c * factor for c, factor in zip(counter(functional, total), own, strict=True)]
            _check(sum(counts) == (block.size - 1) * total and max(counts) <= total)
            return counts

        return count

    return quickest(plans).then(checked)


def plan_polynomials(block: Network) -> Plan[list[Terms]]:
    """For the whole polynomial of the trees through each edge."""
    plans = [_plan_contractions(block, None)]
    if worth_compiling(plans[0].estimate.seconds):
        inverses = _Inverses(block, tree_bound(block), None)
        plans.append(Plan(inverses.estimate(len(block.tails)), inverses.polynomials))
    return quickest(plans)


def check_polynomials(block: Network, whole: Terms, through: list[Terms]) -> None:
    sums: Terms = {}
    for terms in through:
        for k, count in terms.items():
            sums[k] = sums.get(k, 0) + count
    _check(sums == {k: (block.size - 1) * count for k, count in whole.items()})


def _check(holds: bool) -> None:
    if not holds:
        raise SelfCheckError(
            "the edges' counts do not add up to n - 1 for each tree; please report this"
        )


def _applying(polynomials: list[Terms]) -> Counter:
    return lambda functional, _: [
        sum(count * functional.get(k, 0) for k, count in terms.items()) for terms in polynomials
    ]


def _plan_contractions(block: Network, factors: Integers | None) -> Plan[list[Terms]]:
    """The paper's way: one determinant for each edge. It serves tiny blocks and wild weights."""
    numbered = replace(block, ids=np.arange(len(block.tails)))

    def plan(network: Network) -> Plan[Terms]:
        if factors is None:
            return plan_whole(network, "auto")
        return plan_determinant(laplacian(network, network.weights, factors[network.ids]), "auto")

    def through(edge: int, workers: Workers) -> Terms:
        rest = conditioned(numbered, [edge], [])
        terms = plan(rest).run(workers) if rest else {}
        return {k + int(block.weights[edge]): count for k, count in terms.items()}

    edges = range(len(block.tails))
    each = (plan_block(block, "auto").plan if factors is None else plan(numbered)).estimate
    seconds = len(edges) * (each.seconds + _SECONDS_PER_EDGE + 1e-5 * len(edges))
    estimate = replace(each, seconds=seconds, memory=len(edges) * each.memory)
    return Plan(estimate, lambda workers: [through(edge, workers) for edge in edges])


class _Inverses:
    """One inverse of the Laplacian at each point, on the tuned kernel."""

    def __init__(self, block: Network, bound: int, factors: Integers | None) -> None:
        self.block, self.packing = (
            block,
            pack(block.weights, block.size - 1, partial(weight_range, block)),
        )
        self.bounds = Bounds(self.packing.low, self.packing.high, bound, counting=True)
        self.schedule = Schedule.dense(laplacian(block, self.packing.exponents, factors))

    def estimate(self, results: int) -> Estimate:
        return modular.estimate(self.schedule, self.bounds, _EFFORT, results)

    @cached_property
    def edges(self) -> "EdgeEvaluator":
        from polydet.evaluation._edges import EdgeEvaluator

        block, rows = self.block, numbering(self.block)
        ends = rows[block.tails], rows[block.heads]
        return EdgeEvaluator(
            self.schedule.matrix, *ends, self.packing.exponents, block.root is not None
        )

    def _tasks(self, bound: int, workers: Workers) -> tuple[Grid, list[range]]:
        grid = choose_grid(self.bounds.points, bound, self.edges.evaluator.ceiling)
        return grid, workers.split(
            grid.size, grid.size * _EFFORT * self.schedule.seconds_per_point, PACK
        )

    def count(self, functional: Terms, total: int, workers: Workers) -> list[int]:
        from polydet.evaluation._residues import Residues
        from polydet.interpolation._crt import Remaindering
        from polydet.interpolation._transform import interpolate

        low, m, (grid, spans) = self.bounds.low, len(self.block.tails), self._tasks(total, workers)
        weights = [
            functional.get(self.packing.original(k), 0) for k in range(low, self.bounds.high + 1)
        ]
        residues, remaindering = (
            Residues([integers(weights)]),
            Remaindering([c.prime for c in grid.circles]),
        )
        factors = np.empty(grid.size, dtype=np.int32)
        for circle, scale, start in zip(
            grid.circles, remaindering.scales, grid.starts, strict=False
        ):
            # The transform's matrix is symmetric, so it also carries a functional to the points.
            folded = np.zeros(circle.order)
            folded[(low % circle.order + np.arange(len(weights))) % circle.order] = residues.table(
                [circle]
            )[0]
            factors[start : start + circle.order] = interpolate(
                folded, circle, 0, circle.order, scale
            )
        starts, step = np.array(grid.starts), PACK * (1 + _TASK_BYTES // (8 * PACK * m))

        def summed(span: range) -> list[tuple[int, Floats]]:
            """Sums over parts of circles, each below 2^53, with the first circle's number."""
            parts = []
            for a, b in pairwise([*span[::step], span.stop]):
                first, last = np.searchsorted(starts, (a, b - 1), side="right")
                cuts = np.append(0, starts[first:last] - a)
                parts.append(
                    (
                        first - 1,
                        np.add.reduceat(
                            self.edges.values(grid, range(a, b), factors[a:b]), cuts, axis=1
                        ),
                    )
                )
            return parts

        sums = np.zeros((len(grid.circles), m), dtype=np.int64)
        for parts in workers.map(summed, spans):
            for first, part in parts:
                sums[first : first + part.shape[1]] += part.T.astype(np.int64)
        primes = np.array([[circle.prime] for circle in grid.circles])
        return remaindering.combine((sums % primes).astype(np.uint32), 0)

    def polynomials(self, workers: Workers) -> list[Terms]:
        from polydet.interpolation._integers import interpolate_integers

        m, (grid, spans) = len(self.block.tails), self._tasks(self.bounds.magnitude, workers)

        def values(span: range) -> Array:
            return self.edges.values(grid, span).T.astype(np.int32)

        flat = interpolate_integers(
            np.concatenate(list(workers.map(values, spans))), grid, self.bounds, workers
        )
        return [
            self.packing.unpack({k: c for k, c in enumerate(flat[edge::m], self.bounds.low) if c})
            for edge in range(m)
        ]
