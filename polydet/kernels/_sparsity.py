"""Symbolic sparse Cholesky factorisation: a fill-reducing ordering, and the fill itself."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, group_starts, inverse_permutation


class Ordering(NamedTuple):
    """An order of the pivots. Those whose columns are shortest come first."""

    order: Indices
    lengths: Floats  # Of each column of the factor, below the diagonal.
    levels: Indices  # Pivots of one level do not depend on each other.
    parents: Indices  # In the elimination tree, or -1.


class Fill(NamedTuple):
    """The lower triangle of a factor, by columns, each starting with its diagonal entry.

    Entries are numbered in that order. Indices are unsigned where kernels read them often.
    """

    starts: Indices  # The entries of column j are starts[j] up to starts[j + 1].
    rows: Array  # Of each entry.
    row_starts: Indices  # The same for the entries left of the diagonal, by rows, …
    row_entries: Indices  # … with the number of each, …
    row_columns: Indices  # … and its column.

    def locate(self, rows: Indices, columns: Indices) -> Indices:
        """The numbers of these entries, or of their mirror images above the diagonal."""
        size = len(self.row_starts)
        keys = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts)) * size + self.rows
        return np.searchsorted(keys, np.minimum(rows, columns) * size + np.maximum(rows, columns))


def fill_reducing(size: int, rows: Indices, columns: Indices) -> Ordering:
    """Multiple minimum degree on the pattern of A + Aᵀ."""
    order = _minimum_degree(size, rows, columns)
    position = inverse_permutation(order)
    lengths, levels, peaks, parents = _column_lengths(size, position[rows], position[columns])
    # Any order in which children precede parents has the same fill.
    resorted = np.lexsort((levels, peaks))
    parents = np.append(inverse_permutation(resorted), -1)[parents[resorted]]
    return Ordering(order[resorted], lengths[resorted], levels[resorted], parents)


def _minimum_degree(size: int, rows: Indices, columns: Indices) -> Indices:
    """SuperLU's ordering. SciPy offers it only through an incomplete LU, here with no entries."""
    from scipy.sparse import csc_matrix, identity
    from scipy.sparse.linalg import spilu

    pattern = csc_matrix((np.full(len(rows), 1e-9), (rows, columns)), shape=(size, size))
    factors = spilu(
        (pattern + identity(size)).tocsc(),
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        options={"SymmetricMode": True},
    )
    return inverse_permutation(factors.perm_c.astype(np.int64))


def _neighbours(size: int, owners: Indices, others: Indices) -> list[list[int]]:
    starts = group_starts(owners, size).tolist()
    listed = others[np.argsort(owners, kind="stable")].tolist()
    return [listed[starts[k] : starts[k + 1]] for k in range(size)]


def _column_lengths(size: int, rows: Indices, columns: Indices) -> tuple[Array, ...]:
    """Each column's length, and in the elimination tree its height, longest descendant and parent.

    A column's rows are its own and its children's. Smaller sets are merged into the largest, so the
    time does not grow with the fill.
    """
    low = np.minimum(rows, columns)
    high = np.maximum(rows, columns)
    below, left = _neighbours(size, low, high), _neighbours(size, high, low)
    tops = list(range(size))  # Leads to the root of a column's subtree so far.
    sets: list[set[int]] = []
    lengths, levels, peaks, parents = [0] * size, [0] * size, [0] * size, [-1] * size
    for j in range(size):
        own = set(below[j])
        for k in left[j]:
            while tops[k] != k:
                tops[k] = k = tops[tops[k]]
            if k != j:
                tops[k], parents[k], child, sets[k] = j, j, sets[k], set()
                own, child = (own, child) if len(own) > len(child) else (child, own)
                own |= child
                levels[j], peaks[j] = max(levels[j], levels[k] + 1), max(peaks[j], peaks[k])
        own.discard(j)
        sets.append(own)
        lengths[j], peaks[j] = len(own), max(peaks[j], len(own))
    return np.array(lengths, dtype=float), np.array(levels), np.array(peaks), np.array(parents)


def symbolic_factor(size: int, rows: Indices, columns: Indices, pivots: int) -> Fill:
    """The fill from eliminating the first `pivots` of A + Aᵀ. Later columns count as full."""
    low = np.minimum(rows, columns)
    high = np.maximum(rows, columns)
    early = low < pivots
    sets = [set(own) for own in _neighbours(pivots, low[early], high[early])]
    lists = []
    for j in range(pivots):
        own, sets[j] = sorted(sets[j] | {j}), set()
        lists.append(own)
        if len(own) > 1 and own[1] < pivots:
            sets[own[1]].update(own[2:])
    lengths = np.concatenate(
        (np.fromiter(map(len, lists), int, pivots), np.arange(size - pivots, 0, -1))
    )
    sparse = np.fromiter(chain.from_iterable(lists), np.int64)
    owners = np.repeat(np.arange(pivots), lengths[:pivots])
    off = np.flatnonzero(sparse != owners)
    by_row = off[np.argsort(sparse[off], kind="stable")]
    return Fill(
        np.concatenate(([0], np.cumsum(lengths))),
        np.concatenate((sparse, pivots + np.triu_indices(size - pivots)[1])).astype(np.uint32),
        group_starts(sparse[off], size),
        by_row,
        owners[by_row],
    )
