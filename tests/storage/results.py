"""One result of each kind. `fixtures/results-1` holds them in format version 1."""

from fractions import Fraction
from io import StringIO

import polydet
from polydet import Gaussian, Polynomial
from tests.instances import PAPER, both_ways

_DECIMALS = [(0, 1, 0.5), (1, 2, Fraction(1, 3)), (2, 0, -2), (2, 0, 10**30), (1, 1, 1e-7)]
_THIRDS = [Fraction(k, 3) for k in range(7)]
_RATES = [("a", "b", 2), ("b", "c", 3), ("c", "a", Fraction(1, 2))]
_LABELS = [
    ('é\n"', 1, 2),
    (1, "1", 1),
    ("1", (0, ("a", 2.5)), 1),
    ((0, ("a", 2.5)), None, 3),
    (None, 1, 1),
]
_PLACED = """TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6.5 0
"""


def _placed():
    return polydet.read_graph(StringIO(_PLACED))


RESULTS = {
    "counts": lambda: polydet.wst_polynomial(PAPER),
    "counts-none": lambda: polydet.wst_polynomial([(0, 1), (2, 3)]),
    "counts-fractions": lambda: polydet.wst_polynomial(_DECIMALS),
    "counts-lightest": lambda: polydet.wst_polynomial(PAPER, within=1.5),
    "counts-heaviest": lambda: polydet.wst_polynomial(PAPER, within=1, heaviest=True),
    "moments": lambda: polydet.weight_moments(PAPER),
    "moments-none": lambda: polydet.weight_moments([(0, 1), (2, 3)]),
    "approximate": lambda: polydet.wst_polynomial(
        [(0, 1, 0.5), (0, 1, 1), (0, 1, 1), (0, 1, 2.5)], approximate=True
    ),
    "histogram": lambda: polydet.weight_histogram(PAPER, [-float("inf"), 4, 5.5, 7, 99]),
    "approximate-none": lambda: polydet.wst_polynomial([(0, 1), (2, 3)], approximate=True),
    "polynomial": lambda: polydet.det("[s^-2 + 1/3, 2; 3, s^100000000000]"),
    "polynomial-zero": lambda: Polynomial(),
    "polynomial-modulus": lambda: polydet.det("[x, 1; 2, 3]", modulus=2**127 - 1),
    "polynomial-gaussian": lambda: Polynomial([Gaussian(1, -2), Gaussian(0, Fraction(1, 3)), -1]),
    "polynomial-doubles": lambda: Polynomial([0.1, 1e-200, -1e22]) * Polynomial([1 / 3, 1]),
    "polynomial-complex": lambda: Polynomial([1e-20 - 3e30j, 0.1j]) * 0.3,
    "polynomial-mixed": lambda: Polynomial([Fraction(1, 3), 0.5, 10**30 + 1]),
    "polynomial-mp": lambda: polydet.det([[[0.1, -0.7j], 1], [2, [1e-9, 3]]], dps=40),
    "densities": lambda: polydet.edge_densities(PAPER, total=7),
    "densities-labels": lambda: polydet.edge_densities(polydet.Graph(_LABELS, vertices=[None])),
    "densities-weights": lambda: polydet.edge_densities(_DECIMALS, within=3),
    "densities-directed": lambda: polydet.edge_densities(both_ways(PAPER), root=2),
    "densities-fractions": lambda: polydet.edge_densities(PAPER, damping=Fraction(3, 10)),
    "densities-doubles": lambda: polydet.edge_densities(_placed(), damping=0.9),
    "densities-one-vertex": lambda: polydet.edge_densities(polydet.Graph(vertices=["v"])),
    "densities-forests": lambda: polydet.edge_densities(polydet.Graph(PAPER), root=[1, 3]),
    "densities-multiplicities": lambda: polydet.edge_densities(PAPER, multiplicity=_THIRDS),
    "counts-multiplicities": lambda: polydet.wst_polynomial(PAPER, multiplicity=_THIRDS),
    "counts-doubles": lambda: polydet.wst_polynomial(PAPER, multiplicity=[0.5] * 7),
    "joint": lambda: polydet.joint_counts(PAPER, ["weight", _THIRDS]),
    "number": lambda: polydet.effective_resistance(PAPER, 1, 3),
    "number-double": lambda: polydet.Approximate(0.1, 1e-15),
    "multivariate": lambda: polydet.det("[x/2, y; y, 1/x]"),
    "multivariate-modulus": lambda: polydet.det("[x, y; y, 3]", modulus=5),
    "multivariate-doubles": lambda: polydet.det("[x, y; 0.1, i]"),
    "rational": lambda: polydet.det("[1/(s+1), s; 1, 2]"),
    "constants": lambda: polydet.det("[sqrt(2)*x, cos(t); 1, pi]"),
    "probabilities": lambda: polydet.stationary_distribution(_RATES, rates="weight"),
    "entries": lambda: polydet.inverse("[s, 1; t, 2]"),
}
