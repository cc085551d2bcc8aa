"""`polydet linsolve`."""

import argparse
from dataclasses import replace
from functools import partial

from polydet import linsolve
from polydet.cli import _flags, _matrices, _running
from polydet.cli._expressions import show_entries
from polydet.matrices._context import Context
from polydet.matrices._operand import as_operand

SUMMARY = "solve a linear system over the rational functions"
EXAMPLE = "polydet linsolve '[s, 1; 0, s]' '[1; s]'"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser, linsolve)
    parser.add_argument("b", metavar="B", help="The right-hand side, as text or a file.")


def run(flags: argparse.Namespace) -> None:
    matrix = _matrices.read(flags, square=False)
    matrix = replace(matrix, context=matrix.context or Context(None, True))
    convert = partial(as_operand, context=matrix.context)
    b = _matrices.read_matrix_argument(flags.b, None, _flags.limits_of(flags), convert, False)
    show_entries(_running.call(linsolve, flags, matrix, b), ("row", "column", "entry"), flags)
