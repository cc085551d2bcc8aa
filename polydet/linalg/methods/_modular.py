"""The exact determinant by evaluation and interpolation modulo small primes."""

from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.linalg._schedule import count_primes, schedule
from polydet.rings._primes import MAX_POINTS
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers


def _plan(request: Request) -> Plan[Terms]:
    matrix, bounds = request.matrix, request.bounds
    chosen = schedule(matrix, min(bounds.points, 2 * MAX_POINTS) * count_primes(matrix, bounds))

    def run(workers: Workers) -> Terms:
        from polydet.linalg._interpolation import determinant

        return determinant(matrix, chosen, bounds, workers)

    return Plan(chosen.estimate(bounds), run)


METHOD = Method(
    "modular",
    _plan,
    compiled=True,
    subject=lambda request: ("determinant", request.matrix.identity),
)
