"""Printing a result that is one number."""

import argparse
from typing import Any

from polydet import Graph, RationalFunction
from polydet.cli import _destination, _graphs
from polydet.cli._expressions import show_expression
from polydet.cli._output import print_fields, write_csv, write_json
from polydet.rings._numbers import abridged, rounded
from polydet.storage._counts import number_fields


def show_number(
    name: str, number: Any, graph: Graph, flags: argparse.Namespace, advice: str = ""
) -> None:
    """Print a named number. `advice` says how the weights could be used, if they are not."""
    if isinstance(number, RationalFunction):
        with _destination.saved(flags):
            if not (flags.json or flags.csv):
                print_fields(_graphs.heading(graph, flags, advice))
            show_expression(number, flags)
        return
    fields = number_fields(number, **_graphs.size_of(graph))
    text = abridged(fields["value"])
    if fields.get("error"):
        text += f" ± {fields['error']:.0e}"
    elif "/" in fields["value"]:
        text += f" ≈ {rounded(number).removeprefix('≈').strip()}"
    with _destination.saved(flags):
        if flags.json:
            write_json(fields)
        elif flags.csv:
            write_csv((name, "error"), [(fields["value"], fields.get("error", 0))])
        else:
            print_fields(_graphs.heading(graph, flags, advice) | {name: text})
