"""The exact determinant by Laplace expansion with memoised minors (Gentleman and Johnson).

Its cost depends on the number of terms and not on their degree. That suits small or very sparse
matrices whose exponents are huge and unrelated.
"""

from collections import defaultdict
from math import comb

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import group_starts
from polydet.base._limits import IMPOSSIBLE, Estimate, capped
from polydet.linalg._planner import Method
from polydet.linalg._request import Request
from polydet.rings._bounds import line_maxima
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance


def _plan(request: Request) -> Plan[Terms]:
    """Priced from bounds on the number of minors of the first k rows, and of their terms."""
    matrix, bounds, n = request.matrix, request.bounds, request.matrix.size
    widths = np.bincount(matrix.rows, minlength=n).tolist()
    opened = np.bincount(-line_maxima(n, matrix.columns, -matrix.rows), minlength=n).cumsum()
    closed = np.bincount(line_maxima(n, matrix.columns, matrix.rows), minlength=n).cumsum()
    monomials, degree = len(matrix.monomials[0]), int(matrix.exponents.max())
    terms, most, products = 1.0, 1.0, 0.0
    for k, (width, seen, done) in enumerate(zip(widths, opened, closed, strict=True), 1):
        products += terms * width
        minors = comb(int(seen - done), max(0, int(k - done)))
        each = min(k * degree + 1, comb(k + monomials - 1, k))
        if bounds.counting:  # A minor of a Laplacian counts forests, with no cancellation left.
            each = min(each, bounds.magnitude)
        terms = min(terms * width, capped(minors * each))
        most = max(most, terms)
        if products > IMPOSSIBLE:
            break
    unit = costs.TERM_PRODUCT * (1 + bounds.magnitude.bit_length() / 2000)
    estimate = Estimate(method="expansion", seconds=2e-5 + products * unit, memory=200 * most)
    return Plan(estimate, lambda _: _determinant(matrix, unit))


def _determinant(matrix: Matrix, seconds_per_product: float) -> Terms:
    starts = group_starts(matrix.rows, matrix.size).tolist()
    terms = list(
        zip(
            *(a.tolist() for a in (matrix.columns, matrix.exponents, matrix.coefficients)),
            strict=True,
        )
    )
    last_rows = line_maxima(matrix.size, matrix.columns, matrix.rows).tolist()
    minors = {0: {0: 1}}  # Of the rows so far, by their columns as a bit set.
    closed = 0  # The columns that no later row can supply.
    for i in range(matrix.size):
        row = terms[starts[i] : starts[i + 1]]
        closed |= sum({1 << column for column, _, _ in row if last_rows[column] == i})
        sums: dict[int, Terms] = defaultdict(dict)
        for used, minor in minors.items():
            for column, shift, factor in row:
                wider = used | 1 << column
                if wider != used and wider & closed == closed:
                    signed, total = factor * (-1) ** (used >> column).bit_count(), sums[wider]
                    for exponent, coefficient in minor.items():
                        exponent += shift
                        total[exponent] = total.get(exponent, 0) + signed * coefficient
            advance(len(row) * len(minor) * seconds_per_product)
        minors = {used: {e: c for e, c in total.items() if c} for used, total in sums.items()}
    return dict(sorted(minors.get(closed, {}).items()))


METHOD = Method("expansion", _plan)
