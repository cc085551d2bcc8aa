"""Trees with conflicts in SCIP and CP-SAT: `add_spanning_tree` beside a plain flow model."""

import os
import random
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import polydet
from benchmarks.harness import duration, heading, row
from benchmarks.models import CpSat, Scip, add_flow_tree
from tests.instances import euclidean, with_conflicts

SECONDS, WORKERS = 20, 8


def _ours(branching: Any, solver: Any, edges: Any) -> list[Any]:
    return polydet.add_spanning_tree(solver.model, edges, branching=branching)


WAYS = {
    "flow model": add_flow_tree,
    "`branching=None`": partial(_ours, None),
    "`maxSD*`": partial(_ours, "maxSD*"),
}


def instances() -> Iterator[tuple[str, Any, Any]]:
    if data := os.environ.get("POLYDET_DATA"):
        for path in sorted(Path(data, "conflicts").iterdir()):
            yield path.stem, *with_conflicts(path)
    edges, rng = euclidean(40), random.Random(0)
    light = sorted(range(len(edges)), key=lambda edge: edges[edge][2])[:200]
    yield "40 points", edges, [rng.sample(light, 2) for _ in range(400)]


def main() -> None:
    heading("instance", "solver", *WAYS)
    for name, edges, conflicts in instances():
        optima = set()
        for kind, label in ((Scip, "SCIP"), (CpSat, "CP-SAT")):
            cells = []
            for add in WAYS.values():
                start, solver = time.perf_counter(), kind(WORKERS)
                x = add(solver, edges)
                for a, b in conflicts:
                    solver.require(x[a] + x[b] <= 1)
                found = solver.minimise([w for *_, w in edges], x, SECONDS)
                optima |= {found.value} if found.proved else set()
                text = duration(time.perf_counter() - start) if found.proved else "not proved"
                cells.append(text + (f", {found.nodes:,} nodes" if kind is Scip else ""))
            row(name, label, *cells)
        assert len(optima) <= 1
