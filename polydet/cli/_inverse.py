"""`polydet inverse`."""

import argparse

from polydet import inverse
from polydet.cli import _matrices, _running
from polydet.cli._expressions import show_entries

SUMMARY = "invert a matrix of polynomials or rational functions"
EXAMPLE = "polydet inverse '[s, -1; 2, s+k]'"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser, inverse)


def run(flags: argparse.Namespace) -> None:
    result = _running.call(inverse, flags, _matrices.read(flags))
    show_entries(result, ("row", "column", "entry"), flags)
