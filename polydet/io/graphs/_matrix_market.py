"""Matrix Market, as an adjacency matrix. SciPy's reader would round the weights to doubles."""

from dataclasses import replace

import numpy as np

from polydet.base._arrays import Indices, run_starts
from polydet.base._errors import InputError
from polydet.graphs._direction import is_symmetric
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges, read_count
from polydet.io.graphs._cells import TableBuilder, words_by_line
from polydet.io.graphs._options import Options


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("Matrix Market")
    banner = text.lstrip().partition("\n")[0].lower().split()[1:]
    if (
        len(banner) != 4
        or banner[1] not in ("coordinate", "array")
        or banner[2] not in ("real", "double", "integer", "unsigned-integer", "pattern")
        or banner[3] not in ("general", "symmetric")
    ):
        raise InputError(
            "expected the banner of a general or symmetric matrix of real numbers", line=1
        )
    dense = banner[1] == "array"
    symmetric = banner[3] == "symmetric"
    rows = words_by_line(text, ("%",))
    top, words = next(rows, (1, []))
    shape = [read_count(word, "a size", top) for word in words]
    if len(shape) != 3 - dense or shape[0] != shape[1]:
        raise InputError("expected the size of a square matrix", line=top)
    size = shape[0]
    count = (size * (size + 1) // 2 if symmetric else size**2) if dense else shape[2]
    options.allow(vertices=size, edges=count, line=top)
    options.allow_text(text)
    places = ([str(i + 1), str(j + 1)] for j in range(size) for i in range(j * symmetric, size))
    builder, width = TableBuilder(), 2 if banner[2] == "pattern" else 3
    for line, words in rows:
        fields = next(places, []) + words if dense else words
        if len(fields) != width:
            raise InputError("this entry does not fit the banner and the size", line=line)
        builder.add(line, fields)
    edges = Edges(builder.table()).expect(count, top)
    parts = replace(
        edges.numbered(size, 1, replace(options, weight=USUAL), not symmetric), weight_origin=""
    )
    _require_distinct(parts, edges.table.lines, symmetric)
    if options.zeros == "none" or (dense and options.zeros is None):
        parts = parts.select(parts.weight.exact[0] != 0)
    elif dense:
        parts = parts.select(parts.tails != parts.heads)
    if not symmetric and is_symmetric(parts):
        return replace(parts.select(parts.tails <= parts.heads), directed=False)
    return parts


def _require_distinct(parts: Parts, lines: Indices, symmetric: bool) -> None:
    """A repeated entry could be meant as a sum, a parallel edge or a mirror image."""
    ends = np.stack((parts.tails, parts.heads))
    keys = [len(parts.labels), 1] @ (np.sort(ends, axis=0) if symmetric else ends)
    order = np.argsort(keys, kind="stable")
    if len(repeats := np.delete(order, run_starts(keys[order]))):
        raise InputError(
            "this entry, or its mirror image, stands twice", line=int(lines[repeats.min()])
        )
