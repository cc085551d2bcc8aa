"""`polydet nullspace`."""

import argparse

from polydet import nullspace
from polydet.cli import _long_runs, _matrices

SUMMARY = "find polynomial vectors that span the nullspace of a matrix"

configure = _matrices.configure_solver


def run(options: argparse.Namespace) -> None:
    matrix = _matrices.read(options, square=False)
    with _long_runs.work_of(options) as work:
        result = nullspace(matrix, modulus=options.modulus, **work)
    _matrices.show_entries(result, ("vector", "position", "entry"), options)
