"""Whole weight distributions and integer determinants, against FLINT."""

import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import flint

import polydet
from benchmarks.harness import (
    AVX2,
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


def compare(name: str, target: int, function: Any, problem: Any, peer: float, terms: Any) -> None:
    cells = []
    for env in ({}, AVX2):
        seconds, ours = elsewhere(function, problem, env=env)
        assert ours == terms
        cells += [duration(seconds), times(peer / seconds)]
    row(name, duration(peer), *cells, times(target))


def against_flint() -> None:
    heading("problem", "FLINT", "polydet", "ratio", "with AVX2", "ratio", "target")
    for n, target in ((25, 100), (40, 500)):
        edges = complete(n, 100)
        compare(f"K{n}/100", target, time_trees, edges, *flint_at_its_best(laplacian(edges)))
    edges = complete(100, 10)
    terms = polydet.wst_polynomial(edges).terms()
    compare("K100/10, `nmod_mat.det` alone", 25, time_trees, edges, time_nmod(edges, terms), terms)
    matrix = integer_matrix(60, 20, 20)
    peer = flint_at_its_best(matrix, FLINT_METHODS[::-1])
    compare("60×60, degree 20, 20 bits", 50, time_det, matrix, *peer)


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


def memory() -> str:
    terms = polydet.wst_polynomial(complete(60, 4000)).terms()
    answer = sum(count.bit_length() for count in terms.values()) / 8e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    return f"{peak:.0f} MB for {answer:.1f} MB"


def start_up() -> str:
    def command(*words: str) -> float:
        return best_of(lambda: subprocess.run(words, check=True, capture_output=True))[0]

    paper = str(Path(__file__).parents[1] / "examples" / "paper.txt")
    ours = command(sys.executable, "-m", "polydet", "count", paper)
    return times(ours / command(sys.executable, "-c", "import numpy"))


def main() -> None:
    # A child's peak memory starts from its parent's, so this comes while that is small.
    peaks = [elsewhere(memory, env=env) for env in ({}, AVX2)]
    native, narrow = (elsewhere(scaling, env=env) for env in ({}, AVX2))
    heading("measure", "polydet", "with AVX2", "target")
    row("kernel at n = 100, share of the FMA peak", native[0], narrow[0], "≥ 50%")
    row("two threads over one, K100/10", native[1], narrow[1], "≥ 1.7×")
    row("the same for bare multiply-adds", native[2], narrow[2], "")
    row("time of K40/1000 over K40/100", native[3], narrow[3], "≤ 13×")
    row("peak memory for the answer of K60/4000", *peaks, "≤ 300 MB + 5× the answer")
    row("`polydet count` on the paper's graph over `import numpy`", start_up(), "", "≤ 3×")
    against_flint()
