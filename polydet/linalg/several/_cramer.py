"""Cramer's rule: det A and adj(A)·B for a system [A B], by the cheapest method."""

from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import capped
from polydet.linalg._adjugate import plan_inverses, subject_of_inverses
from polydet.linalg._determinant import plan_determinant
from polydet.linalg._minors import Expansion
from polydet.linalg._planner import Method, choose
from polydet.linalg.several import _series, _solutions
from polydet.linalg.several._determinant import plan_several
from polydet.linalg.several._matrix import Several
from polydet.linalg.several._points import check_solution
from polydet.linalg.several._system import Cramer, System
from polydet.linalg.several._trial import Latitude, plan_with_trial
from polydet.rings._flint import Element
from polydet.runtime._plan import Plan, deferred, together
from polydet.runtime._progress import check_cancelled


def plan_cramer(
    matrix: Several, method: str, latitude: Latitude, is_invertible: bool
) -> Plan[Cramer]:
    system = System(matrix, method, is_invertible)

    def finish(expansion: Expansion) -> Cramer:
        return Cramer(expansion.determinant, expansion.numerators(system.sides))

    def bounded() -> Plan[Cramer]:
        is_own = method == "auto" or any(own.name == method for own in _METHODS)
        return choose(_METHODS, system, method if is_own else "cofactors")

    def checked(result: Cramer) -> Cramer:
        check_solution(matrix, *result)
        return result

    return plan_with_trial(matrix, finish, bounded, method, latitude).then(checked)


# --- A determinant for each numerator


def _by_cofactors(system: System) -> Plan[Cramer]:
    matrix, n, sides = system.matrix, system.size, system.sides
    method = system.method if system.method not in ("cofactors", "inverses") else "auto"

    def plan_minor(at: int) -> Plan[Element]:
        columns = list(range(n))
        if at:
            unknown, side = divmod(at - 1, sides)
            columns[unknown] = n + side
        return plan_several(matrix.part(range(n), columns), method, None)

    each = plan_minor(0).estimate
    seconds = (n * sides + 1) * (each.seconds + costs.planning_several(matrix.ring.count))
    plan = deferred(plan_minor, n * sides + 1, replace(each, seconds=seconds))
    return plan.then(lambda found: Cramer(found[0], _in_rows(found[1:], sides)))


def _in_rows(elements: list[Element], width: int) -> list[list[Element]]:
    return [elements[start : start + width] for start in range(0, len(elements), width)]


# --- An inverse at each point


def _has_inverses(system: System) -> bool:
    return system.size > 2 and len(system.packed_square.rows) > 0


def _by_inverses(system: System) -> Plan[Cramer]:
    matrix, n = system.matrix, system.size
    square = system.packed_square

    def finish(found: list[Any]) -> Cramer:
        adjugate = [list(map(matrix.element, row)) for row in found[1]]
        numerators = [[matrix.ring.constant(0)] * system.sides for _ in range(n)]
        for k, row in enumerate(matrix.part(range(n), range(n, matrix.shape[1])).rows):
            check_cancelled()
            for side, entry in row.items():
                for own, cofactors in zip(numerators, adjugate, strict=True):
                    own[side] = own[side] + cofactors[k] * entry
        reduced = [list(map(matrix.ring.reduced, row)) for row in numerators]
        return Cramer(matrix.element(found[0]), reduced)

    plans: list[Plan[Any]] = [
        plan_determinant(square, "auto", matrix.ring.modulus),
        plan_inverses(square),
    ]
    plan = together(plans)
    products = n * int(np.count_nonzero(matrix.terms.pattern[1] >= n)) * plans[1].estimate.points
    seconds = plan.estimate.seconds + 1e-7 * capped(products)
    return Plan(replace(plan.estimate, seconds=seconds), plan.run).then(finish)


_METHODS = (
    Method("cofactors", _by_cofactors),
    _solutions.METHOD,
    _series.METHOD,
    Method(
        "inverses",
        _by_inverses,
        _has_inverses,
        compiled=True,
        subject=lambda system: subject_of_inverses(system.packed_square),
    ),
)
