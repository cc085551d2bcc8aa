"""Formats with a row of neighbours for each vertex: adjacency lists, METIS and Cytoscape's SIF."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from polydet.base._errors import InputError, PolydetError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._direction import is_symmetric, merged, reversals
from polydet.graphs._names import USUAL, usual_ends
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges, read_count, vertex_number
from polydet.io.graphs._cells import Table, TableBuilder, numbered_lines, tabulate
from polydet.io.graphs._edge_list import read_with_attributes
from polydet.io.graphs._fit import Fit
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import SPACE, Sheet, split
from polydet.io.graphs._weights import is_numeric

# The kinds of interaction that Cytoscape's manual lists.
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def read_list(text: str, options: Options) -> Parts:
    return read_with_attributes(text, options) or _from_list(split(text, options).table, options)


def _without_colons(table: Table) -> Table:
    """Lists are often written as `u: v w`."""
    if not (len(table) and table.column(0).all(lambda text: ":" in text)):
        return table
    rows = ((table.line(k), " ".join(table.row(k))) for k in range(len(table)))
    return tabulate(
        (line, text.replace(":", " ", 1).replace(",", " ").split() or [""]) for line, text in rows
    )


def _star_edges(table: Table, skipped: int, options: Options) -> Parts:
    """Edges from the first cell of each row to the others, of which the first few are skipped."""
    options.require_one_weight("a list of neighbours")
    rest, firsts = table.without_columns(1 + skipped), table.column(0)
    heads = rest.cells()
    options.allow(edges=len(heads) // 2)
    codes = np.append(0, np.stack((np.repeat(firsts.codes, rest.widths), heads.codes), axis=1))
    pairs = Table(
        table.texts, codes, 1 + 2 * np.arange(len(heads)), np.full(len(heads), 2), heads.lines
    )
    return Edges(pairs).labelled(options, firsts.distinct()[0])


def _from_list(table: Table, options: Options) -> Parts:
    """An edge may be listed at one of its ends or at both."""
    parts = replace(_star_edges(_without_colons(table), 0, options), format="adjacency list")
    if options.directed:
        return parts
    if reversals(parts).any() and not is_symmetric(parts):
        notify("took an edge that both its ends list as one edge; --directed keeps arcs")
    return merged(parts)


def fit_list(sheet: Sheet, options: Options) -> Fit | None:
    signed = any(fields[:1] == ["GMT"] for _, fields in sheet.comments[:3])  # NetworkX's header.
    if options.extension == "adjlist" or signed:
        return Fit(
            "an adjacency list", "--format adjlist", True, partial(_from_list, sheet.table, options)
        )
    if not sheet.table[:1000].column(0).are_distinct() or len(sheet.table) < 2:
        return None
    table = _without_colons(sheet.table)
    vertices, neighbours, widths = table.column(0), table.without_columns(1).cells(), table.widths
    if not vertices.are_distinct() or not len(neighbours) or not neighbours.among(vertices).all():
        return None
    position = np.zeros(len(table.texts), dtype=np.int64)
    position[vertices.codes] = np.arange(len(table))
    ahead = position[neighbours.codes] - np.repeat(np.arange(len(table)), widths - 1)
    third = table[widths > 2].column(2)
    certain = table is not sheet.table or (
        len(third) > 0 and not any(map(is_numeric, third[:100].tolist()))
    )
    # NetworkX lists each edge at its earlier end, so the last vertex stands alone.
    once = widths[-1] == 1 and ahead.min() >= 0
    if not (certain or once or (ahead.all() and widths.max() > 3)):
        return None
    read = partial(_from_list, table, options)
    return Fit("an adjacency list", "--format adjlist", certain, read if certain or once else None)


def read_metis(text: str, options: Options) -> Parts:
    """Below `n m [fmt [ncon]]`, line v lists the neighbours of vertex v. It may be blank."""
    options.require_one_weight("METIS")
    options.allow_text(text)
    rows = (
        (k, line.split()) for k, line in numbered_lines(text) if not line.lstrip().startswith("%")
    )
    top, header = next((row for row in rows if row[1]), (1, []))
    numbers = [read_count(word, "a number", top) for word in header]
    if not 2 <= len(numbers) <= 4 or not re.fullmatch("[01]{1,3}", str([*numbers, 0][2])):
        raise InputError("expected METIS's header `n m [fmt [ncon]]`", line=top)
    size, count, flags, weights = [*numbers, *[0, 1][len(numbers) - 2 :]]
    options.allow(vertices=size, edges=count, line=top)
    skipped, step = flags // 100 + weights * (flags // 10 % 10), 1 + flags % 10
    builder = TableBuilder()
    for vertex, (line, words) in enumerate(rows, 1):
        if words and (vertex > size or (len(words) - skipped) % step or len(words) < skipped):
            raise InputError("this line does not fit the header", line=line)
        for k in range(skipped, len(words), step):
            builder.add(line, [str(vertex), *words[k : k + step]])
    parts = Edges(builder.table()).numbered(size, 1, options, None)
    if len(parts.tails) != 2 * count or not is_symmetric(parts):
        raise InputError(
            f"the lines do not list each of {plural(count, 'edge')} at both its ends", line=top
        )
    return replace(merged(parts), format="METIS", weight_origin="")


def fit_metis(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    numbers = list(map(vertex_number, table.row(0)[:5]))
    if not 2 <= len(numbers) <= 4 or min(numbers) < 0 or not 0 < len(table) - 1 <= numbers[0]:
        return None
    if table.widths[1:].sum() < 2 * numbers[1] or options.header is False:
        return None
    try:
        parts = read_metis(sheet.text, replace(options, weight=USUAL))
    except PolydetError:
        return None
    # With two neighbours on each line, the lines could also be edges, which would not repeat.
    pairs = np.sort(table[1:].columns(0, 1).codes.reshape(-1, 2))
    could_be_edges = np.all(table.widths[1:] == 2) and len(np.unique(pairs, axis=0)) == len(pairs)
    certain = options.extension in ("metis", "graph") or not could_be_edges
    return Fit("METIS", "--format metis", certain, lambda: parts)


def read_sif(text: str, options: Options) -> Parts:
    return _from_sif(split(text, options, "\t" if "\t" in text else SPACE).table, options)


def _from_sif(table: Table, options: Options) -> Parts:
    """Each row is `u interaction v …`, or a vertex alone."""
    if len(odd := np.flatnonzero(table.widths == 2)):
        raise InputError("expected `source interaction target`", line=table.line(odd[0]))
    return replace(_star_edges(table, 1, options), format="SIF")


def fit_sif(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    rows = table[table.widths > 1][:10_000]
    if not len(rows) or rows.widths.min() < 3 or usual_ends(table.row(0)):
        return None
    kinds, targets = rows.column(1), rows.without_columns(2).cells()
    names = set(kinds.distinct()[0])
    if (
        any(map(is_numeric, names))
        or kinds.among(rows.column(0)).any()
        or kinds.among(targets).any()
    ):
        return None
    known = options.extension == "sif" or names <= _INTERACTIONS
    linked = 2 * len(names) <= len(rows) and targets.among(rows.column(0)).any()
    certain = known or not any(map(is_numeric, targets[:100].tolist()))
    if not known and not (linked and (certain or targets.among(rows.column(0)).mean() > 0.5)):
        return None
    return Fit("Cytoscape's SIF", "--format sif", certain, partial(_from_sif, table, options))
