"""`polydet nullspace`."""

import argparse

from polydet import nullspace
from polydet.cli import _matrices, _running
from polydet.cli._expressions import show_entries

SUMMARY = "find polynomial vectors that span the nullspace of a matrix"
EXAMPLE = "polydet nullspace '[1, x, x^2; x, x^2+1, x^3+x]'"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser, nullspace)


def run(flags: argparse.Namespace) -> None:
    result = _running.call(nullspace, flags, _matrices.read(flags, square=False))
    show_entries(result, ("vector", "position", "entry"), flags)
