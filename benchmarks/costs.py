"""Each method's time against its estimate, to fit the constants in `polydet/base/_costs.py`."""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import Any

import polydet
from benchmarks.harness import heading, row, times, warm
from polydet.base import _tuning as tuning
from tests.instances import complete, grid, integer_matrix, sparse


def cases() -> dict[str, list[Callable[..., Any]]]:
    """For each method, calls that span the sizes at which it is a candidate."""

    def dets(*shapes: tuple[int, int, int]) -> list[Callable[..., Any]]:
        return [partial(polydet.det, integer_matrix(*shape)) for shape in shapes]

    def counts(*graphs: list[Any], **options: Any) -> list[Callable[..., Any]]:
        return [partial(polydet.wst_polynomial, graph, **options) for graph in graphs]

    graphs = complete(30, 100), complete(100, 10), grid(20, 10), sparse(300, 900, 10)
    return {
        "bareiss": dets((6, 10, 64), (12, 3, 20), (40, 0, 200), (4, 300, 64)),
        "expansion": dets((6, 3, 20), (9, 1, 20)),
        "modular": dets((16, 50, 20), (60, 5, 20), (300, 0, 7)) + counts(*graphs),
        "popov": dets((40, 1, 20), (150, 1, 7), (40, 10, 20)),
        "transforms": dets((8, 200, 20), (30, 30, 20), (4, 2000, 64)),
        "dixon": dets((200, 0, 7), (500, 0, 20)),
        "frontal": [partial(polydet.count_trees, grid(side, 1)) for side in (50, 100)],
        "lifting": counts(*graphs),
        "series": counts(complete(60, 10), grid(30, 10), within=20),
    }


def measured_over_estimated(call: Callable[..., Any]) -> float:
    estimates: list[float] = []
    call(workers=1, limits=recording_limits(estimates))
    return warm(partial(call, workers=1), 1)[0] / max(estimates)


def recording_limits(estimates: list[float]) -> polydet.Limits:
    """Limits that note each estimate that they are compared with."""

    class Seconds(float):
        def __lt__(self, estimate: float) -> bool:
            estimates.append(estimate)
            return False

    return polydet.Limits(seconds=Seconds(1))


def main() -> None:
    heading("method", "factor that fits best", "least", "greatest")
    for name, calls in cases().items():
        tuning.PREFERRED_METHODS = (name,)
        ratios = list(map(measured_over_estimated, calls))
        row(name, *map(times, (geometric_mean(ratios), min(ratios), max(ratios))))
    tuning.PREFERRED_METHODS = ()
