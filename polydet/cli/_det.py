"""`polydet det`."""

import argparse
from typing import Any

from polydet import Polynomial, det
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.cli import _flags, _long_runs, _matrices, _pictures
from polydet.cli._output import print_table, screen_width, write_csv, write_json
from polydet.rings._numbers import abridged
from polydet.rings._printing import bound_text, number_text
from polydet.rings._scalars import is_complex
from polydet.storage._polynomials import polynomial_fields

SUMMARY = "take the determinant of a polynomial matrix"

# A longer polynomial is shown as a table.
_LINES = 4


def configure(parser: argparse.ArgumentParser) -> None:
    _matrices.add_matrix(parser)
    parser.add_argument("--dps", type=int, metavar="N", help="decimal digits, for floats")
    _pictures.add_plot(parser, "its roots")
    _flags.add_output(parser)
    _flags.add_work(parser)
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    matrix = _matrices.read(options)
    if (
        options.plot
        and matrix.context
        and len(matrix.context.variables) > 1 + len(matrix.context.denominators)
    ):
        raise InputError("--plot draws roots, which needs one variable")
    ring = {name: getattr(options, name) for name in ("method", "modulus", "dps")}
    with _long_runs.work_of(options) as work:
        result = det(matrix, **ring, **work)
    with _long_runs.saved(options):
        if matrix.is_symbolic:
            _matrices.show_symbolic(result, options)
        elif options.json:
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
