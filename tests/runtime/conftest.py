import pytest

import polydet.kernels.modular._evaluator  # noqa: F401  Small work skips Numba unless loaded.
from polydet.runtime._job import Job


@pytest.fixture
def computed(monkeypatch):
    """A list that gets the job, circle and step of every point that this process computes."""
    points, honest = [], Job.__call__

    def recording(job, span):
        kind = job.subject[0] if job.subject else "remote"
        circles = job.grid.circles
        points.extend((kind, circles[k], s) for k, steps in job.grid.parts(span) for s in steps)
        return honest(job, span)

    monkeypatch.setattr(Job, "__call__", recording)
    return points


@pytest.fixture
def short_tasks(tune):
    """Cuts even a small job into many tasks, and stores each promptly."""
    tune(TASK_SECONDS=1e-4)
    tune(EXECUTOR_TASK=3e-6, DASK_TASK=3e-6, CLUSTER_GAIN=1e9)
    tune(CHECKPOINT_MIN_SECONDS=0)
    tune(REPORT_SECONDS=0.005)
