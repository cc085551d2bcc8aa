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
    (60, {"max_diameter": 6}),
    (60, {"max_diameter": 10}),
    (100, {"max_diameter": 10}),
    (100, {"max_diameter": 5}),
    (56, {"max_diameter": 7, "max_degree": 4}),
    (200, {"max_degree": 2}),
    (250, {"max_diameter": 15}),
    (500, {"max_diameter": 20}),
    (1000, {"max_diameter": 25}),
]


def on_random_points() -> None:
    polydet.solve(euclidean(50), max_diameter=4)  # Compiles.
    heading("vertices", "limits", "proved", "median time", "largest gap", "over the minimum tree")
    for n, limits in PROBLEMS:
        graphs = [euclidean(n, seed) for seed in SEEDS[: 5 if n < 200 else 3]]
        runs = [polydet.solve(graph, **limits, time_limit=SECONDS) for graph in graphs]
        least = [polydet.solve(graph).weight for graph in graphs]
        row(
            f"{n:,}",
            ", ".join(f"`{name}={limit}`" for name, limit in limits.items()),
            f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}",
            duration(median(run.seconds for run in runs)),
            f"{max(run.gap / run.weight for run in runs):.2%}",
            times(max(run.weight / own for run, own in zip(runs, least, strict=True))),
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
        answer, theirs, _ = cpsat.solve(graph, SECONDS, budget=budget)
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
