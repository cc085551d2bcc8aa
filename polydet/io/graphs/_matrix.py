"""Adjacency and distance matrices: whole or a triangle, with or without labels, and PHYLIP."""

from dataclasses import replace
from functools import partial

import numpy as np

from polydet.base._errors import InputError
from polydet.graphs._adjacency import mirrored, oriented, without_zeros
from polydet.graphs._column import Column
from polydet.graphs._names import USUAL, usual_ends
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import distinct_labels
from polydet.io.graphs._fit import Fit
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import Sheet, split
from polydet.io.graphs._square import Square, declared_size, find_square, resembles_matrix
from polydet.io.graphs._weights import is_numeric, read_weights


def read(text: str, options: Options) -> Parts:
    return read_sheet(split(text, options), options)


def read_sheet(sheet: Sheet, options: Options) -> Parts:
    return _graph(find_square(sheet, options), sheet, options)


def fit(sheet: Sheet, options: Options) -> Fit | None:
    table = sheet.table
    size, most = declared_size(table) or 0, 2 * int(table.widths.sum())
    if len(table) > table.widths.max() + 6 and not 0 < size * (size - 1) <= most <= 4 * size**2:
        return None
    try:
        square = find_square(sheet, options)
    except InputError:
        damaged = resembles_matrix(table) and not usual_ends(table.row(0))
        return (
            Fit("a matrix", "--format matrix", False, partial(read_sheet, sheet, options))
            if damaged
            else None
        )
    header = square.header
    marks = square.has_count + bool(header) + square.has_row_labels
    regular = square.is_hollow and square.is_symmetric and not square.is_triangle
    # The rows and the columns of an edge list are often numbered too, but never named alike.
    last = table.row(-1)[0]
    named_alike = square.has_row_labels and last in header[1:] and not is_numeric(last)
    labelled = named_alike or (marks > 1 and (square.is_hollow or square.is_symmetric))
    # The path 0 1 2, 1 2 3, 2 3 4 is symmetric too.
    large = square.size > 3 or (square.size == 3 and square.has_constant_diagonal)
    plausible = labelled or square.is_hollow or (square.is_symmetric and large)
    if square.size < 2 or len(table) < 2 or not plausible or (usual_ends(header) and not regular):
        return None
    edge_header = bool(header) and (usual_ends(header) or is_numeric(header[-1]))
    certain = labelled or (regular and (square.size > 3 or (marks > 0 and not edge_header)))
    return Fit("a matrix", "--format matrix", certain, partial(_graph, square, sheet, options))


def _graph(square: Square, sheet: Sheet, options: Options) -> Parts:
    options.require_one_weight("a matrix")
    size, present = square.size, square.present
    options.allow(vertices=size)
    texts = [{"true": "1", "false": "0"}.get(text.lower(), text) for text in square.cells.texts]
    cells = replace(square.cells, texts=texts)[present.ravel()]
    entries = read_weights(
        cells, replace(options, weight=USUAL), continental=sheet.separator == ";"
    )
    (values, scale), decimals = entries.exact, entries.has_floats
    data = np.zeros((size, size), dtype=values.dtype)
    data[present] = values
    if square.is_triangle or not options.directed:
        data, present = mirrored(data, present)
    zeros, is_phylip = options.zeros, square.has_count and square.has_row_labels
    if zeros is None and is_phylip and not np.isin(values, (0, scale)).all():
        zeros = "edge"
    present = without_zeros(data, present, zeros, "--zeros edge")
    options.allow(edges=int(np.count_nonzero(present)) // 2)
    weight = Column(data[present], scale, decimals)
    weight = weight if options.round is None else weight.rounded(options.round)
    labels = distinct_labels(square.labels) if square.labels else range(1, size + 1)
    tails, heads = map(np.ascontiguousarray, np.nonzero(present))
    arcs = Parts(
        tuple(labels), tails, heads, weight, True, format="PHYLIP" if is_phylip else "matrix"
    )
    return oriented(arcs, weight.exact[0], None)
