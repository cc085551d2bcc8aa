"""Dask on loopback, started as docs/long-runs.md says, for tests and benchmarks."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def loopback_cluster(size, **environment):
    """A client, and the processes of a scheduler and of one-thread workers."""
    from distributed import Client

    with ExitStack() as stack:
        file = str(Path(stack.enter_context(tempfile.TemporaryDirectory())) / "scheduler.json")

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", file]
            env = os.environ | (environment if words[0] == "worker" else {})
            process = stack.enter_context(
                subprocess.Popen(command, stderr=subprocess.DEVNULL, env=env, cwd=Path(file).parent)
            )
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(size)]
        client = Client(scheduler_file=file, timeout=120, set_as_default=False)
        stack.callback(client.close)
        client.wait_for_workers(size, timeout=120)
        yield SimpleNamespace(client=client, scheduler=scheduler, workers=workers)
