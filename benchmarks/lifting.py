"""Large graphs: time and peak memory, against evaluation at every point.

If POLYDET_BASELINE names another checkout, that takes the place of evaluation.
"""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import polydet
from benchmarks.harness import duration, heading, row, times
from tests.instances import complete, delaunay, grid, regular

# Runs in a fresh process, so that its peak memory is its own.
CHILD = """
import pickle, sys, time
import polydet
name, edges, options = pickle.load(sys.stdin.buffer)
seconds = []
while sum(seconds) < 2 or (len(seconds) < 2 and sum(seconds) < 15):
    start = time.perf_counter()
    result = getattr(polydet, name)(edges, limits=polydet.Limits(seconds=1e6), **options)
    seconds.append(time.perf_counter() - start)
status = open("/proc/self/status").read().split()
peak = int(status[status.index("VmHWM:") + 1]) / 1000
result = result if name == "count_trees" else result.terms()
pickle.dump((min(seconds), peak, result), sys.stdout.buffer)
"""


def in_process(checkout: Path, name: str, edges: list[Any], **options: Any) -> tuple[Any, ...]:
    """The best time, the peak memory in MB, and the result."""
    question = pickle.dumps((name, edges, options))
    done = subprocess.run(
        [sys.executable, "-c", CHILD],
        input=question,
        cwd=checkout,
        stdout=subprocess.PIPE,
        check=True,
    )
    return pickle.loads(done.stdout)


def main() -> None:
    here, baseline = Path(__file__).parents[1], os.environ.get("POLYDET_BASELINE")
    other, options = (Path(baseline), {}) if baseline else (here, {"method": "modular"})
    for edges in (complete(100, 10), grid(14, 10)):  # These compile all that is timed.
        in_process(here, "wst_polynomial", edges)
        in_process(other, "wst_polynomial", edges, **options)
    in_process(here, "count_trees", grid(100, 1))
    graphs = {
        "K100/10": complete(100, 10),
        "K300/10": complete(300, 10),
        "K200/100": complete(200, 100),
        "K60/4000": complete(60, 4000),
        "40×40 grid/10": grid(40, 10),
        "Delaunay, 800 points/10": delaunay(800, 10),
        "6-regular, 600 vertices/10": regular(600, 6, 10),
        "160×160 grid, the total": grid(160, 1),
    }
    heading("graph", baseline or "evaluation", "its memory", "polydet", "memory", "method", "ratio")
    for title, edges in graphs.items():
        name = "count_trees" if "total" in title else "wst_polynomial"
        theirs, their_peak, expected = in_process(other, name, edges, **options)
        ours, peak, result = in_process(here, name, edges)
        assert result == expected
        cells = duration(theirs), f"{their_peak:.0f} MB", duration(ours), f"{peak:.0f} MB"
        row(title, *cells, polydet.estimate(edges).method, times(theirs / ours))
