"""A projection of K500/100 to large clusters, from parts that one machine can measure."""

import heapq
from contextlib import suppress
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, warm
from polydet.runtime._cluster import Cluster
from polydet.runtime._dask import DaskCluster
from polydet.runtime._job import Job
from polydet.runtime._shipping import PickledFunction
from polydet.runtime._workers import Workers
from tests.cluster import loopback_cluster
from tests.instances import complete

SAMPLE = 1024


def serial_part(edges: list[Any]) -> tuple[float, Job]:
    """The time of a whole call in which the main job takes none, and that job.

    Its rows are made up, so the call ends with a failed self-check.
    """
    jobs, honest = [], Workers.gather

    def gather(workers: Workers, job: Job) -> Any:
        if job.grid.circles[0].order == 1:
            return honest(workers, job)
        jobs.append(job)
        return np.random.default_rng(0).integers(0, 2**21, job.grid.size, dtype=np.int32)

    def call() -> None:
        with suppress(polydet.SelfCheckError):
            polydet.wst_polynomial(edges, workers=2, progress=False, limits=limits)

    limits = polydet.Limits(seconds=np.inf)
    with patch.object(Workers, "gather", gather):
        return warm(call, 5)[0], jobs[0]


def dask_costs() -> tuple[float, float]:
    """The seconds for an empty task, and for a byte of a result, on loopback."""

    def each(size: int, tasks: int) -> float:
        def call() -> Any:
            return client.gather(
                [client.submit(np.ones, size, "u1", pure=False) for _ in range(tasks)]
            )

        return warm(call)[0] / tasks

    with loopback_cluster(2) as cluster:
        client = cluster.client
        return (empty := each(1, 500)), (each(2**21, 50) - empty) / 2**21


def simulated(job: Job, cores: int, point: float, task: float, byte: float) -> tuple[float, int]:
    """The evaluation's seconds and tasks, cut as polydet would and handed out one at a time."""
    policy = Cluster(None, cores)
    policy.overhead = DaskCluster.overhead
    free, clock, left, tasks = [0.0] * cores, 0.0, job.grid.size, 0
    while left:
        points = min(
            left, 8 * max(1, round(policy.task_seconds(left * job.seconds) / job.seconds / 8))
        )
        clock += task + points * job.row.itemsize * byte
        heapq.heapreplace(free, max(free[0], clock) + points * point)
        left, tasks = left - points, tasks + 1
    return max(free), tasks


def main() -> None:
    serial, job = serial_part(complete(500, 100))
    with Workers(2) as workers:  # Both cores are busy, as on a worker.
        point = warm(lambda: list(workers.map(job, [range(SAMPLE)] * 2)), 10)[0] / SAMPLE
    substitution, pickled = best_of(lambda: PickledFunction.of(replace(job, subject=())))
    opening, _ = best_of(pickled.opened)
    task, byte = dask_costs()
    work, results = point * job.grid.size, job.grid.size * job.row.itemsize
    heading("measured for K500/100", "value")
    row("points, on all primes", f"{job.grid.size:,}")
    row("one point, from a sample", duration(point))
    row("serial: planning, interpolation on two threads, the check", duration(serial))
    row("serial share of one core's time", f"{serial / (serial + work):.3%}")
    row("the problem, for each worker process", f"{len(pickled.data) / 1e6:.1f} MB")
    row("substitution and unpacking it", duration(substitution + opening))
    row("all results", f"{results / 1e6:.0f} MB")
    row("Dask, for a task; for a megabyte", f"{duration(task)}; {duration(1e6 * byte)}")
    heading("cores", "tasks", "projected time", "projected efficiency")
    for cores in (2, 100, 1000):
        seconds, tasks = simulated(job, cores, point, task, byte)
        seconds += serial + substitution + opening + np.log2(cores) * len(pickled.data) * byte
        row(f"{cores:,}", f"{tasks:,}", f"{seconds:,.0f} s", f"{work / cores / seconds:.0%}")
