"""`polydet eigenvalues`."""

import argparse

from polydet import eigenvalues
from polydet.base._words import plural
from polydet.cli import _destination, _matrices, _running
from polydet.cli._output import print_table, write_csv, write_json
from polydet.storage._symbolic import eigenvalues_fields

SUMMARY = "find the x at which a polynomial matrix is singular, in floating point"
EXAMPLE = "polydet eigenvalues '[x^2-1, 1; 0, x-2]'"


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser, eigenvalues)


def run(flags: argparse.Namespace) -> None:
    values = _running.call(eigenvalues, flags, _matrices.read(flags))
    with _destination.saved(flags):
        if flags.json:
            write_json(eigenvalues_fields(values))
        elif flags.csv:
            write_csv(("real", "imag"), ((z.real, z.imag) for z in values.tolist()))
        else:
            print(f"{plural(len(values), 'finite eigenvalue')}, approximate")
            print_table(("real", "imaginary"), values.tolist(), _cells)


def _cells(value: complex) -> tuple[str, str]:
    return f"{value.real:.12g}", f"{value.imag:.12g}"
