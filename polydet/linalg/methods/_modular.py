"""The exact determinant by evaluation and interpolation modulo small primes."""

from polydet.base import _tuning as tuning
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import (
    Schedule,
    count_primes,
    frontal_schedule,
    is_hopeless,
    is_sparse,
    schedule,
)
from polydet.rings._primes import MAX_POINTS
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers


def _by_columns(request: Request) -> Plan[Terms]:
    return _plan(request, schedule(request.matrix, _points(request)))


def _has_fronts(request: Request) -> bool:
    matrix = request.matrix
    return (
        matrix.size >= tuning.FRONTAL_ROWS
        and is_sparse(matrix)
        and not is_hopeless(matrix, _points(request))
    )


def _points(request: Request) -> int:
    return min(request.bounds.points, 2 * MAX_POINTS) * count_primes(request.matrix, request.bounds)


def _plan(request: Request, chosen: Schedule) -> Plan[Terms]:
    def run(workers: Workers) -> Terms:
        from polydet.linalg._interpolation import determinant

        return determinant(request, chosen, workers)

    return Plan(chosen.estimate(request.bounds), run)


METHOD = Method(
    "modular",
    _by_columns,
    compiled=True,
    subject=lambda request: ("determinant", request.matrix.identity),
)
FRONTAL = Method(
    "frontal",
    lambda request: _plan(request, frontal_schedule(request.matrix)),
    _has_fronts,
    compiled=True,
    slow_to_plan=True,
    subject=lambda request: ("fronts", request.matrix.identity),
)
