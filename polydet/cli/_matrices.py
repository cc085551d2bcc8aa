"""The matrix that a command works on, and results that are more than one plain polynomial."""

import argparse
import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from polydet.base._errors import located
from polydet.base._files import name_of
from polydet.base._limits import Limits
from polydet.cli import _flags, _long_runs
from polydet.cli._output import as_cell, print_table, screen_width, shortened, write_csv, write_json
from polydet.io.matrices._read import read_operand
from polydet.matrices._operand import Operand, as_operand, as_symbolic
from polydet.rings._multivariate import power_pairs, variables_of
from polydet.rings._printing import number_text
from polydet.rings._rational import RationalFunction


def add_matrix(parser: argparse.ArgumentParser, *, ring: bool = True) -> None:
    add = parser.add_argument
    add(
        "matrix",
        metavar="FILE_OR_TEXT",
        help="text such as '[1+s, 2; 3, s]', a file of such text, a .npy or .mat file, or -",
    )
    add("--name", help="the variable to take from a .mat file")
    if ring:
        add("--modulus", type=_flags.integer, metavar="M", help="work modulo this integer")
        add(
            "--variables",
            type=lambda text: text.split(","),
            metavar="X,Y,…",
            help="their order; default: by name",
        )


def read_matrix_argument(
    given: str,
    name: str | None,
    limits: Limits,
    convert: Callable[[Any], Operand] = as_operand,
    square: bool = True,
) -> Operand:
    is_text = not os.path.exists(given) and re.search(r"[\[{;,^*+\n]", given)
    with located(None if is_text else name_of(given)):
        operand = convert(given) if is_text else read_operand(given, name, limits, convert)
        if square:
            operand.require_square()
    return operand


def read(options: argparse.Namespace, *, square: bool = True) -> Operand:
    _long_runs.prepare(options, options.matrix)
    convert = partial(as_symbolic, variables=getattr(options, "variables", None))
    return read_matrix_argument(
        options.matrix, options.name, _flags.limits_of(options), convert, square
    )


def configure_solver(parser: argparse.ArgumentParser) -> None:
    add_matrix(parser)
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)
    _long_runs.add_long_runs(parser)


def show_entries(entries: Any, header: tuple[str, str, str], options: argparse.Namespace) -> None:
    """Each entry on a line, after its two positions."""
    from polydet.storage._symbolic import entries_fields

    rows = [(i, j, entry) for i, row in enumerate(entries.rows()) for j, entry in enumerate(row)]
    with _long_runs.saved(options):
        if options.json:
            write_json(entries_fields(entries))
        elif options.csv:
            write_csv(header, ((i, j, as_cell(str(entry))) for i, j, entry in rows))
        elif not rows:
            print("none")
        else:
            print_table(
                header,
                rows,
                lambda row: (str(row[0]), str(row[1]), shortened(str(row[2]), screen_width() - 20)),
            )


def show_symbolic(result: Any, options: argparse.Namespace) -> None:
    """A polynomial in several variables, or a rational function."""
    from polydet.storage._saving import fields_of

    rational = isinstance(result, RationalFunction)
    parts = (
        {"numerator": result.numerator, "denominator": result.denominator}
        if rational
        else {"": result}
    )
    if options.json:
        write_json(fields_of(result))
    elif options.csv:
        header = ["part"] * rational + [
            *map(as_cell, variables_of(next(iter(parts.values())))),
            "coefficient",
        ]
        write_csv(
            header,
            (
                [name] * rational + [*powers, number_text(c)]
                for name, p in parts.items()
                for powers, c in power_pairs(p)
            ),
        )
    else:
        print(result)
