"""Cramer's rule by evaluation: one elimination and back substitution at each point."""

from functools import partial
from typing import Any

from polydet.base import _costs as costs
from polydet.base._arrays import permutation_sign
from polydet.linalg._adjugate import compressed
from polydet.linalg._planner import Method
from polydet.linalg._schedule import Schedule
from polydet.linalg.several._system import Cramer, System
from polydet.rings._bounds import Bounds, minor_bound
from polydet.rings._matrix import Matrix
from polydet.rings._terms import terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers


def _plan(system: System) -> Plan[Cramer]:
    n, sides = system.size, system.sides
    matrix, substitution = compressed(system.matrix.packed, n)
    bounds = Bounds(substitution.low, substitution.high, minor_bound(matrix, n))
    schedule = Schedule.from_cycles(matrix, 0, costs.solution_cycles(n, sides), matrix.size**2 / 2)
    count = n * sides + 1

    def finish(coefficients: list[Any]) -> Cramer:
        found = (terms_from(coefficients[k::count], bounds.low) for k in range(count))
        determinant, *others = (system.matrix.element(substitution.restore(own)) for own in found)
        return Cramer(determinant, [others[unknown::n] for unknown in range(n)])

    run = partial(_solutions, matrix, n, bounds, schedule.seconds_per_point)
    return Plan(schedule.estimate(bounds, 1, count), run).then(finish)


def _subject(system: System) -> tuple[Any, ...]:
    return "solution", compressed(system.matrix.packed, system.size)[0].identity, system.size


def _solutions(
    matrix: Matrix, n: int, bounds: Bounds, seconds: float, workers: Workers
) -> list[Any]:
    from polydet.interpolation.modular._integers import interpolate_integers
    from polydet.kernels.modular._solving import Solver
    from polydet.linalg._interpolation import grid_for
    from polydet.linalg._probe import Probe

    # With each row in the place of its pivot's column, the unknowns keep their order.
    echelon = Probe.of(matrix.submatrix(range(n), range(n)).transposed()).echelon
    solver = Solver(matrix.submatrix(echelon.columns.tolist(), range(matrix.size)), n)
    compute = partial(_signed, solver, permutation_sign(echelon.columns))
    row = residues(n * (matrix.size - n) + 1)
    job = Job(("solution", matrix.identity, n), compute, grid_for(solver, bounds), seconds, row)
    return interpolate_integers(workers.gather(job), job.grid, bounds, workers)


def _signed(solver: Any, sign: int, *points: Any) -> Any:
    return sign * solver.solutions(*points)


METHOD = Method(
    "modular", _plan, lambda system: system.is_invertible, compiled=True, subject=_subject
)
