"""Multiplicities, resistances, partition functions and joint counts, beside NetworkX and NumPy."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, times, warm
from benchmarks.symbolic import peak_of
from tests.instances import complete, delaunay, grid, sparse


def with_floats(edges: list[Any], size: float) -> Any:
    graph, rng = nx.Graph(), np.random.default_rng(0)
    graph.add_weighted_edges_from((u, v, size * rng.uniform(0.5, 2)) for u, v, _ in edges)
    return graph


def dense_partition(scores: Any) -> float:
    """As parsers do it: the matrix-tree theorem with `slogdet`, from the root 0."""
    conductances = np.exp(scores) * (1 - np.eye(len(scores)))
    return np.linalg.slogdet((np.diag(conductances.sum(axis=0)) - conductances)[1:, 1:])[1]


def compare(name: str, peer: str, theirs: Callable[[], Any], ours: Callable[[], Any]) -> None:
    (slow, expected), (quick, result) = best_of(theirs, 1), warm(ours, 1)
    assert math.isclose(result, expected, rel_tol=1e-8)
    row(
        name,
        peer,
        duration(slow),
        peak_of(theirs),
        duration(quick),
        peak_of(ours),
        times(slow / quick),
    )


def main() -> None:
    heading("problem", "peer", "its time", "its memory", "polydet", "memory", "ratio")
    for name, graph in (
        ("K100", with_floats(complete(100, 1), 0.1)),
        ("50×50 grid", with_floats(grid(50, 1), 0.26)),
    ):
        theirs = partial(nx.number_of_spanning_trees, graph, weight="weight")
        compare(
            f"weighted count, {name}",
            "NetworkX",
            theirs,
            partial(polydet.count_trees, graph, multiplicity="weight"),
        )
    graph = with_floats(delaunay(1500, 1), 1)
    theirs = partial(nx.resistance_distance, graph, 0, 1, "weight", invert_weight=False)
    compare(
        "resistance, 1,500 vertices",
        "NetworkX",
        theirs,
        partial(polydet.effective_resistance, graph, 0, 1, "weight"),
    )
    graph = with_floats(delaunay(2000, 1), 1)
    theirs = partial(nx.effective_graph_resistance, graph, "weight")
    ours = partial(polydet.kirchhoff_index, graph, "weight")
    compare("`kirchhoff_index`, 2,000 vertices", "NetworkX", theirs, ours)
    compare("… as its backend", "NetworkX", theirs, partial(theirs, backend="polydet"))
    graph = with_floats(sparse(2000, 40_000, 1), 1)
    theirs = partial(nx.effective_graph_resistance, graph, "weight")
    ours = partial(polydet.kirchhoff_index, graph, "weight")
    compare("… on a random graph of 40,000 edges", "NetworkX", theirs, ours)
    draw = partial(nx.random_spanning_tree, with_floats(grid(8, 1), 1), "weight", seed=0)
    theirs, ours = lambda: len(draw()), lambda: len(draw(backend="polydet"))
    compare("`random_spanning_tree`, 8×8 grid", "NetworkX", theirs, ours)
    scores = np.random.default_rng(0).normal(0, 3, (101, 101))
    ours = partial(polydet.log_partition, scores, math.e, root=0)
    compare("`log_partition`, 100 words", "NumPy", partial(dense_partition, scores), ours)

    large, pairs = with_floats(delaunay(10_000, 1), 1), complete(30, 10)
    rungs = [(v, v + 6) for v in range(6)] + [(v, v + 1) for v in range(11) if v != 5]
    ladder = polydet.Graph(rungs + [(v, u) for u, v in rungs], directed=True)
    rates = [f"k{arc}" for arc in range(ladder.edge_count)]
    alone = {
        "exact `kirchhoff_index`, K100/10": partial(
            polydet.kirchhoff_index, complete(100, 10), multiplicity="weight"
        ),
        "`stationary_distribution`, 10,000 states": partial(polydet.stationary_distribution, large),
        "Kirchhoff polynomial, ladder of 12": partial(
            polydet.count_trees, ladder, root=0, multiplicity=rates
        ),
        "densities, 100 words": partial(polydet.edge_densities, scores, damping=math.e, root=0),
        "resistance, 10,000 vertices": partial(polydet.effective_resistance, large, 0, 1, "weight"),
        "densities, 10,000 vertices": partial(polydet.edge_densities, large, multiplicity="weight"),
        "`joint_counts`, K30/10 twice": partial(
            polydet.joint_counts, pairs, ["weight", [w for *_, w in complete(30, 10, 1)]]
        ),
    }
    for name, call in alone.items():
        row(name, "", "", "", duration(warm(call, 1)[0]), peak_of(call), "")
