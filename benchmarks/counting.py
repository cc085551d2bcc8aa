"""Whole weight distributions and integer determinants, against FLINT."""

import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import flint

import polydet
from benchmarks.harness import (
    FLINT_METHODS,
    best_of,
    duration,
    elsewhere,
    flint_at_its_best,
    heading,
    row,
    times,
    warm,
)
from tests.instances import complete, integer_matrix
from tests.oracles import laplacian


def time_trees(edges: list[Any]) -> tuple[float, Any]:
    return warm(lambda: polydet.wst_polynomial(edges).terms())


def time_det(matrix: list[Any]) -> tuple[float, Any]:
    return warm(lambda: polydet.det(matrix).terms())


def time_nmod(edges: list[Any], terms: dict[int, int]) -> float:
    """The `nmod_mat.det` calls alone, for one point per weight and enough 62-bit primes."""
    matrix, seconds = laplacian(edges), 0.0
    size, width = len(matrix), len(matrix[0][0])
    prime, product = 2**62, 1
    while product <= max(terms.values()):
        prime = next(p for p in range(prime - 1, 0, -1) if flint.fmpz(p).is_prime())
        product *= prime
        layers = [
            flint.nmod_mat(size, size, [entry[k] for line in matrix for entry in line], prime)
            for k in range(width)
        ]
        ours = flint.nmod_poly([terms.get(k, 0) % prime for k in range(max(terms) + 1)], prime)
        for x in range(2, 3 + max(terms) - min(terms)):
            at_x = layers[-1]
            for layer in layers[-2::-1]:
                at_x = at_x * x + layer
            start = time.perf_counter()
            value = at_x.det()
            seconds += time.perf_counter() - start
            assert value == ours(x)
    return seconds


def compare(name: str, function: Any, problem: Any, peer: float, terms: Any) -> None:
    seconds, ours = elsewhere(function, problem)
    assert ours == terms
    row(name, duration(peer), duration(seconds), times(peer / seconds))


def against_flint() -> None:
    heading("problem", "FLINT", "polydet", "ratio")
    for n in (25, 40):
        edges = complete(n, 100)
        compare(f"K{n}/100", time_trees, edges, *flint_at_its_best(laplacian(edges)))
    edges = complete(100, 10)
    terms = polydet.wst_polynomial(edges).terms()
    compare("K100/10, `nmod_mat.det` alone", time_trees, edges, time_nmod(edges, terms), terms)
    matrix = integer_matrix(60, 20, 20)
    peer = flint_at_its_best(matrix, FLINT_METHODS[::-1])
    compare("60×60, degree 20, 20 bits", time_det, matrix, *peer)


def scaling() -> list[str]:
    from benchmarks.peak import kernel_share, spin

    def ratio(slow: Any, fast: Any) -> float:
        """Calls alternate, so that a change in the machine's load meets both."""
        pairs = [(best_of(slow, 0.5)[0], best_of(fast, 0.5)[0]) for _ in range(10)]
        return min(pair[0] for pair in pairs) / min(pair[1] for pair in pairs)

    count, dense = polydet.wst_polynomial, complete(100, 10)
    narrow, wide = complete(40, 100), complete(40, 1000)
    return [
        f"{kernel_share(100):.0%}",
        times(ratio(lambda: count(dense, workers=1), lambda: count(dense, workers=2))),
        times(ratio(lambda: spin(1), lambda: spin(2))),
        times(ratio(lambda: count(wide), lambda: count(narrow))),
    ]


def start_up() -> str:
    def command(*words: str) -> float:
        return best_of(lambda: subprocess.run(words, check=True, capture_output=True))[0]

    paper = str(Path(__file__).parents[1] / "examples" / "paper.txt")
    ours = command(sys.executable, "-m", "polydet", "count", paper)
    return times(ours / command(sys.executable, "-c", "import numpy"))


def main() -> None:
    share, threads, bare, wider = elsewhere(scaling)
    heading("measure", "value")
    row("tiled kernel at n = 100, share of the FMA peak", share)
    row("two threads over one, K100/10", threads)
    row("the same for bare multiply-adds", bare)
    row("time of K40/1000 over K40/100", wider)
    row("`polydet count` on the paper's graph over `import numpy`", start_up())
    against_flint()
