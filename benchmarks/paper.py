"""Section 6 of Delaite and Pesant: maxSD* against branching by weight. Needs `POLYDET_DATA`.

The paper allows 20 minutes for each run. `POLYDET_PAPER_SECONDS` sets our limit.
"""

import csv
import logging
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

import matplotlib.pyplot as plt

import polydet
from benchmarks.harness import CORES, heading, row, times

SECONDS = float(os.environ.get("POLYDET_PAPER_SECONDS", 60))
FIGURE = Path(__file__).parents[1] / "docs" / "search.png"
BRANCHINGS = ("maxSD*", "weight")

Runs = list[dict[str, polydet.Solution]]


def run(instance: dict[str, str]) -> dict[str, polydet.Solution]:
    graph = polydet.read_graph(Path(os.environ["POLYDET_DATA"], instance["file"]))
    given = {
        instance["constraint"]: int(instance["limit"]),
        "time_limit": SECONDS,
        "solver": "paper",
    }
    runs = {name: polydet.solve(graph, branching=name, **given) for name in BRANCHINGS}
    for found in filter(is_proved, runs.values()):
        assert instance["optimum"] == str("infeasible" if found.weight is None else found.weight)
    return runs


def is_proved(found: polydet.Solution) -> bool:
    return found.status in ("optimal", "infeasible")


def draw(families: dict[str, Runs]) -> None:
    figure, axes = plt.subplots(
        2, len(families), figsize=(12, 5.6), sharey=True, sharex="row", layout="constrained"
    )
    for column, (title, runs) in zip(axes.T, families.items(), strict=True):
        column[0].set_title(f"{title} ({len(runs)} instances)")
        for axis, measure, least, end in zip(
            column, ("seconds", "nodes"), (1e-4, 0.5), (SECONDS, 1e8), strict=True
        ):
            for name, style in zip(BRANCHINGS, ("-", "--"), strict=True):
                xs = sorted(
                    max(getattr(run[name], measure), 2 * least)
                    for run in runs
                    if is_proved(run[name])
                )
                shares = [100 * k / len(runs) for k in (*range(len(xs) + 1), len(xs))]
                axis.step([least, *xs, end], shares, style, where="post", label=name)
            axis.set(xscale="log", xlabel=measure, ylim=(-3, 103))
            axis.grid(alpha=0.3)
    for axis in axes[:, 0]:
        axis.set_ylabel("% proved")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.savefig(FIGURE, dpi=80)


def main() -> None:
    if "POLYDET_DATA" not in os.environ:
        print("\nThe paper's experiment needs POLYDET_DATA.")
        return
    logging.getLogger("polydet").setLevel(logging.ERROR)
    with open(Path(os.environ["POLYDET_DATA"], "optima.csv")) as table:
        instances = [line for line in csv.DictReader(table) if line["file"].startswith("diameter/")]
    families: dict[str, Runs] = {
        name: [] for name in ("degree 2", "degree 3", "degree 4", "diameter")
    }
    with ThreadPoolExecutor(CORES) as pool:
        for instance, runs in zip(instances, pool.map(run, instances), strict=True):
            by_degree = instance["constraint"] == "max_degree"
            families[f"degree {instance['limit']}" if by_degree else "diameter"].append(runs)
    heading(
        f"in {SECONDS:g} s",
        "of",
        "maxSD* proves",
        "by weight",
        "nodes by weight over maxSD*",
        "time",
    )
    for title, family in families.items():
        both = [
            (run["weight"], run["maxSD*"]) for run in family if all(map(is_proved, run.values()))
        ]
        ratios = (
            geometric_mean(getattr(a, name) / getattr(b, name) for a, b in both)
            for name in ("nodes", "seconds")
        )
        proved = (str(sum(is_proved(run[name]) for run in family)) for name in BRANCHINGS)
        row(title, str(len(family)), *proved, *map(times, ratios))
    draw(families)
