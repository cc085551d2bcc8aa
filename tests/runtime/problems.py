"""Small calls that between them make every kind of job. Each takes the arguments for running."""

import threading
from fractions import Fraction
from functools import partial
from unittest.mock import patch

import polydet
from polydet import Gaussian
from polydet.base import _tuning as tuning
from tests.instances import both_ways, complete, grid, integer_matrix, multivariate_matrix, sparse

_MATRIX = integer_matrix(5, 3, 30)
_GAUSSIAN = [[[Gaussian(c, c % 7) for c in entry] for entry in row] for row in _MATRIX]


def _by(method, function, problem, **question):
    """A call that takes this method, though the problem is too small for it to win."""

    def call(**given):
        with patch.multiple(tuning, PREFERRED_METHODS=(method,), FRONTAL_ROWS=0):
            return function(problem, **question, **given)

    return call


PROBLEMS = {
    "counts": partial(polydet.wst_polynomial, complete(12, 40), method="modular"),
    "total": partial(polydet.count_trees, complete(40, 1), method="modular"),
    "directed": partial(polydet.wst_polynomial, both_ways(grid(4, 5)), root=0, method="modular"),
    "within": partial(polydet.wst_polynomial, grid(9, 3), within=2),
    "moments": partial(polydet.weight_moments, complete(14, 10**6)),
    "approximate": partial(polydet.wst_polynomial, complete(8, 9), approximate=True),
    "det": partial(polydet.det, _MATRIX, method="modular"),
    "gaussian": partial(polydet.det, _GAUSSIAN, method="modular"),
    "singular": partial(polydet.det, [*_MATRIX[1:], _MATRIX[1]], method="modular"),
    "pencil": partial(polydet.det, integer_matrix(40, 1, 3)),
    "adjugate": partial(polydet.adjugate, integer_matrix(3, 2, 20), method="modular"),
    "densities": partial(polydet.edge_densities, complete(12, 20), total=110),
    "densities-within": partial(polydet.edge_densities, grid(8, 5), within=3),
    "damped": partial(polydet.edge_densities, complete(12, 3), damping=Fraction(1, 3)),
    "edge-polynomials": partial(polydet.edge_polynomials, complete(7, 4)),
    "lifting": _by("lifting", polydet.wst_polynomial, complete(12, 5)),
    "lifted-densities": _by("lifting", polydet.edge_densities, complete(12, 5), total=25),
    "frontal": _by("frontal", polydet.count_trees, grid(12, 1)),
    "transforms": _by("transforms", polydet.det, _MATRIX),
    "cosets": _by("cosets", polydet.det, _MATRIX, modulus=998244353),
    "geometric": _by("geometric", polydet.det, _MATRIX, modulus=2**60 - 93),
    "dixon": _by("dixon", polydet.det, integer_matrix(12, 0, 8)),
    "lower-set": _by("lower set", polydet.det, multivariate_matrix(4, 3, 1)),
}

# Each of these has some thousand points.
LONGER = {
    "counts": partial(polydet.wst_polynomial, complete(24, 60)),
    "det": partial(polydet.det, integer_matrix(12, 20, 20)),
    "densities": partial(polydet.edge_densities, complete(18, 60), total=500),
}

# The first release began each of these, and was stopped part of the way.
UNFINISHED = {
    "counts": partial(polydet.wst_polynomial, sparse(140, 420, 4)),
    "total": partial(polydet.count_trees, grid(40, 1)),
    "det": partial(polydet.det, integer_matrix(64, 4, 4)),
    "modulus": partial(polydet.det, integer_matrix(48, 4, 16), modulus=65537),
    "constant": partial(polydet.det, integer_matrix(300, 0, 6)),
    "densities": partial(polydet.edge_densities, complete(24, 30), total=300),
}


def join_our_threads():
    """Wait for the threads of a call that was left early."""
    for thread in threading.enumerate():
        if thread.name.startswith("polydet"):
            thread.join()
