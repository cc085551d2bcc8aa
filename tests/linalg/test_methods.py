"""Row reduction, transforms, Dixon's lifting, fronts and tiny matrices, against FLINT."""

import random

import flint
import numpy as np
import pytest

import polydet
from polydet import det
from polydet.matrices._det import plan_det
from polydet.matrices._domain import Domain
from polydet.matrices._operand import as_operand
from tests.instances import AWKWARD, awkward_matrix, both_ways, grid, integer_matrix, small_problem
from tests.oracles import enumerated, flint_det

# The ends of the ranges for doubles and for words, and one prime past them.
PRIMES = (2, 3, 65537, 2**25 - 39, 2**25 + 35, 2**31 + 11, 2**60 - 93, 2**62 - 57, 2**62 + 135)


def modulo(terms, p):
    return {k: c % p for k, c in terms.items() if c % p}


def method_for(matrix, modulus=None):
    operand = as_operand(matrix)
    return plan_det(
        operand.matrix, Domain.of(operand, "auto", modulus, None), "auto"
    ).estimate.method


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("name", ["popov", "transforms", "dixon", "popov in the field"])
def test_awkward_matrices(name, kind, tune):
    tune(PREFERRED_METHODS=(name,))
    shapes = [(40, 0), (7, 0)] if name == "dixon" else [(3, 33), (9, 4), (20, 2)]
    for seed, (n, degree) in enumerate(shapes * 2):
        matrix = awkward_matrix(kind, n, degree, seed)
        expected = flint_det(matrix.tolist())
        for p in PRIMES if "field" in name else [None]:
            assert det(matrix, modulus=p).terms() == (modulo(expected, p) if p else expected)


@pytest.mark.lanes
@pytest.mark.parametrize("p", [257, 769, 65537, 998244353, 3 * 2**41 + 1])
def test_cosets(p, tune):
    """Zero pivots are common modulo the small primes, and 257 has just enough points."""
    tune(PREFERRED_METHODS=("cosets",))
    for seed, kind in enumerate(AWKWARD):
        for n, degree in (3, 40), (7, 30), (9, 3):
            matrix = awkward_matrix(kind, n, degree, seed) * (p // 3)
            matrix = matrix.astype(object) + p * (matrix != 0)
            assert det(matrix, modulus=p).terms() == modulo(flint_det(matrix.tolist()), p)
    assert method_for(integer_matrix(7, 30, 50), p) == "cosets"
    singular_in_the_field = [[[1] * 9, [2] * 9], [[p // 2 + 1] * 9, [1] * 9]]
    assert det(singular_in_the_field, modulus=p) == 0


@pytest.mark.parametrize("p", PRIMES[:-1])
def test_the_largest_residues_in_long_sums(p, tune):
    """More row operations than may be gathered without a reduction."""
    tune(PREFERRED_METHODS=("popov in the field",))
    matrix = p // 2 - np.random.default_rng(0).integers(0, 2, (70, 70, 2)) * (
        p // 2 if p < 5 else 1
    )
    result, x = det(matrix, modulus=p), 5 % p
    at_x = matrix[:, :, 0].astype(object) + x * matrix[:, :, 1].astype(object)
    assert result(x) == int(flint.nmod_mat(at_x.tolist(), p).det())
    long = [[[p // 2] * 150, [1, 1]], [[2] * 90, [p // 2] * 140]]
    assert det(long, modulus=p).terms() == modulo(flint_det(long), p)


@pytest.mark.lanes
@pytest.mark.parametrize("bits", [3, 43, 200])
def test_transforms_with_short_and_long_coefficients(bits, tune):
    tune(PREFERRED_METHODS=("transforms",))
    for density in (1, 0.6):
        matrix = integer_matrix(5, 40, bits, density=density)
        assert det(matrix).terms() == flint_det(matrix)


@pytest.mark.parametrize("name", ["popov", "transforms", "dixon"])
@pytest.mark.parametrize("ceiling", [3000, 2**16])
def test_tiny_primes(name, ceiling, tune):
    tune(PREFERRED_METHODS=(name,), MAX_PRIME=ceiling)
    for seed in range(15):
        matrix = integer_matrix(8, 0 if name == "dixon" else 4, 3, seed)
        assert det(matrix).terms() == flint_det(matrix)


@pytest.mark.parametrize("bits", [1, 24, 25, 33])
def test_dixon_on_entries_of_any_size(bits, tune):
    tune(PREFERRED_METHODS=("dixon",))
    matrix = np.random.default_rng(bits).integers(-(2**bits), 2**bits + 1, (60, 60))
    matrix[0, 0] = 0
    assert method_for(matrix) == "dixon"
    assert det(matrix).terms() == {0: int(flint.fmpz_mat(matrix.tolist()).det())}


@pytest.mark.lanes
@pytest.mark.parametrize("ceiling", [2000, np.inf])
def test_fronts(ceiling, tune):
    edges, arcs = grid(13, 1), both_ways(grid(7, 3))
    expected = polydet.count_trees(edges), polydet.wst_polynomial(arcs, root=0)
    tune(
        PREFERRED_METHODS=("frontal",),
        FRONTAL_ROWS=0,
        MAX_PRIME=ceiling,
        CACHED_VECTORS=100,
        PANEL_TILES=2,
    )
    assert polydet.estimate(edges).method == "frontal"
    assert (polydet.count_trees(edges), polydet.wst_polynomial(arcs, root=0)) == expected
    for seed in range(6):
        matrix = integer_matrix(40, 1, 1, seed, density=0.12)
        assert det(matrix).terms() == flint_det(matrix)


@pytest.mark.parametrize(
    ("shape", "method"),
    [((8, 8, 3000), "transforms"), ((200, 200, 2), "popov"), ((700, 700), "dixon")],
)
def test_the_planner_picks_each_method_far_inside_its_range(shape, method):
    assert method_for(np.random.default_rng(0).integers(-99, 99, shape)) == method


def test_tiny_input_skips_the_planner(tune):
    tune(TINY_ROWS=7)
    for seed in range(200):
        rng = random.Random(seed)
        shape = rng.randint(1, 8), rng.randint(0, 3), rng.choice((0, 4, 31, 300))
        matrix = integer_matrix(*shape, seed, density=rng.choice((1, 0.4)))
        assert det(matrix).terms() == flint_det(matrix)
        edges, root = small_problem(seed, range(-3, rng.choice((3, 300))), seed % 2)
        assert polydet.wst_polynomial(edges, root=root).terms() == enumerated(edges, root=root)
