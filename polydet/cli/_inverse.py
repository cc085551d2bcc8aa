"""`polydet inverse`."""

import argparse

from polydet import inverse
from polydet.cli import _long_runs, _matrices

SUMMARY = "invert a matrix of polynomials or rational functions"

configure = _matrices.configure_solver


def run(options: argparse.Namespace) -> None:
    matrix = _matrices.read(options)
    with _long_runs.work_of(options) as work:
        result = inverse(matrix, modulus=options.modulus, **work)
    _matrices.show_entries(result, ("row", "column", "entry"), options)
