"""Dense or sparse elimination for the modular kernel, by estimated cost."""

from dataclasses import dataclass, replace
from math import log2
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Indices
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.kernels._assembly_tree import amalgamated
from polydet.kernels._sparsity import Ordering, fill_reducing
from polydet.rings._bounds import Bounds
from polydet.rings._matrix import Matrix
from polydet.rings._primes import MAX_POINTS, prime_ceiling
from polydet.runtime._threads import MAX_LANES

# Two methods share one ordering.
_ORDERINGS: WeakKeyDictionary[Matrix, Ordering] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Schedule:
    """A matrix whose first `head` pivots are eliminated sparsely, and the rest in tiles.

    With `cuts`, the multifrontal method eliminates them all, in the fronts of an `AssemblyTree`.
    """

    matrix: Matrix
    head: int
    seconds_per_point: float
    slots: float
    cuts: Indices | None = None

    @staticmethod
    def dense(matrix: Matrix) -> "Schedule":
        return Schedule.from_cycles(matrix, 0, costs.dense_cycles(matrix.size), matrix.size**2 / 2)

    @staticmethod
    def from_cycles(matrix: Matrix, head: int, cycles: float, slots: float) -> "Schedule":
        triangles = 1 if matrix.is_symmetric else 2
        seconds = triangles * (cycles + len(matrix.rows)) / costs.LANE_CYCLES
        return Schedule(matrix, head, seconds, triangles * slots)

    def subject(self, matrix: Matrix) -> tuple[Any, ...]:
        """The job's subject. The two methods take different primes, so it tells them apart."""
        return "determinant" if self.cuts is None else "fronts", matrix.identity

    def estimate(self, bounds: Bounds, effort: float = 1, results: int = 1) -> Estimate:
        """Estimate `results` polynomials, whose values cost `effort` determinants."""
        points = capped(bounds.points)
        primes = count_primes(self.matrix, bounds)
        seconds = (
            setup_seconds(self.matrix, primes)
            + (points * primes + costs.SCALAR_POINTS) * effort * self.seconds_per_point
            + results * points * (primes * costs.NTT_VALUE + costs.remaindering(primes))
        )
        values, work = results * points * (16 * primes + 200), 256 * effort * self.slots
        return Estimate(
            method="modular" if self.cuts is None else "frontal",
            points=bounds.points,
            primes=primes,
            seconds=seconds if points <= MAX_POINTS else IMPOSSIBLE,
            memory=values + work + 150 * len(self.matrix.rows),
        )


def count_primes(matrix: Matrix, bounds: Bounds) -> int:
    bits = (bounds.magnitude - bounds.lowest).bit_length()
    return len(matrix.parts) * (1 + int(bits / log2(prime_ceiling(matrix.size))))


def setup_seconds(matrix: Matrix, primes: int) -> float:
    return costs.modular_setup(len(matrix.rows), matrix.height.bit_length(), primes)


def schedule(matrix: Matrix, points: float) -> Schedule:
    """The quicker way to take the determinant at this many points. Any reordering is symmetric."""
    n = matrix.size
    dense = Schedule.dense(matrix)
    if not is_sparse(matrix) or points * dense.seconds_per_point < tuning.ORDERING_SECONDS:
        return dense
    if is_hopeless(matrix, points):
        return _without_fill(matrix)
    order, lengths, levels, _ = _ordering(matrix)
    # The cost for each possible size of the sparse head. Each level needs one inversion.
    sparse = np.cumsum(
        costs.sparse_cycles(lengths)
    ) + costs.INVERSION_CYCLES * np.maximum.accumulate(levels)
    rest = np.arange(n - 1, -1, -1.0)
    cycles = sparse + costs.dense_cycles(rest) + 3 * rest**2
    head = int(cycles.argmin()) + 1
    if cycles[head - 1] >= costs.dense_cycles(n):
        return dense
    order = np.append(order[np.argsort(levels[:head], kind="stable")], order[head:])
    slots = lengths[:head].sum() + head + (n - head) ** 2
    return Schedule.from_cycles(
        matrix.permuted(order, order), head, float(cycles[head - 1]), float(slots)
    )


def frontal_schedule(matrix: Matrix) -> Schedule:
    order, lengths, _, parents = _ordering(matrix)
    postorder, cuts, cycles = amalgamated(lengths, parents)
    fronts = matrix.permuted(order[postorder], order[postorder])
    slots = 3 * lengths.max() ** 2
    return replace(
        Schedule.from_cycles(fronts, int(cuts[-2]), cycles, slots + len(matrix.rows)), cuts=cuts
    )


def ordered(matrix: Matrix) -> Matrix:
    """The matrix in a fill-reducing order, if it is sparse."""
    if not is_sparse(matrix):
        return matrix
    order, *_ = _ordering(matrix)
    return matrix.permuted(order, order)


def is_sparse(matrix: Matrix) -> bool:
    n = matrix.size
    return n >= tuning.SPARSE_ROWS and len(matrix.entry_starts) <= tuning.SPARSE_SHARE * n**2


def is_hopeless(matrix: Matrix, points: float) -> bool:
    return points * _without_fill(matrix).seconds_per_point > tuning.HOPELESS_SECONDS


def _without_fill(matrix: Matrix) -> Schedule:
    return Schedule.from_cycles(matrix, 0, 10 * len(matrix.rows), len(matrix.rows))


def _ordering(matrix: Matrix) -> Ordering:
    if (found := _ORDERINGS.get(matrix)) is None:
        found = _ORDERINGS[matrix] = fill_reducing(matrix.size, *matrix.pattern)
    return found


def count_wide_primes(modulus: int, ceiling: int) -> int:
    """Count the primes from the ceiling down whose product exceeds `modulus`."""
    return 1 + int(modulus.bit_length() / (log2(ceiling) - 0.01))


def estimate_wide(modulus: int, ceiling: int, cycles: float) -> tuple[int, float]:
    """The wide primes whose product exceeds `modulus`, and their time at so many cycles each."""
    primes = count_wide_primes(modulus, ceiling)
    groups = -(-primes // MAX_LANES)
    return primes, groups * (costs.WIDE_SETUP + MAX_LANES * cycles / costs.LANE_CYCLES)
