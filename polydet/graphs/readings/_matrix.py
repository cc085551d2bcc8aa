"""A table as an adjacency or distance matrix: whole or a triangle, with or without labels."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._adjacency import Entries, arcs_of, oriented
from polydet.graphs._column import Column
from polydet.graphs._names import usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._labels import distinct_labels
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._square import Square, declared_size, find_square, resembles_matrix
from polydet.graphs.readings._weighing import Fit
from polydet.graphs.readings._weights import read_column
from polydet.tables._cells import Sheet, Table
from polydet.tables._numerals import is_numeric

_PHYLIP_EXTENSIONS = ("phy", "phylip", "dist", "dst", "mldist")


def read_matrix_table(sheet: Sheet, options: Options) -> Parts:
    return _graph(find_square(sheet, options), sheet, options)


def fit_matrix(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    if not _is_about_square(table):
        return None
    fit = partial(Fit, "a matrix", options.advice.matrix)
    try:
        square = find_square(sheet, options)
    except InputError:
        is_damaged = resembles_matrix(table) and not usual_ends(table.row(0))
        return fit(False, partial(read_matrix_table, sheet, options)) if is_damaged else None
    if square.size < 2 or len(table) < 2:
        return None
    header = square.header
    marks = square.has_count + bool(header) + square.has_row_labels
    is_regular = square.is_hollow and square.is_symmetric and not square.is_triangle
    # The rows and the columns of an edge list are often numbered too, but never named alike.
    last = square.labels[-1] if square.labels else ""
    named_alike = square.has_row_labels and last in header[1:] and not is_numeric(last)
    is_labelled = named_alike or (marks > 1 and (square.is_hollow or square.is_symmetric))
    # The path 0 1 2, 1 2 3, 2 3 4 is symmetric too.
    is_large = square.size > 3 or (square.size == 3 and square.has_constant_diagonal)
    is_plausible = is_labelled or square.is_hollow or (square.is_symmetric and is_large)
    if not is_plausible or (usual_ends(header) and not is_regular):
        return None
    heads_edges = bool(header) and bool(usual_ends(header) or is_numeric(header[-1]))
    is_marked = square.size > 3 or (marks > 0 and not heads_edges)
    return fit(is_labelled or (is_regular and is_marked), partial(_graph, square, sheet, options))


def _is_about_square(table: Table) -> bool:
    """Tell whether there are about as many rows as columns, or as many cells as a size declares."""
    if len(table) <= table.widths.max() + 6:
        return True
    size = declared_size(table) or 0
    return 0 < size * (size - 1) <= 2 * int(table.widths.sum()) <= 4 * size**2


def _graph(square: Square, sheet: Sheet, options: Options) -> Parts:
    options.require_one_weight("a matrix")
    size, present = square.size, square.present
    options.allow(vertices=size)
    for margin in square.skipped:
        notify(f"skipped {margin}")
    numbers = read_column(square.cells[present.ravel()], options, continental=sheet.continental)
    values, scale = numbers.exact
    data = np.zeros((size, size), dtype=values.dtype)
    data[present] = values
    entries = Entries(data, present, _labels(square, sheet, options)).without_margins()
    if not options.directed or (square.is_triangle and options.is_file):
        entries = entries.mirrored()
    is_phylip = square.has_count and square.has_row_labels
    zeros = options.zeros
    if zeros is None and is_phylip:
        zeros = "edge"
        if options.extension not in _PHYLIP_EXTENSIONS and np.isin(values, (0, scale)).all():
            notify("took each 0 as a distance, as PHYLIP does; if it is no edge, use --zeros none")
    entries = entries.without_zeros(zeros, options.advice.zeros, one=scale)
    options.allow(edges=int(np.count_nonzero(entries.present)) // 2)
    weight = Column(entries.data[entries.present], scale, numbers.has_floats)
    arcs = arcs_of(entries, weight).rounded(options.round)
    arcs = arcs.noting(format="PHYLIP" if is_phylip else "matrix").skipping(*square.skipped)
    if options.directed and not options.is_file:
        return replace(arcs, directed=True)
    return oriented(arcs, arcs.weight.exact[0])


def _labels(square: Square, sheet: Sheet, options: Options) -> Sequence[Hashable]:
    if not square.labels:
        first = 1 if options.is_file else 0
        return range(first, first + square.size)
    if options.is_file:
        return distinct_labels(square.labels)
    values: dict[str, Hashable] = {}
    for cells in (sheet.table[:1].cells(), sheet.table[1:].column(0)):
        own = cells.tolist() if cells.values is None else cells.values.tolist()
        values.update(zip(cells.tolist(), own, strict=True))
    return [values[text] for text in square.labels]
