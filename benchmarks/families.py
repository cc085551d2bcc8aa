"""Families of graphs by constraints and their pairs, beside CP-SAT."""

import logging
import os
import random
import time
from pathlib import Path
from typing import Any

import polydet
from benchmarks import cpsat
from benchmarks.harness import duration, heading, row
from tests.instances import clustered, complete, euclidean, lattice, sparse

SECONDS = 5
COLUMNS = "degree", "diameter", "budget", "degree, diameter", "degree, budget", "diameter, budget"


def families() -> dict[str, polydet.Graph]:
    edges = {
        "36 points": euclidean(36, 20),
        "6×6 lattice": lattice(6),
        "36 points in 4 clusters": clustered(36, 4),
        "K36, weights 1..10": complete(36, 10),
        "50 vertices, 200 edges": sparse(50, 200, 100),
    }
    graphs = {name: polydet.Graph(own) for name, own in edges.items()}
    if data := os.environ.get("POLYDET_DATA"):
        graphs["`eil51.tsp`"] = polydet.read_graph(Path(data, "tsplib", "eil51.tsp"))
    return graphs


def limits_for(graph: polydet.Graph, column: str) -> dict[str, Any]:
    """A further weight is random in 1..10, and its budget is 3 for each vertex."""
    rng, limits = random.Random(0), {}
    if "diameter" in column:
        limits["max_diameter"] = 6
    if "degree" in column:
        limits["max_degree"] = {"degree": 2, "degree, budget": 3}.get(column, 4)
    if "budget" in column:
        limits["budget"] = [([rng.randint(1, 10) for _ in graph.edges], 3 * len(graph.vertices))]
    return limits


def cell(graph: polydet.Graph, limits: dict[str, Any]) -> str:
    start = time.perf_counter()
    found = polydet.solve(graph, **limits, time_limit=SECONDS)
    ours = duration(time.perf_counter() - start)
    peer = cpsat.solve(graph, SECONDS, **limits)
    assert peer.best is None or found.bound <= peer.best
    assert not peer.proved or found.weight is None or int(peer.proved) <= found.weight
    if found.status in ("feasible", "unknown"):
        ours = f"gap {float(found.gap / found.weight):.1%}" if found.weight else "no tree"
    if peer.proved:
        return f"{ours} / {duration(peer.seconds)}"
    if peer.best is None or found.weight is None:
        return f"{ours} / {'a' if peer.best else 'no'} tree"
    return f"{ours} / {peer.best / found.weight - 1:+.0%}"


def main() -> None:
    logging.getLogger("polydet").setLevel(logging.ERROR)
    for limit in ({"max_degree": 2}, {"max_diameter": 4}):
        polydet.solve(euclidean(50), **limit)  # Compiles.
    heading("graph", *COLUMNS)
    for name, graph in families().items():
        row(name, *(cell(graph, limits_for(graph, column)) for column in COLUMNS))
