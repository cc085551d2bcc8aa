"""Large sparse graphs, and the lightest trees."""

import os
import random
from pathlib import Path
from typing import Any

import networkx as nx

import polydet
from benchmarks.harness import best_of, duration, elsewhere, heading, row, time_flint, times, warm
from tests.instances import complete, grid, sparse
from tests.oracles import laplacian


def report(name: str, peer: str, theirs: float, ours: float) -> None:
    row(name, peer, duration(theirs), duration(ours), times(theirs / ours))


def grids() -> None:
    small, large = grid(14, 10), grid(30, 10)
    theirs, expected = elsewhere(time_flint, laplacian(small), "fmpz_poly_mat_det_fflu")
    ours, result = warm(lambda: polydet.wst_polynomial(small))
    assert result.terms() == expected
    report("14×14 grid/10", "FLINT's `fflu`", theirs, ours)
    ours, result = best_of(lambda: polydet.wst_polynomial(large), 5)
    assert (result.mean, result.variance) == polydet.weight_moments(large)
    report("30×30 grid/10", "FLINT on 14×14", theirs, ours)


def one_minimum_tree(edges: Any) -> tuple[float, int]:
    """NetworkX's faster algorithm, on a graph that is already built."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(sorted(edges, key=lambda edge: -edge[2]))  # The lightest stays.
    timings = [
        best_of(lambda a=a: nx.minimum_spanning_tree(graph, algorithm=a))
        for a in ("kruskal", "prim")
    ]
    return min(seconds for seconds, _ in timings), round(timings[0][1].size("weight"))


def lightest() -> None:
    edges = sparse(100_000, 500_000, 10**9)
    theirs, least = one_minimum_tree(edges)
    ours, (weight, _) = warm(lambda: polydet.count_minimum_trees(edges))
    assert weight == least
    report("minimum trees, 500,000 edges", "one tree in NetworkX", theirs, ours)
    for name in (
        ("graphs/rome99-main.gr", "tsplib/dsj1000.tsp") if "POLYDET_DATA" in os.environ else ()
    ):
        graph = polydet.read_graph(path := Path(os.environ["POLYDET_DATA"], name))
        theirs, least = one_minimum_tree(graph.edges)
        ours, result = warm(lambda graph=graph: polydet.wst_polynomial(graph, within=10))
        assert result.minimum == least
        report(f"`within=10`, {path.stem}", "one tree in NetworkX", theirs, ours)
    rng, plain = random.Random(0), complete(100, 10)
    noisy = [(u, v, 10**6 * w + rng.randint(0, 1)) for u, v, w in plain]
    timings = [warm(lambda e=e: polydet.wst_polynomial(e, within=3))[0] for e in (plain, noisy)]
    report("`within=3`, K100/10 × 10⁶ + noise", "the same on K100/10", *timings)


def main() -> None:
    heading("problem", "peer", "its time", "polydet", "ratio")
    grids()
    lightest()
