"""Printing polynomials in several variables, rational functions, and lists of those."""

import argparse
from collections.abc import Iterator
from typing import Any

from polydet.base._words import plural
from polydet.cli import _destination
from polydet.cli._output import as_cell, print_table, print_within_screen, write_csv, write_json
from polydet.rings._multivariate import power_pairs, variables_of
from polydet.rings._printing import number_text
from polydet.rings._rational import RationalFunction


def show_entries(entries: Any, header: tuple[str, str, str], flags: argparse.Namespace) -> None:
    """Show each entry on a line, after its two positions."""
    from polydet.storage._symbolic import entries_fields

    rows = [(i, j, entry) for i, row in enumerate(entries.rows()) for j, entry in enumerate(row)]
    with _destination.saved(flags):
        if flags.json:
            write_json(entries_fields(entries))
        elif flags.csv:
            write_csv(header, ((i, j, as_cell(str(entry))) for i, j, entry in rows))
        elif rows:
            print_table(header, rows, lambda row: list(map(str, row)))
        else:
            print("none")


def show_expression(result: Any, flags: argparse.Namespace) -> None:
    """Show a polynomial in any variables, or a rational function."""
    from polydet.storage._saving import fields_of

    if flags.json:
        write_json(fields_of(result))
    elif flags.csv and isinstance(result, RationalFunction):
        parts = {"numerator": result.numerator, "denominator": result.denominator}
        rows = ([name, *row] for name, part in parts.items() for row in _rows(part))
        write_csv(["part", *_header(result.numerator)], rows)
    elif flags.csv:
        write_csv(_header(result), _rows(result))
    elif isinstance(result, RationalFunction):
        print_within_screen(str(result), "a rational function")
    else:
        print_within_screen(str(result), plural(len(result.terms()), "term"))


def _header(polynomial: Any) -> list[str]:
    return [*map(as_cell, variables_of(polynomial)), "coefficient"]


def _rows(polynomial: Any) -> Iterator[list[Any]]:
    return ([*powers, number_text(c)] for powers, c in power_pairs(polynomial))
