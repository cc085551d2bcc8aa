"""The reduced echelon form of a matrix with right-hand sides, without fractions.

A random point shows an invertible submatrix. Cramer's rule on that expresses every other column by
its columns. If the remaining rows agree, the rank is proved. If not, the point was unlucky.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from polydet.linalg.several._cramer import plan_cramer
from polydet.linalg.several._matrix import Several
from polydet.linalg.several._pivots import Pivots, find_pivots
from polydet.linalg.several._system import Cramer
from polydet.linalg.several._trial import Latitude
from polydet.rings._flint import Element
from polydet.runtime._plan import Plan, run_within_limits, together
from polydet.runtime._progress import check_cancelled
from polydet.runtime._workers import Workers


class Zeros:
    """Decides what is zero, among polynomials whose variables obey no identity."""

    def pivots(self, several: Several, attempt: int) -> Pivots:
        return find_pivots(several, attempt)

    def values(self, count: int, seed: int) -> list[complex]:
        """Return a double for each of so many variables, at a point that the seed chooses."""
        return np.exp(2j * np.pi * np.random.default_rng(seed).random(count)).tolist()

    def is_zero(self, element: Element) -> bool:
        return bool(element.is_zero())

    def is_echelon(self, elements: Sequence[Element]) -> bool:
        """Tell whether the pivots are the first that span, given what must vanish if they are."""
        return all(element.is_zero() for element in elements)


class Component(NamedTuple):
    """Some rows and columns that share no entry with the others, but for right-hand sides.

    Attributes:
        pivots: Columns that span all of its columns.
        combinations: For each other column, and each right-hand side that is not zero here: the
            multiples of the pivots that add up to it times `denominator`, or None if none do.
    """

    pivots: list[int]
    denominator: Element
    combinations: dict[int, list[Element] | None]


class Elimination(NamedTuple):
    """The question. The columns from `width` on are right-hand sides."""

    matrix: Several
    width: int
    zeros: Zeros
    method: str
    latitude: Latitude

    def plan(self, *, only_rank: bool = False) -> Plan[list[Component]]:
        own = self.matrix.part(range(self.matrix.shape[0]), range(self.width))
        return together([self._plan_component(*lines, only_rank, 0) for lines in own.components()])

    def _plan_component(
        self, rows: list[int], columns: list[int], only_rank: bool, attempt: int
    ) -> Plan[Component]:
        matrix = self.matrix
        found = self.zeros.pivots(matrix.part(rows, columns), attempt)
        top = [rows[k] for k in found.rows]
        pivots = [columns[k] for k in found.columns]
        others = sorted(set(columns) - set(pivots))
        if only_rank and len(top) == len(rows):
            others = []
        if self.width < matrix.shape[1]:
            sides = matrix.part(rows, range(self.width, matrix.shape[1])).terms.columns
            others += [self.width + k for k in sorted(set(sides.tolist()))]
        one = matrix.ring.constant(1)
        if not others:
            return Plan.known(Component(pivots, one, {}))
        plan = Plan.known(Cramer(one, []))
        if pivots:
            plan = plan_cramer(matrix.part(top, pivots + others), self.method, self.latitude, True)
        rest = matrix.part(sorted(set(rows) - set(top)), pivots + others)

        def run(workers: Workers) -> Component:
            component = self._component(plan.run(workers), rest, pivots, others)
            if self._is_proved(component, only_rank):
                return component
            again = self._plan_component(rows, columns, only_rank, attempt + 1)
            return run_within_limits(again, workers)

        return Plan(plan.estimate, run)

    def _component(
        self, cramer: Cramer, rest: Several, pivots: list[int], others: list[int]
    ) -> Component:
        combinations: dict[int, list[Element] | None] = {}
        for k, column in enumerate(others):
            multiples = [row[k] for row in cramer.numerators]
            vector = {**dict(enumerate(multiples)), len(pivots) + k: -cramer.determinant}
            holds = all(map(partial(self._is_orthogonal, vector), rest.rows))
            combinations[column] = multiples if holds else None
        return Component(pivots, cramer.determinant, combinations)

    def _is_orthogonal(self, vector: dict[int, Element], row: dict[int, Element]) -> bool:
        check_cancelled()
        ring = self.matrix.ring
        products = (entry * vector[j] for j, entry in row.items() if j in vector)
        return self.zeros.is_zero(ring.reduced(sum(products, ring.constant(0))))

    def _is_proved(self, component: Component, only_rank: bool) -> bool:
        for column, multiples in component.combinations.items():
            if column >= self.width:
                continue
            if multiples is None:
                return False
            later = [c for j, c in zip(component.pivots, multiples, strict=True) if j > column]
            if not only_rank and not self.zeros.is_echelon(later):
                return False
        return True


def rank_of(components: Sequence[Component]) -> int:
    return sum(len(component.pivots) for component in components)
