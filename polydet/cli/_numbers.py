"""The output of the commands whose result is one number."""

import argparse
from typing import Any

from polydet import Graph
from polydet.cli import _graphs, _long_runs
from polydet.cli._output import print_fields, write_csv, write_json
from polydet.rings._numbers import abridged, rounded
from polydet.storage._counts import number_fields


def show_number(name: str, number: Any, graph: Graph, options: argparse.Namespace) -> None:
    fields = number_fields(number, **_graphs.size_of(graph))
    with _long_runs.saved(options):
        if options.json:
            write_json(fields)
        elif options.csv:
            write_csv((name, "error"), [(fields["value"], fields.get("error", 0))])
        else:
            remark = f" ± {fields['error']:.0e}" if fields.get("error") else ""
            remark += f" ≈ {rounded(number)}" if "/" in fields["value"] else ""
            print_fields(
                {"graph": _graphs.summary(graph), name: abridged(fields["value"]) + remark}
            )
