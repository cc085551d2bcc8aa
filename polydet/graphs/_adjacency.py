"""Graphs from adjacency and distance matrices."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from math import inf, isqrt
from typing import Any

import numpy as np

from polydet.base._arrays import Array, is_list
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted
from polydet.tables._names import is_total_name

ZEROS = ("none", "edge")
_KEEP_ZEROS = 'Graph.from_matrix(a, zeros="edge")'
# These sparse formats fill their blocks or diagonals up with zeros.
_PADDED_FORMATS = ("bsr", "dia")


def require_zeros(zeros: str | None) -> None:
    if zeros not in (None, *ZEROS):
        raise InputError(f"zeros must be 'none' or 'edge', not {quoted(zeros)}")


@dataclass(frozen=True, eq=False)
class Entries:
    """A dense square matrix, with a mask of the entries that it has."""

    data: Array
    present: Array
    labels: Sequence[Hashable]
    skipped: tuple[str, ...] = ()

    def without_margins(self) -> "Entries":
        """Drop a last row and column that are named like totals, and hold the sums of the rest."""
        name = str(self.labels[-1]) if len(self.labels) > 2 else ""
        if not is_total_name(name):
            return self
        full = np.where(self.present, self.data, 0)
        sums = np.append(full[:-1, :-1].sum(axis=0), full[:-1, :-1].sum(axis=1))
        margins = np.append(full[-1, :-1], full[:-1, -1])
        if np.any(abs(sums - margins) * 10**9 > abs(margins)):
            if full[-1, -1]:
                notify(f"took {quoted(name)} as a vertex, since it does not sum up the others")
            return self
        margin = f"the row and the column {quoted(name)} of totals"
        notify(f"skipped {margin}")
        return Entries(self.data[:-1, :-1], self.present[:-1, :-1], self.labels[:-1], (margin,))

    def mirrored(self) -> "Entries":
        """Complete a triangle to a symmetric matrix, if the other half is empty or all zeros."""
        data, present = self.data, self.present
        below = np.tri(len(data), k=-1, dtype=bool)
        edges = present & (data != 0)
        for half in sorted((below, below.T), key=lambda half: present[half].any()):
            if not edges[half].any():
                whole = np.where(half, data.T, data)
                return replace(self, data=whole, present=np.where(half, present.T, present))
        return self

    def without_zeros(self, zeros: str | None, keeping: str, one: int = 1) -> "Entries":
        """Drop the zeros, or with `zeros="edge"` only those on the diagonal.

        Unless the user has chosen, say if they could be weights. `keeping` names the way to keep
        them, and `one` is what stands for 1 in the data.
        """
        off_diagonal = ~np.eye(len(self.data), dtype=bool)
        is_zero = self.present & (self.data == 0)
        if zeros == "edge":
            return replace(self, present=self.present & (off_diagonal | ~is_zero))
        edges = self.present & ~is_zero
        doubtful = is_zero & off_diagonal
        if zeros is None and doubtful.any():
            has_gaps = np.any(off_diagonal & ~self.present & ~self.present.T)
            if has_gaps or np.any(self.data[edges & off_diagonal] != one):
                u, v = np.unravel_index(doubtful.argmax(), doubtful.shape)
                notify(
                    f"took the zero in row {u + 1}, column {v + 1} as no edge, like every zero; if "
                    f"it is a weight, use {keeping}"
                )
        return replace(self, present=edges)


def arcs_of(entries: Entries, weight: Column) -> Parts:
    """Return an arc for each entry that is present, row by row."""
    tails, heads = map(np.ascontiguousarray, np.nonzero(entries.present))
    return Parts(tuple(entries.labels), tails, heads, weight, True).skipping(*entries.skipped)


def from_array(
    array: Any,
    labels: Sequence[Hashable] | None = None,
    zeros: str | None = None,
    *,
    mirror: bool = False,
    keep_arcs: bool = False,
) -> Parts:
    """Convert a square array or a SciPy sparse matrix. NaN, infinity and a mask mean no edge.

    With `mirror`, a triangle is undirected. Unless `keep_arcs`, so is a symmetric matrix.
    """
    require_zeros(zeros)
    if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {array.shape}")
    labels = range(array.shape[0]) if labels is None else labels
    if hasattr(array, "tocoo"):
        tails, heads, values = _stored_entries(array, zeros)
        arcs = Parts(tuple(labels), tails, heads, Column.of(values), True)
    else:
        data = np.asarray(array)
        entries = Entries(data, _is_number(data) & ~np.ma.getmaskarray(array), labels)
        if not np.ma.isMaskedArray(array):
            entries = entries.without_margins()
            entries = entries.mirrored() if mirror else entries
            entries = entries.without_zeros(zeros, _KEEP_ZEROS)
        values = entries.data[entries.present]
        arcs = arcs_of(entries, Column.of(values))
    arcs.weight.validate()
    if keep_arcs:
        return arcs
    return oriented(arcs, values, mirror)


def _stored_entries(matrix: Any, zeros: str | None) -> tuple[Array, Array, Array]:
    """Return the rows, columns and values of a sparse matrix, in which a stored zero is an edge."""
    entries = matrix.tocoo(copy=True)
    stored = len(entries.data)
    entries.sum_duplicates()
    if len(entries.data) < stored:
        notify("added up the entries that stand twice, as SciPy does; a list keeps parallel edges")
    order = np.lexsort((entries.col, entries.row))
    order = order[_is_number(entries.data[order])]
    is_zero = entries.data[order] == 0
    is_doubtful = zeros is None and np.any(is_zero & (entries.row != entries.col)[order])
    if matrix.format in _PADDED_FORMATS and zeros != "edge":
        order = order[~is_zero]
        if is_doubtful:
            notify(f"took the zeros that pad the blocks as no edges; {_KEEP_ZEROS} keeps them")
    elif is_doubtful:
        notify(
            "took the zeros that the sparse matrix stores as edges of weight 0; "
            f"a.eliminate_zeros() drops them, and {_KEEP_ZEROS} silences this"
        )
    rows, columns = entries.row[order], entries.col[order]
    return rows.astype(np.int64), columns.astype(np.int64), entries.data[order]


def _is_number(data: Array) -> Array:
    if data.dtype.kind == "O":
        return np.vectorize(_is_finite, otypes=[bool])(data)
    return np.isfinite(data) if data.dtype.kind == "f" else np.ones(data.shape, dtype=bool)


def _is_finite(value: Any) -> bool:
    return value is not None and value == value and value not in (inf, -inf)


def oriented(arcs: Parts, values: Array, mirror: bool = False) -> Parts:
    """Keep the upper triangle as edges if the arcs, row by row, make a symmetric matrix.

    With `mirror`, a triangle is undirected too.
    """
    rows, columns = arcs.tails, arcs.heads
    loops = rows == columns
    if loops[-1:].any() and not loops.all() and np.array_equal(values > 0, loops):
        notify(
            "took the negative entries as weights; if this is a Laplacian, give the adjacency "
            "matrix instead"
        )
    transposed = np.argsort(columns, kind="stable")
    pairs = (rows, columns), (columns, rows), (values, values)
    if all(np.array_equal(a, b[transposed]) for a, b in pairs):
        return replace(arcs.select(rows <= columns), directed=False)
    if mirror and np.all(rows <= columns):
        return replace(arcs, directed=False)
    if mirror and np.all(rows >= columns):
        return replace(replace(arcs, tails=columns, heads=rows).select(transposed), directed=False)
    return arcs


def as_square(matrix: Any) -> Any:
    """Return a square array for rows, for a lower triangle, or for SciPy's condensed distances."""
    if not hasattr(matrix, "shape"):
        matrix = _from_rows(matrix)
    if len(matrix.shape) != 1:
        return matrix
    size = (1 + isqrt(1 + 8 * len(matrix))) // 2
    if size * (size - 1) // 2 != len(matrix):
        raise InputError(f"{len(matrix):,} distances do not fill a triangle")
    square = np.zeros((size, size), dtype=matrix.dtype)
    square[np.triu_indices(size, 1)] = matrix
    return square


def _from_rows(rows: Any) -> Array:
    if not is_list(rows):
        raise InputError(f"expected a matrix, not {quoted(rows)}")
    size = len(rows)
    if not all(map(is_list, rows)):
        return np.fromiter(rows, object, size)
    shapes = [size] * size, list(range(size)), list(range(1, size + 1))
    if list(map(len, rows)) not in shapes:
        raise InputError("the rows make neither a square matrix nor its lower triangle")
    cells = np.full((size, size), None)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = np.fromiter(row, object, len(row))
    return cells


def require_labels(labels: Sequence[Hashable], size: int) -> tuple[Hashable, ...]:
    if not len(set(labels)) == len(labels) == size:
        raise InputError(f"expected {plural(size, 'different label')}")
    return tuple(labels)
