"""`adjugate`."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

from polydet._bounds import Bounds, minor_bound, minor_range
from polydet._limits import Limits
from polydet._matrix import Matrix
from polydet._methods import modular
from polydet._methods.choice import worth_compiling
from polydet._methods.plan import Plan, Terms, execute, quickest
from polydet._methods.schedule import Schedule
from polydet._packing import pack
from polydet._polynomial import Polynomial
from polydet._products import add, multiply
from polydet._running.watch import Folder, Settings, Watcher
from polydet._running.workers import Workers
from polydet.matrices._det import plan_det
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring

# What it takes to plan the determinant of one small cofactor.
_SECONDS_PER_COFACTOR = 4e-4


def adjugate(
    matrix: Any,
    *,
    method: str = "auto",
    modulus: int | None = None,
    dps: int | None = None,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> list[list[Polynomial]]:
    """The transposed matrix of cofactors, so that A · adj A = det A · I, as rows of polynomials.

    The arguments are those of `det`, and the matrix may be singular. The modular method gets
    all entries from one inverse at each point. The others take n² determinants.

    >>> [[str(entry) for entry in row] for row in adjugate("[x, 1; 2, 3]")]
    [['3', '-1'], ['-2', 'x']]
    """
    operand = as_operand(matrix)
    operand.require_square()
    ring = Ring.of(operand, method, modulus, dps)
    plans = [_by_cofactors(operand.matrix, ring, method)]
    wanted = method == "modular" or (
        method == "auto" and worth_compiling(plans[0].estimate.seconds)
    )
    lifted, scales = ring.lift(operand.matrix) if wanted else (operand.matrix, [])
    if wanted and lifted.size > 2 and len(lifted.rows):
        whole = prod(scales)

        def finish(rows: list[list[Terms]]) -> list[list[Polynomial]]:
            return [
                [
                    ring.lower(terms, Fraction(whole) / s)
                    for terms, s in zip(row, scales, strict=True)
                ]
                for row in rows
            ]

        inverses = _by_inverses(lifted).then(finish)
        plans = [inverses] if method == "modular" else [*plans, inverses]
    settings = Settings(workers, limits, progress, checkpoint, executor)
    return execute(quickest(plans), settings, ("adjugate", operand.matrix.identity, ring.modulus))


def _by_cofactors(matrix: Matrix, ring: Ring, method: str) -> Plan[list[list[Polynomial]]]:
    n, each = matrix.size, plan_det(matrix, ring, method).estimate

    def cofactor(i: int, j: int, workers: Workers) -> Polynomial:
        minor = plan_det(matrix.minor(i, j), ring, method).run(workers)
        return -minor if (i + j) % 2 else minor

    seconds = n**2 * (each.seconds + _SECONDS_PER_COFACTOR + 3e-7 * len(matrix.rows))
    return Plan(
        replace(each, seconds=seconds),
        lambda workers: [[cofactor(i, j, workers) for i in range(n)] for j in range(n)],
    )


def _by_inverses(matrix: Matrix) -> Plan[list[list[Terms]]]:
    order = matrix.size - 1
    packing = pack(matrix.exponents, order, partial(minor_range, matrix, order))
    packed = matrix.with_exponents(packing.exponents)
    bounds = Bounds(packing.low, packing.high, minor_bound(packed, order))
    plan = Plan(
        modular.estimate(Schedule.dense(packed), bounds, modular.INVERSE_EFFORT, matrix.size**2),
        partial(_run, packed, bounds),
    )
    return plan.then(lambda rows: [list(map(packing.unpack, row)) for row in rows])


def _run(matrix: Matrix, bounds: Bounds, workers: Workers) -> list[list[Terms]]:
    from polydet._methods.check import Probe

    n, probe = matrix.size, Probe.of(matrix)
    if probe.echelon.rank < n - 1 and modular.has_rank(matrix, probe, bounds, workers):
        return [[{} for _ in range(n)] for _ in range(n)]
    if probe.echelon.rank != n - 1:
        return modular.adjugate(matrix, bounds, workers)

    # Every cofactor is affine in any one entry. Adding t to the entry of the missing pivot makes
    # the matrix invertible, and two values of t extrapolate to t = 0.
    def nudged(t: int) -> list[list[Terms]]:
        regular = matrix.plus(probe.echelon.rows[-1:], probe.echelon.columns[-1:], 0, t)
        wider = Bounds(*minor_range(regular, n - 1, regular.exponents), minor_bound(regular, n - 1))
        return modular.adjugate(regular, wider, workers)

    return [
        [add(multiply(a, {0: 2}), multiply(b, {0: -1})) for a, b in zip(*rows, strict=True)]
        for rows in zip(nudged(1), nudged(2), strict=True)
    ]
