"""`polydet linsolve`."""

import argparse
from dataclasses import replace
from functools import partial

from polydet import linsolve
from polydet.cli import _flags, _long_runs, _matrices
from polydet.matrices._context import Context
from polydet.matrices._operand import as_operand

SUMMARY = "solve a linear system over the rational functions"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.configure_solver(parser)
    parser.add_argument("b", metavar="B", help="the right-hand side, as text or a file")


def run(options: argparse.Namespace) -> None:
    _long_runs.prepare(options, options.b)
    matrix = _matrices.read(options, square=False)
    matrix = replace(matrix, context=matrix.context or Context(None, True))
    convert = partial(as_operand, context=matrix.context)
    b = _matrices.read_matrix_argument(options.b, None, _flags.limits_of(options), convert, False)
    with _long_runs.work_of(options) as work:
        result = linsolve(matrix, b, modulus=options.modulus, **work)
    _matrices.show_entries(result, ("row", "column", "entry"), options)
