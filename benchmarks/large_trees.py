"""Constrained trees on hundreds of vertices, and budgets beside CP-SAT."""

import random
import resource
from statistics import median

import polydet
from benchmarks import cpsat
from benchmarks.harness import best_of, duration, heading, row, times
from tests.instances import both_ways, euclidean

SECONDS, SEEDS = 10, range(10, 15)
PROBLEMS = [
    (60, "max_diameter", 6),
    (60, "max_diameter", 10),
    (100, "max_diameter", 10),
    (100, "max_diameter", 5),
    (200, "max_degree", 2),
]


def on_random_points() -> None:
    heading(
        "vertices", "limit", f"proved, of {len(SEEDS)}", "median time", "longest", "largest gap"
    )
    for n, name, limit in PROBLEMS:
        runs = [
            polydet.solve(euclidean(n, seed), **{name: limit}, time_limit=SECONDS) for seed in SEEDS
        ]
        seconds, gap = [run.seconds for run in runs], max(run.gap / run.weight for run in runs)
        proved = str(sum(run.status == "optimal" for run in runs))
        row(
            str(n),
            f"`{name}={limit}`",
            proved,
            duration(median(seconds)),
            duration(max(seconds)),
            f"{gap:.2%}",
        )
    arcs = polydet.Graph(both_ways(euclidean(200)), directed=True)
    seconds, found = best_of(lambda: polydet.solve(arcs, root=0), 0.5)
    assert found.weight == polydet.count_minimum_trees(arcs, root=0)[0]
    print(f"\nAn arborescence on 200 vertices takes {duration(seconds)}.", end=" ")
    print(
        f"The peak memory was {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB."
    )


def budgets() -> None:
    """Each further weight is random in 1..100, and its budget is half of what chance would use."""
    heading("vertices", "budgets", "CP-SAT", "polydet", "ratio")
    for n, count in ((20, 1), (40, 1), (40, 2), (100, 1)):
        graph, rng = polydet.Graph(euclidean(n)), random.Random(0)
        budget = [([rng.randint(1, 100) for _ in graph.edges], 25 * n) for _ in range(count)]
        answer, theirs, _ = cpsat.solve(graph, "budget", budget, SECONDS)
        ours, found = best_of(
            lambda g=graph, b=budget: polydet.solve(g, budget=b, time_limit=SECONDS), 0.3
        )
        assert answer is None or found.bound <= int(answer) <= found.weight
        own = duration(ours) + f", gap {found.gap / found.weight:.2%}" * bool(found.gap)
        row(
            str(n),
            str(count),
            duration(theirs) + ", not proved" * (answer is None),
            own,
            times(theirs / ours),
        )


def main() -> None:
    on_random_points()
    budgets()
