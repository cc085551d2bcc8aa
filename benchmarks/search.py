"""The public sets of constrained trees, beside CP-SAT. Needs `POLYDET_DATA`."""

import csv
import logging
import os
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import polydet
from benchmarks import cpsat
from benchmarks.harness import best_of, duration, heading, row, times
from tests.instances import euclidean

SECONDS = 10


class Run(NamedTuple):
    proved: bool
    seconds: float


def run_both(data: Path, instance: dict[str, str]) -> dict[str, Run]:
    graph, constraint, limit = (
        polydet.read_graph(data / instance["file"]),
        instance["constraint"],
        int(instance["limit"]),
    )
    answer, theirs, _ = cpsat.solve(graph, SECONDS, **{constraint: limit})
    ours, found = best_of(
        lambda: polydet.solve(graph, **{constraint: limit}, time_limit=SECONDS), 0.1
    )
    proved = {"optimal": str(found.weight), "infeasible": "infeasible"}.get(found.status)
    assert {answer, proved} <= {None, instance["optimum"]}, instance
    return {"CP-SAT": Run(answer is not None, theirs), "default": Run(proved is not None, ours)}


def main() -> None:
    if "POLYDET_DATA" not in os.environ:
        print("\nThe search benchmark needs POLYDET_DATA.")
        return
    data = Path(os.environ["POLYDET_DATA"])
    logging.getLogger("polydet").setLevel(logging.ERROR)
    for limit in ({"max_degree": 2}, {"max_diameter": 4}):
        polydet.solve(euclidean(50), **limit, time_limit=0)  # Compiles.
    with open(data / "optima.csv") as table:
        results = [(instance, run_both(data, instance)) for instance in csv.DictReader(table)]

    heading(
        "constraint",
        "instances",
        "CP-SAT proves",
        "polydet proves",
        "our slowest",
        "geometric mean",
        "least ratio",
    )
    for constraint in ("max_diameter", "max_degree"):
        runs = [run for instance, run in results if instance["constraint"] == constraint]
        ratios = [run["CP-SAT"].seconds / run["default"].seconds for run in runs]
        proved = [str(sum(run[name].proved for run in runs)) for name in ("CP-SAT", "default")]
        slowest = duration(max(run["default"].seconds for run in runs))
        row(
            f"`{constraint}`",
            str(len(runs)),
            *proved,
            slowest,
            times(geometric_mean(ratios)),
            times(min(ratios)),
        )
