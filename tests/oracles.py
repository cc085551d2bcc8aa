"""Independent answers: enumeration, and FLINT's determinants of polynomial matrices."""

import ctypes
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, pairwise
from math import log10
from pathlib import Path

import flint
import networkx as nx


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


def mpoly_det(matrix, count):
    """Bareiss's elimination on FLINT's polynomials in `count` variables."""
    ring = flint.fmpz_mpoly_ctx.get(("x", count))
    rows, previous, sign = [[ring.from_dict(e) for e in row] for row in matrix], 1, 1
    while rows:
        if (found := next((i for i, row in enumerate(rows) if row[0]), None)) is None:
            return {}
        pivot, *top = rows.pop(found)
        rows = [
            [(pivot * a - row[0] * b) / previous for a, b in zip(row[1:], top, strict=True)]
            for row in rows
        ]
        previous, sign = pivot, sign * (-1) ** found
    return {tuple(map(int, k)): sign * int(c) for k, c in previous.to_dict().items()}


def selected(edges, root=None, include=(), exclude=(), total=None, within=None, epsilon=None):
    """`{tree: weight}` for the trees that these arguments select."""
    trees = {
        tree: sum(edges[e][2] for e in tree)
        for tree in all_trees(edges, root=root)
        if set(include) <= set(tree) and not set(exclude) & set(tree)
    }
    least = min(trees.values(), default=0)
    within = within if epsilon is None else Fraction(str(epsilon)) * abs(least)
    return {
        tree: w
        for tree, w in trees.items()
        if total in (None, w) and (within is None or w <= least + within)
    }


def damped_densities(edges, x, required=(), forbidden=()):
    """By a plain inverse in ball arithmetic, at whatever precision proves 400 digits."""
    merged = nx.Graph(edges[e][:2] for e in required)
    merged.add_nodes_from(end for edge in edges for end in edge[:2])
    rows = {v: k for k, part in enumerate(nx.connected_components(merged)) for v in part}
    n, x = max(rows.values()) + 1, Fraction(str(x))
    free = [
        (e, rows[u], rows[v], w)
        for e, (u, v, w) in enumerate(edges)
        if e not in forbidden and rows[u] != rows[v]
    ]
    # Any gap of 500 digits or more between conductances might as well be just that.
    levels, gap = sorted({w for *_, w in free}), int(500 / abs(log10(x) or 1e-9))
    shrunk = dict(
        zip(
            levels,
            accumulate((min(b - a, gap) for a, b in pairwise(levels)), initial=0),
            strict=False,
        )
    )
    saved = flint.ctx.prec
    try:
        for flint.ctx.prec in (2000 << k for k in range(10)):
            base, matrix = flint.arb(x.numerator) / x.denominator, flint.arb_mat(n, n)
            matrix[0, 0] = 1
            for _, u, v, w in free:
                for i, j, sign in ((u, u, 1), (v, v, 1), (u, v, -1), (v, u, -1)):
                    matrix[i, j] += sign * base ** shrunk[w]
            g = matrix.inv(nonstop=True)
            found = {
                e: base ** shrunk[w] * (g[u, u] + g[v, v] - 2 * g[u, v]) for e, u, v, w in free
            }
            if all(d.rad() < flint.arb(10) ** -400 for d in found.values()):
                return [float(found.get(e, e in required)) for e in range(len(edges))]
    finally:
        flint.ctx.prec = saved
    raise AssertionError("the oracle ran out of precision")
