"""Determinants of random dense matrices modulo a prime, against PML, on one thread."""

from functools import partial
from statistics import geometric_mean

import numpy as np

import polydet
from benchmarks.harness import duration, heading, row, times, warm
from benchmarks.pml import time_pml

PRIMES = {"65537": 65537, "2¹⁷ − 1": 2**17 - 1, "2³¹ − 1": 2**31 - 1, "2⁶⁰ − 93": 2**60 - 93}
DEGREES = {
    8: (4, 16, 128, 1000, 8000),
    16: (4, 16, 128, 1000, 8000),
    32: (4, 16, 128, 1000),
    64: (4, 16, 128, 1000),
    128: (4, 16, 128),
    256: (4, 16),
}


def main() -> None:
    heading("size, degree", *(f"mod {name}" for name in PRIMES), "two threads")
    ratios = []
    polydet.det(np.ones((50, 50, 2), int), modulus=65537)  # Loads Numba.
    for n, degrees in DEGREES.items():
        for degree in degrees:
            cells = []
            for prime in PRIMES.values():
                matrix = np.random.default_rng(0).integers(0, prime, (n, n, degree + 1))
                call = partial(polydet.det, matrix, modulus=prime)
                ours, result = warm(partial(call, workers=1), 0.5)
                cells.append(duration(ours))
                if theirs := time_pml(matrix, prime, result):
                    ratios.append(theirs / ours)
                    cells[-1] += f", {times(theirs / ours)}"
            two, _ = warm(partial(call, workers=2), 0.5)
            row(f"{n}, {degree}", *cells, times(ours / two))
    if ratios:
        summary = min(ratios), geometric_mean(ratios), max(ratios)
        print("\nLeast, geometric mean and greatest:", *map(times, summary))
