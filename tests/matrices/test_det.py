"""Known determinants, and agreement with FLINT across the choices that `auto` makes."""

import random
from fractions import Fraction
from itertools import permutations
from math import comb, prod

import flint
import numpy as np
import pytest

from polydet import (
    InputError,
    LimitError,
    Limits,
    Polynomial,
    PrecisionError,
    SelfCheckError,
    charpoly,
    det,
    wst_polynomial,
)
from polydet.kernels.modular._evaluator import Evaluator
from polydet.linalg._determinant import plan_determinant
from polydet.matrices._operand import as_operand
from tests.instances import complete, integer_matrix
from tests.oracles import flint_det, laplacian

EXACT = ["auto", "modular", "bareiss", "mp"]

CASES = [
    ("[5+3s, 1-5s, -4+6s; -3+5s, -3s, -9; 8s, -6-2s, 4-6s]", {0: -330, 1: -278, 2: 380, 3: -12}),
    ([[[i, j] for j in range(6)] for i in range(6)], {}),
    ("[x, 1; 2, 3]", {0: -2, 1: 3}),
    ("[0, x; x, 0]", {2: -1}),
    ("[1 + x^18, x^9; x^9, 1]", {0: 1}),
    ("[1/x, 2; 1/4, x^-2]", {-3: 1, 0: Fraction(-1, 2)}),
    ("[0, 0; x, 1]", {}),
    ([], {0: 1}),
    (np.zeros((0, 0, 1), dtype=int), {0: 1}),
]


def chosen(matrix):
    return plan_determinant(as_operand(matrix).matrix, "auto").estimate


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(("matrix", "expected"), CASES)
def test_known_determinants(matrix, expected, method):
    result = det(matrix, method=method)
    assert result.exact
    assert [(k, c, type(c)) for k, c in result.terms().items()] == [
        (k, c, type(c)) for k, c in expected.items()
    ]


@pytest.mark.parametrize(("matrix", "expected"), CASES)
def test_known_determinants_in_doubles(matrix, expected):
    result = det(matrix, method="fft")
    assert not result.exact
    assert result.terms() == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 2, 3], [4, 5, 6]], "square, not 2×3"),
        ([[1, 2], [3]], "row 1 has 1 entry"),
        ([[1, 2], [3, float("nan")]], r"entry \(1, 1\): NaN"),
        (np.array([[[1.0], [np.nan]], [[1], [1]]]), r"entry \(0, 1\): NaN"),
    ],
)
def test_bad_matrices(matrix, cause):
    with pytest.raises(InputError, match=cause):
        det(matrix)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("n", "degree", "bits", "density"),
    [
        (1, 5, 9, 1),
        (2, 90, 70, 1),
        (5, 3, 900, 1),
        (9, 2, 25, 0.3),
        (13, 1, 3, 1),
        (26, 0, 8, 0.15),
    ],
)
def test_random_matrices_match_flint(n, degree, bits, density, method):
    for seed in range(3):
        matrix = integer_matrix(n, degree, bits, seed, density)
        assert det(matrix, method=method).terms() == flint_det(matrix)


@pytest.mark.lanes
@pytest.mark.parametrize("method", ["auto", "modular"])
@pytest.mark.parametrize("degree", [1, 2])
def test_tiny_primes(tiny_primes, degree, method):
    for seed in range(4):
        matrix = integer_matrix(14, degree, 1, seed, density=0.5)
        assert det(matrix, method=method).terms() == flint_det(matrix)
        matrix[3] = matrix[7] = matrix[0]
        assert det(matrix, method=method) == 0


