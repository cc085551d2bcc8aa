"""Matrix Market, as an adjacency matrix. SciPy's reader would round the weights to doubles."""

from dataclasses import replace

import numpy as np

from polydet.base._arrays import Indices, run_starts
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._direction import is_symmetric
from polydet.graphs._names import USUAL
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import TableBuilder
from polydet.tables._lines import words_by_line
from polydet.tables._numerals import read_count

# The words that may stand in each place of the banner.
_BANNER = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("Matrix Market")
    _, layout, field, symmetry = _banner(text)
    is_dense = layout == "array"
    is_triangle = symmetry == "symmetric"
    rows = words_by_line(text, ("%",))
    top, words = next(rows, (1, []))
    shape = [read_count(word, "a size", top) for word in words]
    if len(shape) != (2 if is_dense else 3) or shape[0] != shape[1]:
        raise InputError("expected the size of a square matrix", line=top)
    size = shape[0]
    whole = size * (size + 1) // 2 if is_triangle else size**2
    count = whole if is_dense else shape[2]
    options.allow(vertices=size, edges=count, line=top)
    options.allow_text(text)
    places = (
        [str(i + 1), str(j + 1)] for j in range(size) for i in range(j if is_triangle else 0, size)
    )
    builder = TableBuilder()
    width = 2 if field == "pattern" else 3
    for line, words in rows:
        fields = next(places, []) + words if is_dense else words
        if len(fields) != width:
            raise InputError("this entry does not fit the banner and the size", line=line)
        builder.add(line, fields)
    edges = Edges(builder.table()).expect(count, top)
    parts = edges.numbered(size, 1, replace(options, weight=USUAL, round=None), not is_triangle)
    _require_distinct(parts, edges.table.lines, is_triangle)
    parts = _without_zeros(parts, is_dense, options.zeros).rounded(options.round)
    if not is_triangle and is_symmetric(parts):
        return replace(parts.select(parts.tails <= parts.heads), directed=False)
    return parts


def _banner(text: str) -> list[str]:
    mark, *words = text.lstrip().partition("\n")[0].lower().split() or [""]
    if mark.lstrip("%") != "matrixmarket" or len(words) != len(_BANNER):
        raise InputError(
            "expected a banner such as `%%MatrixMarket matrix array real general`", line=1
        )
    for word, known in zip(words, _BANNER, strict=True):
        if word not in known:
            cause = f"the banner's {quoted(word)} is not supported, only {', '.join(known)}"
            raise InputError(cause, line=1)
    return words


def _without_zeros(parts: Parts, is_dense: bool, zeros: str | None) -> Parts:
    """Drop the zeros that are no edges: by default, all but those that a sparse matrix stores."""
    values, scale = parts.weight.exact
    is_loop = parts.tails == parts.heads
    if zeros == "edge" or (zeros is None and not is_dense):
        return parts.select(~is_loop) if is_dense else parts
    between = values[~is_loop]
    if zeros is None and np.any(between == 0) and np.any((between != 0) & (between != scale)):
        notify("took each zero as no edge; if it is a weight, use --zeros edge")
    return parts.select(values != 0)


def _require_distinct(parts: Parts, lines: Indices, is_triangle: bool) -> None:
    """A repeated entry could be meant as a sum, a parallel edge or a mirror image."""
    ends = np.stack((parts.tails, parts.heads))
    keys = [len(parts.labels), 1] @ (np.sort(ends, axis=0) if is_triangle else ends)
    order = np.argsort(keys, kind="stable")
    repeats = np.delete(order, run_starts(keys[order]))
    if len(repeats):
        cause = "this entry, or its mirror image, stands twice"
        raise InputError(cause, line=int(lines[repeats.min()]))
