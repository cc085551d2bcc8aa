import pytest

import polydet.evaluation._modular  # noqa: F401  `auto` chooses otherwise until Numba is loaded.
from polydet._running.job import Job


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
def short_tasks(monkeypatch):
    """Cuts even a small job into many tasks, and stores each promptly."""
    monkeypatch.setattr("polydet._running.threads.LONGEST_TASK", 1e-4)
    monkeypatch.setattr("polydet._running.cluster.Cluster.task_seconds", lambda *_: 3e-4)
    monkeypatch.setattr("polydet._running.checkpoint._SOONEST", 0)
    monkeypatch.setattr("polydet._running.watch._BEAT", 0.005)
