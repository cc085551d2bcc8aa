"""Timing, peers in capped processes, and the table that every benchmark prints."""

import multiprocessing
import os
import time
from collections.abc import Callable
from typing import Any

from tests.oracles import FlintMatrix, libflint

FLINT_METHODS = ("fmpz_poly_mat_det_fflu", "fmpz_poly_mat_det")
CORES = os.cpu_count() or 1


def best_of(function: Callable[[], Any], seconds: float = 2.0) -> tuple[float, Any]:
    """The best time of the calls that fit in `seconds`, and the result. Makes at least one."""
    times: list[float] = []
    while sum(times) < seconds and len(times) < 200:
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def warm(function: Callable[[], Any], seconds: float = 2.0) -> tuple[float, Any]:
    """The same, after one call that compiles and loads."""
    function()
    return best_of(function, seconds)


def elsewhere(
    function: Callable[..., Any],
    *args: Any,
    env: dict[str, str] | None = None,
    cap: float = 900,
    start: str = "spawn",
) -> Any:
    """The result of a call in a fresh process, or None if it takes over `cap` seconds."""
    saved = dict(os.environ)
    os.environ.update(env or {})
    with multiprocessing.get_context(start).Pool(1) as pool:
        os.environ.clear()
        os.environ.update(saved)
        try:
            return pool.apply_async(function, args).get(cap)
        except multiprocessing.TimeoutError:
            return None


def time_flint(matrix: list[Any], method: str, seconds: float = 2.0) -> tuple[float, Any]:
    """FLINT's determinant alone, on every core; conversions are not timed."""
    libflint().flint_set_num_threads(CORES)
    held = FlintMatrix(matrix)
    best, _ = best_of(lambda: held.compute(method), seconds)
    return best, held.terms()


def flint_at_its_best(
    matrix: list[Any], methods: tuple[str, ...] = FLINT_METHODS
) -> tuple[float, Any]:
    """The faster of FLINT's methods. A later one is stopped once it has lost."""
    best = (900.0, None)
    for method in methods:
        result = elsewhere(time_flint, matrix, method, cap=best[0] + 5)
        best = result if result and result[0] < best[0] else best
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.2f}×"


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
