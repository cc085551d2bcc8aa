"""The determinant of a polynomial matrix."""

from functools import partial
from typing import Any

import numpy as np

from polydet._arrays import integers
from polydet._bounds import Bounds, coefficient_bound, exponent_range
from polydet._limits import Limits
from polydet._matrix import Matrix
from polydet._methods.choice import choose, require_method
from polydet._methods.plan import Plan, Terms, execute
from polydet._packing import pack
from polydet._polynomial import Polynomial, polynomial_of


def det(
    matrix: Any, *, method: str = "auto", workers: int | None = None, limits: Limits | None = None
) -> Polynomial:
    """The exact determinant of a square matrix of integer polynomials."""
    require_method(method)
    n = len(matrix)
    terms = [
        (i, j, k, int(c)) for i in range(n) for j in range(n) for k, c in enumerate(matrix[i][j])
    ]
    rows, columns, exponents, coefficients = (integers([t[k] for t in terms]) for k in range(4))
    plan = _plan(Matrix.from_terms(n, rows, columns, exponents, coefficients), method)
    return polynomial_of(execute(plan, workers, limits), "x")


def _plan(matrix: Matrix, method: str) -> Plan[Terms]:
    if matrix.size == 0:
        return Plan.known({0: 1})
    if min(len(np.unique(lines)) for lines in matrix.pattern) < matrix.size:
        return Plan.known({})
    packing = pack(matrix.exponents, matrix.size, partial(exponent_range, matrix))
    packed = matrix.with_exponents(packing.exponents)
    bounds = Bounds(packing.low, packing.high, coefficient_bound(packed))
    return choose(packed, bounds, method).then(packing.unpack)
