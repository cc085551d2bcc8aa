"""Wide ranges of weight: exact and approximate counts, and histograms. Needs `POLYDET_DATA`."""

import math
import os
from itertools import combinations
from pathlib import Path

import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, times, warm
from tests.instances import complete

# The exact count is skipped if it is estimated at more seconds. Rome's roads take about 500.
SECONDS = float(os.environ.get("POLYDET_EXACT_SECONDS", 60))


def counts(name: str, graph: polydet.Graph) -> None:
    quick, found = warm(lambda: polydet.wst_polynomial(graph, approximate=True))
    cells = "", ""
    if polydet.estimate(graph).seconds < SECONDS:
        slow, exact = best_of(lambda: polydet.wst_polynomial(graph))
        truth = np.array([math.log(exact[w]) if exact[w] else -np.inf for w in found.weights])
        known = found.resolved
        assert np.isclose(found.logs[known], truth[known], 1e-15, found.errors[known]).all()
        cells = duration(slow), times(slow / quick)
    row(
        name,
        f"{len(found.logs):,}",
        cells[0],
        duration(quick),
        f"{found.resolved.mean():.1%}",
        cells[1],
    )


def histogram(name: str, graph: polydet.Graph) -> None:
    n = len(graph.vertices)
    matrix = np.random.default_rng(0).random((n, n))
    unit, _ = best_of(lambda: np.linalg.slogdet(matrix), 1)
    seconds, found = best_of(lambda: polydet.weight_histogram(graph, 100), 1)
    assert math.isclose(found.log_total, polydet.log_partition(graph, 1), abs_tol=1e-3)
    row(name, duration(seconds), f"{found.errors.max():.0e}", f"{seconds / unit:,.0f}")


def main() -> None:
    if "POLYDET_DATA" not in os.environ:
        print("\nThe benchmark of distances needs POLYDET_DATA.")
        return
    names = "tsplib/kroA100.tsp", "graphs/rome99-main.gr", "tsplib/dsj1000.tsp"
    cities, roads, clusters = (
        polydet.read_graph(Path(os.environ["POLYDET_DATA"], n)) for n in names
    )
    polydet.wst_polynomial(complete(60, 1000))  # Compiles.
    heading("graph", "weights", "exact", "approximate", "resolved", "ratio")
    counts("K200/100", polydet.Graph(complete(200, 100)))
    counts("`kroA100.tsp`", cities)
    counts("`rome99-main.gr`", roads)
    points = np.random.default_rng(0).random((1000, 2)).tolist()
    pairs = list(combinations(range(1000), 2))
    floats = [(u, v, math.dist(points[u], points[v])) for u, v in pairs]
    heading("100 bins for", "time", "largest error", "in calls of NumPy's `slogdet`")
    histogram("`rome99-main.gr`", roads)
    histogram("`dsj1000.tsp`", clusters)
    histogram("1,000 points, as floats", polydet.Graph(floats))
