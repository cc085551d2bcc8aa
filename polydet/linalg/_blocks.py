"""The block-triangular form of a matrix, whose determinant is the product of its blocks'."""

from itertools import pairwise

import numpy as np

from polydet.base._arrays import Indices, group_starts, inverse_permutation, permutation_sign
from polydet.rings._matrix import Matrix

# Smaller matrices are split in Python, in far less than the 0.3 s that importing SciPy takes.
_LARGE = 24


def diagonal_blocks(matrix: Matrix) -> tuple[int, list[Matrix]]:
    """A sign and irreducible blocks (Dulmage and Mendelsohn). Sparse ones have a full diagonal.

    The sign is 0 if the pattern of zeros alone makes the matrix singular.
    """
    n, (rows, columns) = matrix.size, matrix.pattern
    if n * n - len(rows) < max(n - 1, 1):  # A reducible matrix has at least n - 1 zeros.
        return 1, [matrix] if n else []
    structure = (_small_structure if n < _LARGE else _large_structure)(n, rows, columns)
    if structure is None:
        return 0, []
    match, labels = structure
    if not labels.any() and np.all(match[1:] > match[:-1]):
        return 1, [matrix]
    order = np.argsort(labels, kind="stable")
    inside = labels[matrix.rows] == labels[inverse_permutation(match)[matrix.columns]]
    diagonal = matrix.select(inside).permuted(order, match[order])
    corners = group_starts(labels, int(labels.max()) + 1)
    firsts = np.searchsorted(diagonal.rows, corners).tolist()
    blocks = [
        Matrix(
            end - corner,
            diagonal.rows[start:stop] - corner,
            diagonal.columns[start:stop] - corner,
            diagonal.exponents[start:stop],
            diagonal.coefficients[start:stop],
        )
        for (corner, end), (start, stop) in zip(
            pairwise(corners.tolist()), pairwise(firsts), strict=True
        )
    ]
    return permutation_sign(match), blocks


def _large_structure(n: int, rows: Indices, columns: Indices) -> tuple[Indices, Indices] | None:
    """A perfect matching of rows to columns, and the strong component of each row."""
    from scipy.sparse import csgraph, csr_matrix

    graph = csr_matrix((np.ones(len(rows), dtype=bool), (rows, columns)), shape=(n, n))
    match = np.arange(n)
    if not graph.diagonal().all():
        match = csgraph.maximum_bipartite_matching(graph, perm_type="column").astype(np.int64)
        if match.min() < 0:
            return None
    return match, csgraph.connected_components(graph[:, match], connection="strong")[1]


def _small_structure(n: int, rows: Indices, columns: Indices) -> tuple[Indices, Indices] | None:
    """`_large_structure` by augmenting paths and Warshall's transitive closure."""
    options: list[list[int]] = [[] for _ in range(n)]
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
        options[i].append(j)
    owners = {i: i for i in range(n) if i in options[i]}

    def assign(row: int, tried: set[int]) -> bool:
        for column in options[row]:
            if column not in tried:
                tried.add(column)
                if column not in owners or assign(owners[column], tried):
                    owners[column] = row
                    return True
        return False

    if not all(assign(row, set()) for row in range(n) if row not in options[row]):
        return None
    reach = [sum(1 << owners[j] for j in line) for line in options]
    for k in range(n):
        reach = [bits | reach[k] if bits >> k & 1 else bits for bits in reach]
    numbers: dict[int, int] = {}
    labels = [numbers.setdefault(bits, len(numbers)) for bits in reach]
    return inverse_permutation(np.array([owners[j] for j in range(n)])), np.array(labels)
