"""Constrained trees beside CP-SAT, and the paper's figures 3 and 4. Needs `POLYDET_DATA`."""

import csv
import logging
import os
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import matplotlib.pyplot as plt

import polydet
from benchmarks import cpsat
from benchmarks.harness import duration, heading, row, times

PEER_SECONDS, PAPER_SECONDS = 30, 2
FIGURE = Path(__file__).parents[1] / "docs" / "search.png"

OURS = {
    "default": {"time_limit": PEER_SECONDS},
    "paper, maxSD*": {"solver": "paper", "branching": "maxSD*", "time_limit": PAPER_SECONDS},
    "paper, by weight": {"solver": "paper", "branching": "weight", "time_limit": PAPER_SECONDS},
}


class Run(NamedTuple):
    proved: bool
    seconds: float
    nodes: int


def run_all(data: Path, instance: dict[str, str]) -> dict[str, Run]:
    """The paper's solver runs only on the paper's family of graphs."""
    graph, constraint, limit = (
        polydet.read_graph(data / instance["file"]),
        instance["constraint"],
        int(instance["limit"]),
    )
    answers = {"CP-SAT": cpsat.solve(graph, constraint, limit, PEER_SECONDS)}
    for name, options in OURS.items():
        if name == "default" or instance["file"].startswith("diameter/"):
            start = time.perf_counter()
            found = polydet.solve(graph, **{constraint: limit}, **options)
            proved = {"optimal": str(found.weight), "infeasible": "infeasible"}.get(found.status)
            answers[name] = proved, time.perf_counter() - start, found.nodes
    assert {answer for answer, _, _ in answers.values()} <= {None, instance["optimum"]}, instance
    return {name: Run(answer is not None, *rest) for name, (answer, *rest) in answers.items()}


def draw(families: dict[str, list[dict[str, Run]]]) -> None:
    figure, axes = plt.subplots(
        2, len(families), figsize=(12, 5.6), sharey=True, sharex="row", layout="constrained"
    )
    for column, (title, runs) in zip(axes.T, families.items(), strict=True):
        column[0].set_title(f"{title} ({len(runs)} instances)")
        for axis, measure in zip(column, ("seconds", "nodes"), strict=True):
            for name, style in zip((*OURS, "CP-SAT"), ("-", "--", ":", "-."), strict=True):
                least, end = (
                    (1e-4, OURS.get(name, OURS["default"])["time_limit"])
                    if measure == "seconds"
                    else (0.5, 1e7)
                )
                xs = sorted(
                    max(getattr(run[name], measure), 2 * least) for run in runs if run[name].proved
                )
                shares = [100 * k / len(runs) for k in (*range(len(xs) + 1), len(xs))]
                axis.step([least, *xs, end], shares, style, where="post", label=name)
            axis.set(xscale="log", xlabel=measure, ylim=(-3, 103))
            axis.grid(alpha=0.3)
    for axis in axes[:, 0]:
        axis.set_ylabel("% proved")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(FIGURE, dpi=80)


def main() -> None:
    if "POLYDET_DATA" not in os.environ:
        print("\nThe search benchmark needs POLYDET_DATA.")
        return
    data = Path(os.environ["POLYDET_DATA"])
    logging.getLogger("polydet").setLevel(logging.ERROR)
    for options in OURS.values():
        polydet.solve([(0, 1), (1, 2), (2, 0)], **options)  # Compiles.
    with open(data / "optima.csv") as table:
        results = [(instance, run_all(data, instance)) for instance in csv.DictReader(table)]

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

    families: dict[str, list[dict[str, Run]]] = {f"degree {d}": [] for d in (2, 3, 4)} | {
        "diameter": []
    }
    for instance, run in results:
        if len(run) > 2:
            families[
                "diameter"
                if instance["constraint"] == "max_diameter"
                else f"degree {instance['limit']}"
            ].append(run)
    heading("proved", "of", *OURS, "CP-SAT")
    for title, runs in families.items():
        row(
            title,
            str(len(runs)),
            *(str(sum(run[name].proved for run in runs)) for name in (*OURS, "CP-SAT")),
        )
    draw(families)
