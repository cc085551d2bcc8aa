"""The time of PML, the Polynomial Matrix Library of Hyun, Neiger and Schost.

PML is C++ and is not distributed here. POLYDET_PML may name a program that reads n, the degree, a
prime and the residues, entry after entry. It prints the seconds of PML's quickest method, that
method's name, and the determinant's coefficients, which may be off by a constant factor.
"""

import os
import subprocess
from typing import Any

import flint

import polydet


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
