"""TNTP, the format of the Transportation Networks collection: metadata in <>, and then arcs."""

import re
from dataclasses import replace

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._names import named_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.io.graphs._sized import with_islands
from polydet.rings._numbers import quoted
from polydet.tables._builder import TableBuilder
from polydet.tables._cells import Table
from polydet.tables._lines import numbered_lines
from polydet.tables._names import column_number
from polydet.tables._numerals import read_count, whole_numbers

_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power"]
_COLUMNS += ["speed", "toll", "link_type"]
_SIZES = ("NUMBER OF NODES", "NUMBER OF LINKS")
_IGNORED = ("NUMBER OF ZONES", "FIRST THRU NODE", "TOLL FACTOR", "DISTANCE FACTOR", "LOCATION")
_SILENT = ("END OF METADATA", "ORIGINAL HEADER")
_METADATA = re.compile(r"<([^<>]*)>(.*)")
_HEADER = re.compile(r"~\s*(init|tail|from)", re.IGNORECASE)


def read(text: str, options: Options) -> Parts:
    options.allow_text(text)
    builder = TableBuilder()
    names = _COLUMNS
    sizes: dict[str, tuple[int, int]] = {}
    skipped = []
    for number, line in numbered_lines(text):
        line = line.strip()
        if line[:1] == "<" and (match := _METADATA.fullmatch(line)):
            name = match[1].upper()
            value = match[2].partition("~")[0].strip()
            if name in _SIZES:
                sizes[name] = read_count(value, "a number", number), number
            elif name in _IGNORED:
                skipped.append(f"<{name}>")
            elif name not in _SILENT or (value and name == _SILENT[0]):
                notify(f"skipped {quoted(line)} on line {number}, which is not supported")
        elif _HEADER.match(line):
            names = _names_in(line) or names
        elif words := line.partition("~")[0].strip("; \t").split():
            builder.add(number, words)
    if len(sizes) < 2:
        raise InputError("TNTP must declare <NUMBER OF NODES> and <NUMBER OF LINKS>")
    edges = _edges(builder.table(), names, options).expect(*sizes["NUMBER OF LINKS"])
    return _on_nodes(edges, *sizes["NUMBER OF NODES"], options).skipping(*skipped)


def _names_in(comment: str) -> list[str]:
    header = comment.strip("~; \t")
    names = re.split(r"\s*\t\s*" if "\t" in header else r"\s+", header)
    return names if len(names) > 2 and named_ends(names[:2]) else []


def _edges(table: Table, names: list[str], options: Options) -> Edges:
    width = int(table.widths.max(initial=0))
    odd = np.flatnonzero(table.widths != table.widths[:1])
    if len(odd):
        found = plural(int(table.widths[odd[0]]), "field")
        cause = f"found {found}, but line {table.line(0)} has {table.widths[0]}"
        raise InputError(cause, line=table.line(odd[0]))
    named = {name: k for k, name in enumerate(names[:width]) if k > 1}
    number = column_number(options.weight, names)
    if number is not None:
        options = replace(options, weight=names[number])
    header = [*names, *[""] * width][: max(width, 2)]
    return replace(Edges.with_attributes(table, named, options), header=header)


def _on_nodes(edges: Edges, size: int, line: int, options: Options) -> Parts:
    """The nodes are numbered from 1, as a rule. Some networks give them any numbers."""
    options.allow(vertices=size, line=line)
    numbers = whole_numbers(edges.table.columns(0, 1))
    if numbers.min(initial=1) < 1 or numbers.max(initial=0) <= size:
        return edges.numbered(size, 1, options, True)
    return replace(with_islands(edges.labelled(options), size, line), directed=True)
