"""The exact determinant by Laplace expansion with memoised minors.

Its cost depends on the number of terms and not on their degree. That suits small or very sparse
matrices whose exponents are huge and unrelated.
"""

from math import comb, inf

import numpy as np

from polydet.base import _costs as costs
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.linalg._minors import Allowance, Expansion
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._bounds import line_maxima
from polydet.rings._flint import SparseRing
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan


def _plan(request: Request) -> Plan[Terms]:
    """Estimate from bounds on the number of minors of the first k rows, and of their terms."""
    matrix, bounds, n = request.matrix, request.bounds, request.matrix.size
    widths = np.bincount(matrix.rows, minlength=n).tolist()
    opened = np.bincount(-line_maxima(n, matrix.columns, -matrix.rows), minlength=n).cumsum()
    closed = np.bincount(line_maxima(n, matrix.columns, matrix.rows), minlength=n).cumsum()
    monomials = len(matrix.monomials[0])
    degree = int(matrix.exponents.max())
    terms = most = 1.0
    products = calls = 0.0
    for k, (width, seen, done) in enumerate(zip(widths, opened, closed, strict=True), 1):
        products += terms * width
        minors = comb(int(seen - done), max(0, int(k - done)))
        calls += min(capped(minors), terms * width) * min(width, k)
        each = min(k * degree + 1, comb(k + monomials - 1, k))
        if bounds.counting:  # A minor of a Laplacian counts forests, with no cancellation left.
            each = min(each, bounds.magnitude)
        terms = min(terms * width, capped(minors * each))
        most = max(most, terms)
        if products > IMPOSSIBLE:
            break
    unit = costs.sparse_products(0, 1, 1, bounds.magnitude.bit_length())
    seconds = costs.sparse_conversion(len(matrix.rows), 1) + costs.sparse_products(calls, 0, 1, 0)
    seconds += products * unit + 1e-6 * min(terms, bounds.points)
    estimate = Estimate(method="expansion", seconds=seconds, memory=60 * most + 200 * terms)
    return Plan(estimate, lambda _: _determinant(matrix))


def _determinant(matrix: Matrix) -> Terms:
    ring = SparseRing(1, None, matrix.is_gaussian)
    entries: list[dict[int, Terms]] = [{} for _ in range(matrix.size)]
    for i, j, k, c in zip(*(array.tolist() for array in matrix.identity[1:]), strict=True):
        entries[i].setdefault(j, {})[k] = c
    rows = [{j: ring.from_univariate(terms) for j, terms in row.items()} for row in entries]
    expansion = Expansion(ring, rows)
    expansion.run(Allowance(inf, inf))
    return ring.univariate(expansion.determinant)


METHOD = Method("expansion", _plan, compiled=True)
