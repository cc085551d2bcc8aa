"""Determinants over other rings, and the choices of `auto`."""

from functools import partial
from itertools import product
from statistics import geometric_mean
from typing import Any

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

import polydet
from benchmarks.harness import (
    FLINT_METHODS,
    best_of,
    duration,
    elsewhere,
    flint_at_its_best,
    heading,
    row,
    time_flint,
    times,
    warm,
)
from tests.instances import complete, integer_matrix
from tests.oracles import laplacian

SIZES, DEGREES, DENSITIES, BITS = (2, 4, 8, 16, 40, 100), (1, 10, 300), (1.0, 0.2), (4, 64, 1000)

# Cells and methods that are estimated to take longer than this on one core are left out.
PATIENCE = polydet.Limits(seconds=3)


def numpy_det(matrix: np.ndarray) -> np.ndarray:
    n, _, length = matrix.shape
    values = np.fft.fft(matrix, n * (length - 1) + 1, axis=2)
    return np.fft.ifft(np.linalg.det(values.transpose(2, 0, 1))).real


def against_peers() -> None:
    heading("problem", "peer", "its time", "polydet", "ratio")

    def report(name: str, peer: str, theirs: float, ours: float) -> None:
        row(name, peer, duration(theirs), duration(ours), times(theirs / ours))

    matrix, ring = integer_matrix(15, 10, 20), sympy.ZZ[sympy.Symbol("x")]
    entries = [[ring.ring.from_list(entry[::-1]) for entry in line] for line in matrix]
    theirs, expected = best_of(DomainMatrix(entries, (15, 15), ring).det)
    ours, result = warm(lambda: polydet.det(matrix))
    assert result.terms() == {k: int(c) for (k,), c in expected.terms()}
    report("15×15, degree 10, 20 bits", "SymPy's `DomainMatrix.det`", theirs, ours)

    edges = complete(100, 2)
    theirs, expected = flint_at_its_best(laplacian(edges), FLINT_METHODS[::-1])
    ours, distribution = warm(lambda: polydet.wst_polynomial(edges))
    assert distribution.terms() == expected
    report("K100 with weights 1 and 2", "FLINT", theirs, ours)

    doubles = np.random.default_rng(0).standard_normal((50, 50, 21))
    rounds = [
        (warm(lambda: numpy_det(doubles), 1), warm(lambda: polydet.det(doubles), 1))
        for _ in range(4)
    ]
    (theirs, expected), (ours, result) = (
        min(side, key=lambda timing: timing[0]) for side in zip(*rounds, strict=True)
    )
    assert np.allclose(result.coefficients(), expected, atol=1e-11 * abs(expected).max())
    report("50×50 doubles, degree 20", "NumPy's FFT and `det`", theirs, ours)
    truth = np.array(polydet.det(doubles, method="modular").coefficients())
    right = [int(np.isclose(c, truth, 1e-6, 0).sum()) for c in (result.coefficients(), expected)]
    print(f"\nOf those 1,001 coefficients, polydet has {right[0]:,} to 6 digits, NumPy {right[1]}.")


def time_method(matrix: list[Any], method: str, ceiling: float) -> tuple[float, Any]:
    call = partial(polydet.det, matrix, method=method, limits=polydet.Limits(seconds=ceiling))
    try:
        return warm(call, 0.15)
    except polydet.LimitError:
        return np.inf, None


def over_a_grid() -> None:
    regrets, ratios = [], []
    heading("n", "degree", "density", "bits", "`auto`", "over our best", "FLINT", "ratio")
    for cell in product(SIZES, DEGREES, DENSITIES, BITS):
        n, degree, density, bits = cell
        if n**3 * degree * bits > 10**9:
            continue
        matrix = integer_matrix(n, degree, bits, density=density)
        for k, line in enumerate(integer_matrix(n, degree, bits, seed=1)):
            matrix[k][k] = line[k]  # So that no matrix is singular by its pattern.
        auto, result = time_method(matrix, "auto", PATIENCE.seconds)
        if result is None:
            continue
        others = [time_method(matrix, m, 4 * auto + 0.01) for m in ("modular", "bareiss", "mp")]
        auto = min(auto, time_method(matrix, "auto", PATIENCE.seconds)[0])  # The load varies.
        assert all(other in (None, result) for _, other in others)
        regrets.append(max(1, auto / min(seconds for seconds, _ in others)))
        # FLINT can only win a cell that it finishes quickly, and only those need its exact time.
        peer, terms = flint_within(matrix, auto)
        assert terms in (None, result.terms())
        ratios.append(peer / auto)
        if peer < auto or regrets[-1] > 2:
            figures = duration(auto), times(regrets[-1]), duration(peer), times(peer / auto)
            row(*map(str, cell), *figures)
    wins = [ratio for ratio in ratios if ratio >= 1]
    print(
        f"\n{len(ratios)} cells; the table has those lost. `auto` takes at most "
        f"{times(max(regrets))} the time of our best method ({times(geometric_mean(regrets))} in "
        f"geometric mean), and beats FLINT in {len(wins)}."
    )


def flint_within(matrix: list[Any], seconds: float) -> tuple[float, Any]:
    """FLINT's faster method, or infinity if both take well over `seconds`."""
    timings = [
        elsewhere(time_flint, matrix, method, 0.05, cap=2 * seconds + 0.4, start="fork")
        for method in FLINT_METHODS
    ]
    return min(filter(None, timings), key=lambda timing: timing[0], default=(np.inf, None))


def main() -> None:
    against_peers()
    over_a_grid()
