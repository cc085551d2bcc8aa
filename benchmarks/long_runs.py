"""What checkpoints and Dask cost, and how soon Ctrl-C takes effect."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import polydet
from benchmarks import projection
from benchmarks.harness import best_of, duration, heading, row
from polydet.runtime._checkpoint import Checkpoint, JobStore
from tests.cluster import loopback_cluster
from tests.instances import complete

ROUNDS = 3


def overheads() -> None:
    """The three ways take turns, so that a change in the machine's load meets them all."""
    edges, small = complete(200, 100), complete(100, 10)
    spent: list[float] = []

    def timed(owner: type, name: str) -> Any:
        honest = getattr(owner, name)

        def method(*arguments: Any) -> Any:
            seconds, result = best_of(lambda: honest(*arguments), 1e-9)
            spent[-1] += seconds
            return result

        return patch.object(owner, name, method)

    def count(graph: list[Any], **given: Any) -> tuple[float, Any]:
        return best_of(lambda: polydet.wst_polynomial(graph, progress=False, **given), 1e-9)

    def with_checkpoint() -> tuple[float, Any]:
        spent.append(0)
        with tempfile.TemporaryDirectory() as folder:
            with timed(Checkpoint, "write"), timed(JobStore, "add"), timed(JobStore, "restore"):
                outcome = count(edges, workers=2, checkpoint=folder)
            sizes[:] = [path.stat().st_size for path in Path(folder).iterdir()]
            resumed.append(count(edges, workers=2, checkpoint=folder))
        return outcome

    def with_dask() -> tuple[float, Any]:
        with loopback_cluster(2) as cluster:
            count(small, executor=cluster.client)
            return count(edges, executor=cluster.client)

    sizes: list[int] = []
    resumed: list[tuple[float, Any]] = []
    ways: list[Callable[[], Any]] = [lambda: count(edges, workers=2), with_checkpoint, with_dask]
    count(small)
    rounds = [[way() for way in ways] for _ in range(ROUNDS)]
    assert len({result for runs in (*rounds, resumed) for _, result in runs}) == 1
    plain, stored, dask = ([seconds for seconds, _ in runs] for runs in zip(*rounds, strict=True))

    def best(times: list[float]) -> str:
        return duration(min(times))

    heading("K200/100", "best time", "against two threads")
    row("two threads", best(plain), "")
    row("with a checkpoint", best(stored), f"{min(stored) / min(plain) - 1:+.1%} time")
    row("… of which in its code", best(spent), f"{min(spent) / min(plain):.1%} time")
    row("two one-thread Dask workers", best(dask), f"{min(plain) / min(dask):.0%} speed")
    print(f"\nThe checkpoint has {len(sizes)} files of {sum(sizes) / 1e6:.1f} MB in all.", end=" ")
    print(f"A rerun from it takes {duration(min(seconds for seconds, _ in resumed))}.")


def interrupts() -> None:
    """From the signal to the end of the process, at three moments of each command."""
    commands = [
        (500, "count --checkpoint work"),
        (500, "count --within 30"),
        (500, "count --approximate"),
        (500, "densities --total 25000"),
        (120, "count --method bareiss"),
        (1500, "count --unweighted"),
    ]
    heading("graph", "command", "longest wait after Ctrl-C")
    for size, words in commands:
        with tempfile.TemporaryDirectory() as folder:
            text = "".join(f"{u} {v} {w}\n" for u, v, w in complete(size, 100))
            Path(folder, "graph").write_text(text)
            command = [sys.executable, "-m", "polydet", *words.split(), "graph"]
            command += ["--max-seconds", "inf", "--max-memory", "inf"]
            waits = [_wait_after_signal(command, folder, moment) for moment in (12, 2, 7)]
        row(f"K{size}/100", f"`{words}`", duration(max(waits)))


def _wait_after_signal(command: list[str], folder: str, moment: float) -> float:
    with subprocess.Popen(
        command,
        cwd=folder,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        time.sleep(moment)
        process.send_signal(signal.SIGINT)
        seconds, status = best_of(process.wait, 1e-9)
    assert status == 130
    return seconds


def main() -> None:
    overheads()
    interrupts()
    projection.main()
