"""Evaluation and interpolation modulo small primes, for determinants, adjugates and ranks."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.interpolation.modular._integers import interpolate_integers
from polydet.kernels.modular._evaluator import Evaluator, FrontalEvaluator
from polydet.kernels.modular._scalar import adjugate_scalar, eliminate_scalar
from polydet.linalg._check import Witness
from polydet.linalg._probe import Probe
from polydet.linalg._request import Request
from polydet.linalg._schedule import Schedule
from polydet.rings._bounds import Bounds
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Grid, choose_grid
from polydet.rings._terms import Terms, terms_from
from polydet.runtime._job import Job, residues
from polydet.runtime._progress import revise_total
from polydet.runtime._workers import Workers


def determinant(request: Request, chosen: Schedule, workers: Workers) -> Terms:
    """Evaluate the determinant on a grid, and interpolate it."""
    matrix, bounds = request.matrix, request.bounds
    probe = request.probe(chosen.matrix)
    if probe.echelon.rank < matrix.size and has_rank(chosen.matrix, probe, bounds, workers):
        return {}
    pivoted, sign = probe.in_pivot_order(chosen.matrix)
    evaluator: Evaluator | FrontalEvaluator
    if chosen.cuts is not None and pivoted is chosen.matrix:
        evaluator = FrontalEvaluator(pivoted, chosen.cuts)
    else:
        evaluator = Evaluator(pivoted, head=chosen.head)
    subject = chosen.subject(matrix)
    evaluate = partial(signed_determinants, evaluator, sign)

    def coefficients(bounds: Bounds) -> list[Any]:
        grid = grid_for(evaluator, bounds)
        values = workers.gather(Job(subject, evaluate, grid, chosen.seconds_per_point, residues()))
        return interpolate_integers(values, grid, bounds, workers)

    if bounds.counting and bounds.points >= tuning.COUNT_FIRST_POINTS:
        loose = bounds
        (count,) = coefficients(replace(bounds, low=0, high=0))
        bounds = replace(bounds, magnitude=count)
        revise_total(chosen.estimate(bounds).seconds - chosen.estimate(loose).seconds)
    return terms_from(coefficients(bounds), bounds.low)


def signed_determinants(
    evaluator: Evaluator | FrontalEvaluator, sign: int, grid: Grid, span: range
) -> Array:
    return sign * evaluator.determinants(grid, span)


def adjugate(matrix: Matrix, bounds: Bounds, workers: Workers) -> list[list[Terms]]:
    """The adjugate, given bounds on the minors of order n - 1. Quick unless `matrix` is singular.

    A minor of [[A, I], [I, 0]] that borders A with row i and column j is -adj(A)[i, j].
    """
    n = matrix.size
    probe = Probe.of(matrix)
    pivoted, sign = probe.in_pivot_order(matrix)
    inner = np.arange(n)
    rows = probe.echelon.rows
    columns = probe.echelon.columns
    border = np.concatenate((inner, n + columns)), np.concatenate((n + rows, inner))
    evaluator = Evaluator(pivoted.plus(*border, 0, 1), n)
    job = Job(
        ("adjugate", matrix.identity),
        partial(_adjugates, matrix, evaluator, sign),
        grid_for(evaluator, bounds),
        costs.INVERSE_POINTS * Schedule.dense(matrix).seconds_per_point,
        residues(n, n),
    )
    result = interpolate_integers(workers.gather(job), job.grid, bounds, workers)
    entries = []
    for at, expected in enumerate(adjugate_scalar(matrix, probe.point).ravel().tolist()):
        entries.append(terms_from(result[at :: n * n], bounds.low))
        Witness(probe.point, expected).check(entries[-1])
    return [entries[n * i : n * (i + 1)] for i in range(n)]


def _adjugates(matrix: Matrix, bordered: Evaluator, sign: int, grid: Grid, span: range) -> Array:
    _, minors, failures = bordered.bordered_minors(grid, span)
    minors *= -sign
    for lane, point in failures.items():
        minors[lane] = adjugate_scalar(matrix, point)
    return minors


def has_rank(matrix: Matrix, probe: Probe, bounds: Bounds, workers: Workers) -> bool:
    """Whether the rank is at most the probe's at every point of a grid.

    If so, every larger minor that obeys `bounds` is proved to be the zero polynomial.
    """
    evaluator = Evaluator(probe.in_pivot_order(matrix)[0], probe.echelon.rank)
    job = Job(
        ("rank above", matrix.identity, probe.echelon.rank),
        partial(_rank_rises, evaluator),
        grid_for(evaluator, bounds),
        Schedule.dense(matrix).seconds_per_point,
        np.dtype("u1"),
    )
    return not workers.gather(job).any()


def _rank_rises(evaluator: Evaluator, grid: Grid, span: range) -> Array:
    _, minors, failures = evaluator.bordered_minors(grid, span)
    rises = np.asarray(minors.any(axis=(1, 2)))
    for lane, point in failures.items():
        rises[lane] = eliminate_scalar(evaluator.matrix, point).rank > evaluator.pivots
    return rises


def grid_for(evaluator: Evaluator | FrontalEvaluator, bounds: Bounds) -> Grid:
    modulus = bounds.magnitude - bounds.lowest
    return choose_grid(bounds.points, modulus, evaluator.ceiling, evaluator.matrix.is_gaussian)
