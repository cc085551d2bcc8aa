"""`polydet eigenvalues`."""

import argparse
from typing import Any

import numpy as np

from polydet import eigenvalues
from polydet.base._words import plural
from polydet.cli import _destination, _matrices, _running
from polydet.cli._output import print_table, write_csv, write_json
from polydet.storage._saving import fields_of

SUMMARY = "find the x at which a polynomial matrix loses rank"
EXAMPLE = "polydet eigenvalues '[x^2-1, 1; 0, x-2]'"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vectors", action="store_true", help="Also give a null vector for each.")
    _matrices.add_matrix(parser, eigenvalues)


def run(flags: argparse.Namespace) -> None:
    found: Any = _running.call(
        eigenvalues, flags, _matrices.read(flags, square=False), flags.vectors
    )
    values, vectors = found if flags.vectors else (found, np.empty((0, len(found))))
    rows = np.vstack((values, vectors)).T.tolist()
    with _destination.saved(flags):
        if flags.json:
            write_json(fields_of(found))
        elif flags.csv:
            header = [f"v{k}_{part}" for k in range(len(vectors)) for part in ("real", "imag")]
            cells = ([part for z in row for part in (z.real, z.imag)] for row in rows)
            write_csv(("real", "imag", *header), cells)
        else:
            print(f"{plural(len(values), 'finite eigenvalue')}, approximate")
            print_table(("real", "imaginary", "vector")[: 3 if flags.vectors else 2], rows, _cells)


def _cells(row: list[complex]) -> list[str]:
    value, *vector = row
    cells = [f"{value.real:.12g}", f"{value.imag:.12g}"]
    if vector:
        cells.append(", ".join(f"{z:.6g}" if z.imag else f"{z.real:.6g}" for z in vector[:20]))
    return cells
