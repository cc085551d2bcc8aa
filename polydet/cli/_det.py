"""`polydet det`."""

import argparse
import os
import re
from typing import Any

from polydet import Limits, Polynomial, det
from polydet.base._errors import located
from polydet.base._files import name_of
from polydet.base._words import plural
from polydet.cli import _flags, _long_runs, _pictures
from polydet.cli._output import print_table, screen_width, write_csv, write_json
from polydet.io.matrices._read import read_operand
from polydet.matrices._operand import Operand, as_operand
from polydet.rings._numbers import abridged
from polydet.rings._printing import bound_text, number_text
from polydet.rings._scalars import is_complex
from polydet.storage._polynomials import polynomial_fields

SUMMARY = "take the determinant of a polynomial matrix"

# A longer polynomial is shown as a table.
_LINES = 4


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "matrix",
        metavar="FILE_OR_TEXT",
        help="text such as '[1+s, 2; 3, s]', a file of such text, a .npy or .mat file, or -",
    )
    parser.add_argument(
        "--modulus", type=_flags.integer, metavar="M", help="work modulo this integer"
    )
    parser.add_argument("--dps", type=int, metavar="N", help="decimal digits, for floats")
    parser.add_argument("--name", help="the variable to take from a .mat file")
    _pictures.add_plot(parser, "its roots")
    _flags.add_output(parser)
    _flags.add_work(parser)
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    _long_runs.prepare(options, options.matrix)
    matrix = read_matrix_argument(options.matrix, options.name, _flags.limits_of(options))
    ring = {name: getattr(options, name) for name in ("method", "modulus", "dps")}
    with _long_runs.work_of(options) as work:
        result = det(matrix, **ring, **work)
    with _long_runs.saved(options):
        if options.json:
            write_json(polynomial_fields(result))
        else:
            (_write_csv if options.csv else _print)(result, options.dps)
    _pictures.save(options, result)


def _write_csv(result: Polynomial, dps: int | None) -> None:
    terms, errors = result.terms(), result.errors()
    parts = ("real", "imag") if any(map(is_complex, terms.values())) else ("real",)
    header = ["exponent", *(parts if len(parts) > 1 else ["coefficient"]), "error"]

    def row(k: int) -> list[Any]:
        numbers = (number_text(getattr(result[k], part), dps) for part in parts)
        return [k, *numbers, bound_text(errors.get(k, 0))]

    width = len(header) - result.exact
    write_csv(header[:width], (row(k)[:width] for k in sorted({*terms, *errors})))


def read_matrix_argument(given: str, name: str | None, limits: Limits) -> Operand:
    is_text = not os.path.exists(given) and re.search(r"[\[{;,^*+\n]", given)
    with located(None if is_text else name_of(given)):
        operand = as_operand(given) if is_text else read_operand(given, name, limits)
        operand.require_square()
    return operand


def _print(result: Polynomial, dps: int | None) -> None:
    terms, errors, width = result.terms(), result.errors(), screen_width()
    fits = len(terms) < _LINES * width and len(str(result)) <= _LINES * width
    remark = "" if result.exact else ", approximate"
    print(
        result
        if fits
        else f"{plural(len(terms), 'term')} of degree {result.valuation} to {result.degree}{remark}"
    )
    columns = 3 if errors else 2

    def cells(k: int) -> list[str]:
        coefficient = abridged(number_text(result[k], dps), width - 24)
        return [str(k), coefficient, bound_text(errors.get(k, 0))][:columns]

    if errors or not fits:
        print_table(("exponent", "coefficient", "error")[:columns], list(terms or errors), cells)
