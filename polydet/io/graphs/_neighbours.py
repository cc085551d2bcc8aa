"""Formats with a row of neighbours for each vertex: adjacency lists, METIS and Cytoscape's SIF."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from polydet.base._arrays import run_starts
from polydet.base._errors import InputError, PolydetError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._direction import count_opposites, is_symmetric, merged
from polydet.graphs._names import USUAL, usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weighing import Fit
from polydet.io.graphs._edge_list import read_with_attributes
from polydet.tables._builder import TableBuilder, tabulate
from polydet.tables._cells import Sheet, Table
from polydet.tables._lines import numbered_lines
from polydet.tables._numerals import is_numeric, read_count, whole_number
from polydet.tables._splitting import SPACE, split

# The kinds of interaction that Cytoscape's manual lists.
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def read_list(text: str, options: Options) -> Parts:
    options.allow_text(text, other_lines=options.limits.vertices)
    parts = read_with_attributes(text, options)
    return parts or _from_list(split(text, options.delimiter).table, options)


def _without_colons(table: Table) -> Table:
    """Lists are often written as `u: v w`."""
    if not (len(table) and table.column(0).all(lambda text: ":" in text)):
        return table
    rows = ((table.line(k), " ".join(table.row(k))) for k in range(len(table)))
    return tabulate(
        (line, text.replace(":", " ", 1).replace(",", " ").split() or [""]) for line, text in rows
    )


def _star_edges(table: Table, skipped: int, options: Options) -> Parts:
    """Join the first cell of each row to the others, of which the first few are skipped."""
    options.require_one_weight("a list of neighbours")
    rest = table.without_columns(1 + skipped)
    firsts = table.column(0)
    heads = rest.cells()
    options.allow(edges=len(heads) // 2)
    codes = np.append(0, np.stack((np.repeat(firsts.codes, rest.widths), heads.codes), axis=1))
    pairs = Table(
        table.texts, codes, 1 + 2 * np.arange(len(heads)), np.full(len(heads), 2), heads.lines
    )
    return Edges(pairs).labelled(options, firsts.distinct()[0])


def _from_list(table: Table, options: Options) -> Parts:
    """An edge may be listed at one of its ends or at both."""
    parts = _star_edges(_without_colons(table), 0, options).noting(format="adjacency list")
    if options.directed:
        return parts
    if count_opposites(parts) and not is_symmetric(parts):
        notify(
            "took an edge that both its ends list as one edge; --directed with a --root keeps arcs"
        )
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
    vertices = table.column(0)
    neighbours = table.without_columns(1).cells()
    widths = table.widths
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
    flags = numbers[2] if len(numbers) > 2 else 0
    if not 2 <= len(numbers) <= 4 or not re.fullmatch("[01]{1,3}", str(flags)):
        raise InputError("expected METIS's header `n m [fmt [ncon]]`", line=top)
    size, count = numbers[:2]
    options.allow(vertices=size, edges=count, line=top)
    has_sizes, has_vertex_weights, has_weights = map(int, f"{flags:03}")
    constraints = numbers[3] if len(numbers) > 3 else 0
    if constraints and not has_vertex_weights:
        raise InputError("the header counts weights of the vertices, but has none", line=top)
    skipped = has_sizes + has_vertex_weights * max(constraints, 1)
    step = 1 + has_weights
    builder = TableBuilder()
    for vertex, (line, words) in enumerate(rows, 1):
        if words and (vertex > size or (len(words) - skipped) % step or len(words) < skipped):
            raise InputError("this line does not fit the header", line=line)
        for word in words[:skipped]:
            read_count(word, "the size or a weight of the vertex", line)
        for k in range(skipped, len(words), step):
            builder.add(line, [str(vertex), *words[k : k + step]])
    parts = Edges(builder.table()).numbered(size, 1, options, None)
    if len(parts.tails) != 2 * count or not is_symmetric(parts):
        raise InputError(
            f"the lines do not list each of {plural(count, 'edge')} at both its ends", line=top
        )
    parts = merged(parts).noting(format="METIS")
    return parts.skipping("the sizes and weights of the vertices") if skipped else parts


def fit_metis(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    numbers = list(map(whole_number, table.row(0)[:5]))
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
    """Tabs separate the fields if there are any, and otherwise spaces do."""
    options.allow_text(text, other_lines=options.limits.vertices)
    separator = options.delimiter or ("\t" if "\t" in text else SPACE)
    return _from_sif(split(text, separator).table, options)


def _from_sif(table: Table, options: Options) -> Parts:
    """Each row is `u interaction v …`, or a vertex alone. A repeated interaction is ignored."""
    odd = np.flatnonzero(table.widths == 2)
    if len(odd):
        raise InputError("expected `source interaction target`", line=table.line(odd[0]))
    parts = _star_edges(table, 1, options).noting(format="SIF").skipping("the kinds of interaction")
    kinds = np.repeat(table.column(1).codes, np.maximum(table.widths - 2, 0))
    order = np.lexsort((kinds, parts.heads, parts.tails))
    firsts = order[run_starts(parts.tails[order], parts.heads[order], kinds[order])]
    if len(firsts) == len(order):
        return parts
    repeats = plural(len(order) - len(firsts), "repeated interaction")
    return parts.select(np.sort(firsts)).skipping(repeats)


def fit_sif(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    rows = table[table.widths > 1][:10_000]
    if not len(rows) or rows.widths.min() < 3 or usual_ends(table.row(0)):
        return None
    kinds = rows.column(1)
    targets = rows.without_columns(2).cells()
    names = set(kinds.distinct()[0])
    if (
        any(map(is_numeric, names))
        or kinds.among(rows.column(0)).any()
        or kinds.among(targets).any()
    ):
        return None
    known = names <= _INTERACTIONS
    linked = 2 * len(names) <= len(rows) and targets.among(rows.column(0)).any()
    certain = known or not any(map(is_numeric, targets[:100].tolist()))
    if not known and not (linked and (certain or targets.among(rows.column(0)).mean() > 0.5)):
        return None
    return Fit("Cytoscape's SIF", "--format sif", certain, partial(_from_sif, table, options))
