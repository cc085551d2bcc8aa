"""Graphs from adjacency and distance matrices."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice
from math import inf, isqrt
from typing import Any

import numpy as np

from polydet.base._arrays import Array, is_list
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._names import is_total_name
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted

ZEROS = ("none", "edge")


def from_array(
    array: Any, labels: Sequence[Hashable] | None, zeros: str | None, directed: bool | None
) -> Parts:
    """From a square array or a SciPy sparse matrix. NaN, infinity and a mask mean no edge.

    With `zeros` None, a zero in a plain array means no edge, with a notice if that is doubtful.
    """
    require_zeros(zeros)
    if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {array.shape}")
    size = array.shape[0]
    if hasattr(array, "tocoo"):  # A stored zero is an edge.
        entries = array.tocoo(copy=True)
        entries.sum_duplicates()
        order = np.lexsort((entries.col, entries.row))
        order = order[_is_number(entries.data[order])]
        rows, columns, values = entries.row[order], entries.col[order], entries.data[order]
    else:
        data = np.asarray(array)
        present = _is_number(data) & ~np.ma.getmaskarray(array)
        if not np.ma.isMaskedArray(array):
            present = without_zeros(data, present, zeros, 'Graph.from_matrix(a, zeros="edge")')
        (rows, columns), values = np.nonzero(present), data[present]
    (weight := Column.of(values)).validate()
    labels = tuple(range(size) if labels is None else labels)
    return oriented(
        Parts(labels, rows.astype(np.int64), columns.astype(np.int64), weight, True),
        values,
        directed,
    )


def require_zeros(zeros: str | None) -> None:
    if zeros not in (None, *ZEROS):
        raise InputError(f"zeros must be 'none' or 'edge', not {quoted(zeros)}")


def _is_number(data: Array) -> Array:
    if data.dtype.kind == "O":
        return np.vectorize(_is_finite, otypes=[bool])(data)
    return np.isfinite(data) if data.dtype.kind == "f" else np.ones(data.shape, dtype=bool)


def _is_finite(value: Any) -> bool:
    return value is not None and value == value and value not in (inf, -inf)


def without_zeros(data: Array, present: Array, zeros: str | None, other_way: str) -> Array:
    """The mask of the entries that are edges. `other_way` says how to keep zeros as edges."""
    off_diagonal, is_zero = present & ~np.eye(len(data), dtype=bool), data == 0
    found = off_diagonal & is_zero
    if zeros is None and found.any() and _zeros_may_be_distances(data, off_diagonal, found):
        u, v = np.unravel_index(found.argmax(), found.shape)
        notify(
            f"took the zero in row {u + 1}, column {v + 1} as no edge, like every zero; if it is a "
            f"distance, use {other_way}"
        )
    return (present & ~is_zero) | (found & (zeros == "edge"))


def _zeros_may_be_distances(data: Array, off_diagonal: Array, zeros: Array) -> bool:
    """Whether zeros are few, or join equal rows, or missing edges are marked in another way."""
    values = data[off_diagonal & ~zeros]
    if not (off_diagonal | off_diagonal.T | np.eye(len(data), dtype=bool)).all():
        return True
    if not len(values) or np.all(values == 1):
        return False
    pairs = islice(zip(*np.nonzero(zeros), strict=True), 1000)
    full = np.where(off_diagonal, data, np.where(off_diagonal.T, data.T, 0))
    return 10 * zeros.sum() <= off_diagonal.sum() or all(
        np.array_equal(full[u], full[v]) for u, v in pairs
    )


def oriented(arcs: Parts, values: Array, directed: bool | None) -> Parts:
    """From the entries of a matrix, row by row. If it is symmetric, its upper triangle.

    With `directed` False a triangle is undirected too, and with True the arcs always stay.
    """
    rows, columns = arcs.tails, arcs.heads
    if len(rows) and rows[-1] == columns[-1]:
        _notify_if_sums(arcs, values)
    if directed:
        return arcs
    mirror = np.argsort(columns, kind="stable")
    pairs = (rows, columns), (columns, rows), (values, values)
    if all(np.array_equal(a, b[mirror]) for a, b in pairs):
        return replace(arcs.select(rows <= columns), directed=False)
    if directed is False and np.all(rows <= columns):
        return replace(arcs, directed=False)
    if directed is False and np.all(rows >= columns):
        return replace(replace(arcs, tails=columns, heads=rows).select(mirror), directed=False)
    return arcs


def _notify_if_sums(arcs: Parts, values: Array) -> None:
    """A last entry on the diagonal may be a grand total, or a degree in a Laplacian."""
    loops = arcs.tails == arcs.heads
    if is_total_name(str(last := arcs.labels[arcs.tails[-1]])):
        notify(f"took {quoted(last)} as a vertex; if it sums the others, remove its row and column")
    elif not loops.all() and np.array_equal(values > 0, loops):
        notify(
            "took the negative entries as weights; if this is a Laplacian, give the adjacency "
            "matrix instead"
        )


def from_matrix(
    matrix: Any, labels: Sequence[Hashable] | None, zeros: str, directed: bool | None
) -> Parts:
    """See `Graph.from_matrix`."""
    if hasattr(matrix, "columns") and hasattr(matrix, "index"):
        matrix, own = labelled_values(matrix)
        labels = own if labels is None else labels
    elif not hasattr(matrix, "shape"):
        matrix = _from_rows(matrix)
    if len(matrix.shape) == 1:  # SciPy's condensed form.
        size = (1 + isqrt(1 + 8 * len(matrix))) // 2
        if size * (size - 1) // 2 != len(matrix):
            raise InputError(f"{len(matrix):,} distances do not fill a triangle")
        condensed, matrix = matrix, np.zeros((size, size), dtype=matrix.dtype)
        matrix[np.triu_indices(size, 1)] = condensed
    if labels is not None and not len(set(labels)) == len(labels) == matrix.shape[0]:
        raise InputError(f"the matrix needs {plural(matrix.shape[0], 'different label')}")
    if (
        type(matrix) in (np.ndarray, np.matrix)
        and matrix.shape == (len(matrix),) * 2
        and not directed
    ):
        matrix = mirrored(np.asarray(matrix), _is_number(np.asarray(matrix)))[0]
    parts = from_array(matrix, labels, zeros, bool(directed))
    return replace(parts, directed=False) if directed is False else parts


def _from_rows(rows: Any) -> Array:
    if not is_list(rows):
        raise InputError(f"expected a matrix, not {quoted(rows)}")
    if not all(map(is_list, rows)):
        return np.fromiter(rows, object, len(rows))
    cells = np.full((len(rows), len(rows)), None)
    lengths = list(map(len, rows))
    if set(lengths) - {len(rows)} and lengths not in (
        [*range(len(rows))],
        [*range(1, len(rows) + 1)],
    ):
        raise InputError("the rows make neither a square matrix nor its lower triangle")
    for i, row in enumerate(rows):
        cells[i, : len(row)] = np.fromiter(row, object, len(row))
    return cells


def mirrored(data: Array, present: Array) -> tuple[Array, Array]:
    """A triangle as the whole symmetric matrix, if the other half is empty or all zeros."""
    below = np.tri(len(data), k=-1, dtype=bool)
    halves = sorted((below, below.T), key=lambda half: present[half].any())
    for half in halves:
        if not (present & (data != 0))[half].any():
            return np.where(half, data.T, data), np.where(half, present.T, present)
    return data, present


def labelled_values(frame: Any) -> tuple[Array, list[Hashable]]:
    """The values of a pandas frame with its columns in the order of its rows, and the labels."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    for names in (rows, list(map(str, rows))):  # After read_csv, only the index holds numbers.
        if len(set(names)) == len(names) == len(columns) and set(names) == set(columns):
            positions = {name: k for k, name in enumerate(columns)}
            plain = len(set(frame.dtypes)) == 1 and isinstance(frame.dtypes.iloc[0], np.dtype)
            values = (
                frame.to_numpy()
                if plain
                else frame.astype(object).where(frame.notna(), None).to_numpy()
            )
            return values[:, [positions[name] for name in names]], rows
    if len(rows) == len(columns) and rows == list(range(len(rows))):
        return frame.to_numpy(), columns
    raise InputError("the rows and the columns of the frame do not have the same labels")
