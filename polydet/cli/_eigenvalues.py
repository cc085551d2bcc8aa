"""`polydet eigenvalues`."""

import argparse

from polydet import eigenvalues
from polydet.base._words import plural
from polydet.cli import _flags, _matrices
from polydet.cli._output import print_table, write_csv, write_json
from polydet.storage._symbolic import eigenvalues_fields

SUMMARY = "find the x at which a polynomial matrix is singular, in floating point"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser, ring=False)
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)


def run(options: argparse.Namespace) -> None:
    limits = _flags.limits_of(options)
    matrix = _matrices.read_matrix_argument(options.matrix, options.name, limits)
    values = eigenvalues(matrix, limits=limits, progress=options.progress)
    if options.json:
        write_json(eigenvalues_fields(values))
    elif options.csv:
        write_csv(("real", "imag"), ((z.real, z.imag) for z in values.tolist()))
    else:
        print(f"{plural(len(values), 'finite eigenvalue')}, approximate")
        print_table(
            ("real", "imaginary"), values.tolist(), lambda z: (f"{z.real:.12g}", f"{z.imag:.12g}")
        )
