"""Independent answers: enumeration, and FLINT's determinants of polynomial matrices."""

import ctypes
from collections import Counter
from functools import cache
from itertools import combinations
from pathlib import Path

import flint


def all_trees(edges, vertices=(), root=None):
    """Every spanning tree, or arborescence from `root`, as a sorted tuple of edge numbers."""
    vertices = {*vertices, *(end for edge in edges for end in edge[:2])}
    for tree in combinations(range(len(edges)), len(vertices) - 1):
        arcs = [edges[e][:2] for e in tree]
        if root is None:
            arcs += [(v, u) for u, v in arcs]
        reached = {next(iter(vertices)) if root is None else root}
        while fresh := {v for u, v in arcs if u in reached} - reached:
            reached |= fresh
        if reached == vertices:
            yield tree


def enumerated(edges, vertices=(), root=None):
    """`{weight: count}`, ascending."""
    weights = Counter(sum(edges[e][2] for e in tree) for tree in all_trees(edges, vertices, root))
    return dict(sorted(weights.items()))


def laplacian(edges):
    """Coefficient lists for a graph on 0..n-1 with weights from 0 up, without its last vertex."""
    n, top = 1 + max(max(u, v) for u, v, _ in edges), max(w for _, _, w in edges)
    matrix = [[[0] * (top + 1) for _ in range(n)] for _ in range(n)]
    for u, v, w in edges:
        for i, j, sign in ((u, u, 1), (v, v, 1), (u, v, -1), (v, u, -1)):
            matrix[i][j][w] += sign
    return [row[:-1] for row in matrix[:-1]]


@cache
def libflint():
    """python-flint has no polynomial matrices, but the library in its wheel does."""
    package = Path(flint.__file__).parent
    folders = (package.parent / "python_flint.libs", package / ".dylibs", package)
    library = ctypes.CDLL(str(next(p for folder in folders for p in folder.glob("*flint*[-.]*"))))
    library.fmpz_poly_mat_entry.restype = ctypes.c_void_p
    library.fmpz_poly_get_str.restype = ctypes.c_void_p
    return library


class FlintMatrix:
    """An `fmpz_poly_mat` made from nested lists of ascending coefficients."""

    def __init__(self, matrix):
        self.flint, n = libflint(), ctypes.c_long(len(matrix))
        self.matrix, self.result = ctypes.create_string_buffer(64), ctypes.create_string_buffer(64)
        self.flint.fmpz_poly_mat_init(self.matrix, n, n)
        self.flint.fmpz_poly_init(self.result)
        for i, row in enumerate(matrix):
            for j, entry in enumerate(row):
                at = self.flint.fmpz_poly_mat_entry(self.matrix, ctypes.c_long(i), ctypes.c_long(j))
                text = f"{len(entry)}  {' '.join(map(str, entry))}"
                assert self.flint.fmpz_poly_set_str(ctypes.c_void_p(at), text.encode()) == 0

    def compute(self, function="fmpz_poly_mat_det"):
        getattr(self.flint, function)(self.result, self.matrix)
        return self

    def terms(self):
        text = ctypes.c_void_p(self.flint.fmpz_poly_get_str(self.result))
        words = ctypes.string_at(text).decode().split()[1:]
        self.flint.flint_free(text)
        return {k: int(flint.fmpz(word)) for k, word in enumerate(words) if word != "0"}

    def __del__(self):
        self.flint.fmpz_poly_mat_clear(self.matrix)
        self.flint.fmpz_poly_clear(self.result)


def flint_det(matrix):
    return FlintMatrix(matrix).compute().terms()
