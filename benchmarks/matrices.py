"""General matrices on one thread, against PML and FLINT, and matrices that are not generic.

PML is C++ and is not distributed here. POLYDET_PML may name a program that reads n, the degree, a
prime and the residues, entry after entry. It prints the seconds of PML's quickest method, that
method's name, and the determinant's coefficients, which may be off by a constant factor.
"""

import os
import subprocess
import tracemalloc
from functools import partial
from typing import Any

import flint
import numpy as np

import polydet
from benchmarks.harness import best_of, duration, heading, row, times, warm
from tests.instances import AWKWARD, awkward_matrix

FFT_PRIME = 49 * 2**54 + 1
RINGS = {
    "mod 65537": 65537,
    "mod 65521": 65521,
    "mod 2⁶⁰ − 93": 2**60 - 93,
    "mod 2": 2,
    "Z, 20 bits": None,
}
ROWS = {
    (16, 500): ("mod 65537", "mod 65521", "Z, 20 bits"),
    (60, 20): ("mod 65537", "mod 2⁶⁰ − 93", "Z, 20 bits"),
    (128, 16): ("mod 65537", "mod 2", "Z, 20 bits"),
}


def time_pml(matrix: Any, prime: int, result: polydet.Polynomial) -> float | None:
    """None if PML is missing, or fails."""
    if "POLYDET_PML" not in os.environ:
        return None
    words = len(matrix), matrix.shape[2] - 1, prime, *(matrix % prime).ravel().tolist()
    done = subprocess.run(
        os.environ["POLYDET_PML"], input=" ".join(map(str, words)), capture_output=True, text=True
    )
    if done.returncode:
        return None
    seconds, _, *coefficients = done.stdout.split()
    theirs, ours = (
        flint.nmod_poly(list(map(int, c)), prime) for c in (coefficients, result.coefficients())
    )
    assert theirs * ours.leading_coefficient() == ours * theirs.leading_coefficient() != 0
    return float(seconds)


def against_pml() -> None:
    heading("size, degree", "ring", "PML", "polydet", "ratio", "on two threads", "memory")
    for n, degree, name in ((*shape, name) for shape, names in ROWS.items() for name in names):
        prime = RINGS[name]
        ends = (0, prime) if prime else (-(2**20), 2**20)
        matrix = np.random.default_rng(0).integers(*ends, (n, n, degree + 1))
        call = partial(polydet.det, matrix, modulus=prime)
        (ours, result), (two, _) = warm(partial(call, workers=1)), best_of(partial(call, workers=2))
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        if (theirs := time_pml(matrix, prime or FFT_PRIME, result)) and not prime:
            theirs *= 1 + max(map(abs, result.coefficients())).bit_length() // 60
        peer, ratio = (duration(theirs), times(theirs / ours)) if theirs else ("no answer", "")
        row(
            f"{n}, {degree}",
            name,
            peer,
            duration(ours),
            ratio,
            times(ours / two),
            f"{peak / 1e6:.0f} MB",
        )


def against_flint() -> None:
    matrix = np.random.default_rng(0).integers(-99, 100, (1000, 1000))
    theirs, expected = best_of(flint.fmpz_mat(matrix.tolist()).det, 8)
    ours, result = warm(partial(polydet.det, matrix, workers=1), 4)
    assert result == int(expected)
    cells = "FLINT " + duration(theirs), duration(ours), times(theirs / ours)
    row("1000, 0", "Z, to ±99", *cells, "", "")


def not_generic() -> None:
    shapes = (60, 8, 65537), (60, 8, 2), (60, 8, 3), (60, 8, None), (12, 200, None), (300, 0, None)
    heading("`auto` over `modular`", *(f"{n}, {d}" + f" mod {p}" * bool(p) for n, d, p in shapes))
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
