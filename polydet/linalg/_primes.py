"""Integers from their residues, when some primes may turn out to be unlucky."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.modular._integers import from_residues
from polydet.interpolation.wide._lanes import Lanes
from polydet.rings._primes import Circle, Grid
from polydet.runtime._job import Job
from polydet.runtime._threads import cut
from polydet.runtime._workers import Workers
from polydet.simd._target import HAS_FMA, LANES

# So many more primes may fail than twice those that do not.
_SPARE_PRIMES = 32


class Unlucky(Exception):
    """Wide primes will not do: too few were lucky, or the CPU has no fused multiply-add."""


def from_lucky_primes(
    job: Job, primes: Iterator[int], lowest: int, highest: int, workers: Workers
) -> list[int]:
    """The integers in this range whose residues a job gives: a row for each prime, or -1s."""
    if not HAS_FMA:
        raise Unlucky
    rows, circles = lucky_rows(job, primes, highest - lowest, workers)
    return from_residues(rows, circles, lowest, workers)


def lucky_rows(
    job: Job, primes: Iterator[int], modulus: int, workers: Workers
) -> tuple[Array, list[Circle]]:
    """Run a job until its lucky primes' product exceeds `modulus`. Return their rows, and them."""
    stored = workers.stored_primes(job)
    primes = chain(stored, (prime for prime in primes if prime not in stored))
    circles: list[Circle] = []
    tables: list[Array] = []
    product, failures = 1, 0
    while product <= modulus:
        batch: list[Circle] = []
        while product <= modulus:
            prime = next(primes, None)
            if prime is None or failures > 2 * len(circles) + _SPARE_PRIMES:
                raise Unlucky
            batch.append(Circle(prime, 1, 1))
            product *= prime
        rows = workers.gather(replace(job, grid=Grid(tuple(batch))))
        lucky = rows[:, 0] >= 0
        for circle, is_lucky in zip(batch, lucky, strict=True):
            if is_lucky:
                circles.append(circle)
            else:
                product //= circle.prime
                failures += 1
        tables.append(rows if lucky.all() else rows[lucky])
    return np.concatenate(tables) if failures else tables[0], circles


def wide_job(
    subject: tuple[Any, ...],
    compute: Callable[[Lanes], Floats],
    points: int,
    length: int,
    seconds: float,
) -> Job:
    """Wrap a picklable function that gives `length` vectors, with transforms of so many points."""
    row = np.dtype(("<i8", (length,)))
    return Job(subject, partial(_in_lanes, compute, points), Grid(()), seconds, row, multiple=LANES)


def _in_lanes(compute: Callable[[Lanes], Floats], points: int, grid: Grid, span: range) -> Indices:
    rows = []
    for part in cut(span, LANES):
        lanes = Lanes([grid.circles[k].prime for k in part], points)
        rows.append(lanes.rows(compute(lanes))[: len(part)])
    return np.concatenate(rows)