@pytest.mark.parametrize("n", [8, 30])
def test_shuffled_triangular_blocks_split(n):
    rng, matrix = random.Random(n), integer_matrix(n, 2, 4)
    matrix = [
        [e if i // 2 <= j // 2 else [0] for j, e in enumerate(r)] for i, r in enumerate(matrix)
    ]
    rows, columns = rng.sample(range(n), n), rng.sample(range(n), n)
    matrix = [[matrix[i][j] for j in columns] for i in rows]
    assert chosen(matrix).method == "bareiss"
    assert det(matrix).terms() == flint_det(matrix)
    matrix[0] = matrix[1] = [[1]] + [[0]] * (n - 1)
    assert det(matrix) == 0


def test_few_terms_of_huge_degree():
    rng = random.Random(1)
    for _ in range(10):
        entries = [
            [(rng.randrange(-(10**25), 10**25), rng.randint(1, 9)) for _ in range(5)]
            for _ in range(5)
        ]
        expected = {}
        for order in permutations(range(5)):
            sign = prod(1 - 2 * (order[i] > order[j]) for j in range(5) for i in range(j))
            picked = [entries[i][j] for i, j in enumerate(order)]
            expected[sum(k for k, _ in picked)] = sign * prod(c for _, c in picked)
        assert det([[{k: c} for k, c in row] for row in entries]).terms() == expected


@pytest.mark.parametrize("n", [14, 16])
def test_no_cliff_with_a_few_high_monomials(n):
    rng, matrix = random.Random(n), integer_matrix(n, 0, 3)
    for _ in range(5):
        matrix[rng.randrange(n)][rng.randrange(n)] = [0] * rng.randint(1000, 5000) + [1]
    assert chosen(matrix).seconds < 0.05
    result = det(matrix)
    for x in (2, -3):
        at_x = flint.fmpz_mat([[flint.fmpz_poly(entry)(x) for entry in row] for row in matrix])
        assert result(x) == int(at_x.det())


def test_rows_with_huge_common_powers():
    matrix, shifts = integer_matrix(12, 2, 5), [3**k * 10**9 + k for k in range(12)]
    raised = [[dict(enumerate(e, s)) for e in row] for row, s in zip(matrix, shifts, strict=True)]
    assert det(raised).terms() == {k + sum(shifts): c for k, c in flint_det(matrix).items()}


@pytest.mark.lanes
@pytest.mark.parametrize("kind", ["random", "both singular", "repeated roots", "singular"])
def test_degree_one(kind, tune):
    tune(PREFERRED_METHODS=("popov",))
    n, rng = 24, np.random.default_rng(0)
    matrix = rng.integers(-9, 10, (n, n, 2))
    if kind == "both singular":
        matrix[0, :, 0] = matrix[1, :, 1] = matrix[2, :, 1] = 0
    elif kind == "repeated roots":
        matrix[:, :, 1] = matrix[:, :, 0] * rng.integers(-1, 1, n)
    elif kind == "singular":
        matrix[0] = matrix[1]
    assert chosen(matrix).method == "popov"
    assert det(matrix).terms() == flint_det(matrix.tolist())


def test_two_weights_take_the_characteristic_polynomial():
    edges = complete(40, 2)
    assert wst_polynomial(edges).terms() == flint_det(laplacian(edges))


@pytest.mark.parametrize("method", EXACT)
def test_charpoly(method):
    constant = np.random.default_rng(3).integers(-99, 99, (11, 11))
    expected = [int(c) for c in flint.fmpz_mat(constant.tolist()).charpoly().coeffs()]
    assert charpoly(constant, method=method).coefficients() == expected
    assert charpoly(constant, method=method, modulus=7) == Polynomial(expected, modulus=7)


def test_charpoly_edges():
    assert charpoly(np.zeros((3, 3), dtype=int)).terms() == {3: 1}
    assert charpoly(-np.eye(4)).coefficients() == pytest.approx([comb(4, k) for k in range(5)])


def test_the_self_check_catches_one_wrong_residue(monkeypatch):
    honest = Evaluator.determinants

    def faulty(self, grid, span):
        values = honest(self, grid, span)
        values[0] += span.start == 0
        return values

    monkeypatch.setattr(Evaluator, "determinants", faulty)
    with pytest.raises(SelfCheckError):
        det(integer_matrix(6, 4, 30), method="modular")


def test_doubles_give_counts_only_where_proved():
    edges = complete(9, 20)
    assert wst_polynomial(edges, method="fft") == wst_polynomial(edges, method="modular")
    with pytest.raises(PrecisionError, match="'modular'"):
        wst_polynomial(complete(17, 1), method="fft")
    assert wst_polynomial(complete(17, 3), method="mp").total == 17**15


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"modulus": 1}, "from 2 up"),
        ({"modulus": 2}, "no value modulo 2"),
        ({"dps": 0}, "dps"),
        ({"dps": 30, "method": "fft"}, "doubles"),
        ({"method": "quick"}, "unknown method"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        det("[1/2]", **options)


def test_a_product_with_too_many_terms_is_refused():
    diagonal = [[{0: 1, 3**i: 1} if i == j else 0 for j in range(60)] for i in range(60)]
    with pytest.raises(LimitError):
        det(diagonal, limits=Limits(seconds=100))
