"""Matrices of integers on one thread, against PML and FLINT, and matrices that are not generic."""

from functools import partial

import flint
import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, times, warm
from benchmarks.pml import time_pml
from tests.instances import AWKWARD, awkward_matrix

FFT_PRIME = 49 * 2**54 + 1


def against_pml() -> None:
    """PML works modulo one prime, so its time is multiplied by the primes that are needed."""
    heading("size, degree", "peer", "its time", "polydet", "ratio", "two threads")
    for n, degree in (16, 500), (60, 20), (128, 16):
        matrix = np.random.default_rng(0).integers(-(2**20), 2**20, (n, n, degree + 1))
        ours, result = warm(partial(polydet.det, matrix, workers=1))
        two, _ = best_of(partial(polydet.det, matrix, workers=2))
        peer = ratio = ""
        if theirs := time_pml(matrix, FFT_PRIME, result):
            theirs *= 1 + max(map(abs, result.coefficients())).bit_length() // 60
            peer, ratio = duration(theirs), times(theirs / ours)
        row(f"{n}, {degree}", "PML", peer, duration(ours), ratio, times(ours / two))


def against_flint() -> None:
    matrix = np.random.default_rng(0).integers(-99, 100, (1000, 1000))
    theirs, expected = best_of(flint.fmpz_mat(matrix.tolist()).det, 8)
    ours, result = warm(partial(polydet.det, matrix, workers=1), 4)
    assert result == int(expected)
    row("1000, 0", "FLINT", duration(theirs), duration(ours), times(theirs / ours), "")


def not_generic() -> None:
    shapes = (60, 8, 65537), (60, 8, 2), (60, 8, 3), (60, 8, None), (12, 200, None), (300, 0, None)
    names = [f"{n}, {d} mod {p}" if p else f"{n}, {d}" for n, d, p in shapes]
    heading("`auto` over `modular`", *names)
    for kind in AWKWARD:
        cells = []
        for n, degree, prime in shapes:
            call = partial(polydet.det, awkward_matrix(kind, n, degree), modulus=prime, workers=1)
            (ours, result), (theirs, expected) = (
                warm(call, 0.2),
                warm(partial(call, method="modular"), 0.2),
            )
            assert result == expected
            cells.append(times(theirs / ours))
        row(kind, *cells)


def main() -> None:
    against_pml()
    against_flint()
    not_generic()
