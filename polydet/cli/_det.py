"""`polydet det`."""

import argparse
from typing import Any

from polydet import Polynomial, det
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.cli import _destination, _matrices, _pictures, _running
from polydet.cli._expressions import show_expression
from polydet.cli._output import print_table, screen_width, write_csv, write_json
from polydet.matrices._description import variables_in
from polydet.rings._numbers import abridged
from polydet.rings._printing import bound_text, number_text
from polydet.rings._scalars import is_complex
from polydet.storage._polynomials import polynomial_fields

SUMMARY = "take the determinant of a polynomial matrix"
EXAMPLE = "polydet det '[1+s, 2s^2; 3, s^2]'"

# A longer polynomial is shown as a table.
_LINES = 4


def configure(parser: argparse.ArgumentParser) -> None:
    _pictures.add_plot(_matrices.add_matrix(parser, det), "its roots")


def run(flags: argparse.Namespace) -> None:
    matrix = _matrices.read(flags)
    if flags.plot and len(variables_in(matrix)) > 1:
        raise InputError("--plot draws roots, which needs one variable")
    result = _running.call(det, flags, matrix)
    with _destination.saved(flags):
        if not isinstance(result, Polynomial):
            show_expression(result, flags)
        elif flags.json:
            write_json(polynomial_fields(result))
        elif flags.csv:
            _write_csv(result, flags.dps)
        else:
            _print(result, flags.dps)
    _pictures.save(flags, result)


def _write_csv(result: Polynomial, dps: int | None) -> None:
    terms = result.terms()
    errors = result.errors()
    parts = ("real", "imag") if any(map(is_complex, terms.values())) else ("real",)
    header = ["exponent", *(parts if len(parts) > 1 else ["coefficient"]), "error"]

    def row(k: int) -> list[Any]:
        numbers = (number_text(getattr(result[k], part), dps) for part in parts)
        return [k, *numbers, bound_text(errors.get(k, 0))]

    width = len(header) - result.exact
    write_csv(header[:width], (row(k)[:width] for k in sorted({*terms, *errors})))


def _print(result: Polynomial, dps: int | None) -> None:
    terms = result.terms()
    errors = result.errors()
    width = screen_width()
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
