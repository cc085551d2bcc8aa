"""A projection of K500/100 to large clusters, from parts that one machine can measure."""

import heapq
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, warm
from polydet.base._costs import DASK_TASK
from polydet.runtime._cluster import Cluster
from polydet.runtime._job import Job
from polydet.runtime._shipping import PickledFunction
from polydet.runtime._workers import Workers
from tests.cluster import loopback_cluster
from tests.instances import complete


class _DaskPolicy(Cluster):
    """Cuts tasks as for a Dask cluster, but needs none."""

    overhead = DASK_TASK


def timed_run(edges: list[Any]) -> tuple[float, float, Job]:
    """The seconds of a whole count on two threads, those of its main job, and that job."""
    jobs, honest = [], Workers.gather

    def gather(workers: Workers, job: Job) -> Any:
        seconds, rows = best_of(lambda: honest(workers, job), 1e-9)
        jobs.append((seconds, job))
        return rows

    polydet.wst_polynomial(complete(100, 10))
    with patch.object(Workers, "gather", gather):
        seconds, _ = best_of(lambda: polydet.wst_polynomial(edges, workers=2, progress=False))
    return seconds, *jobs[0]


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


def simulated(job: Job, cores: int, task: float, byte: float) -> tuple[float, int]:
    """The job's seconds and tasks, cut as polydet would and handed out one at a time."""
    policy = _DaskPolicy(None, cores)
    free, clock, tasks = [0.0] * cores, 0.0, 0
    for ranges, multiple in job.rounds([range(job.grid.size)], cores):
        left = sum(map(len, ranges))
        each = job.seconds if multiple == job.multiple else job.seconds_alone
        while left:
            vectors = round(policy.task_seconds(left * job.seconds) / job.seconds / multiple)
            points = min(left, multiple * max(1, vectors))
            clock += task + points * job.row.itemsize * byte
            heapq.heapreplace(free, max(free[0], clock) + points * each)
            left -= points
            tasks += 1
    return max(free), tasks


def main() -> None:
    whole, parallel, job = timed_run(complete(500, 100))
    serial = whole - parallel
    point = best_of(lambda: job(range(job.multiple)))[0] / job.multiple
    alone, _ = best_of(lambda: job(range(1)))
    job = replace(job, seconds=point, seconds_alone=alone)
    pickling, pickled = best_of(lambda: PickledFunction.of(replace(job, subject=())))
    opening, _ = best_of(pickled.unpickled)
    task, byte = dask_costs()
    work, results = point * job.grid.size, job.grid.size * job.row.itemsize
    heading("measured for K500/100", "value")
    row("the whole count, on two threads", duration(whole))
    row("primes", f"{job.grid.size:,}")
    row(f"one vector of {job.multiple} primes", duration(point * job.multiple))
    row("one prime by itself", duration(alone))
    row("serial: planning, remaindering, the check", duration(serial))
    row("the problem, for each worker process", f"{len(pickled.data) / 1e6:.1f} MB")
    row("pickling and unpickling it", duration(pickling + opening))
    row("all results", f"{results / 1e6:.0f} MB")
    row("Dask, for a task; for a megabyte", f"{duration(task)}; {duration(1e6 * byte)}")
    heading("cores", "tasks", "projected time", "projected efficiency")
    for cores in (2, 8, 32, 104):
        seconds, tasks = simulated(job, cores, task, byte)
        seconds += serial + pickling + opening + np.log2(cores) * len(pickled.data) * byte
        row(f"{cores:,}", f"{tasks:,}", f"{seconds:,.0f} s", f"{work / cores / seconds:.0%}")
