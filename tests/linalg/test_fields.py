"""Determinants modulo one prime: values at the powers of a ratio, and the short way for arrays."""

import flint
import numpy as np
import pytest

from polydet import det
from polydet.kernels.modular._pivoting import determinants, room_for
from polydet.linalg._field import plan_in_field
from tests.instances import AWKWARD, awkward_matrix
from tests.linalg.test_methods import method_for, modulo
from tests.oracles import flint_det

# Both sides of each change in the form of a residue, and in the number of transforms.
PRIMES = (1009, 65537, 2**25 - 39, 2**25 + 35, 2**31 - 1, 2**45 - 55, 2**45 + 59, 2**62 - 57)


@pytest.mark.lanes
@pytest.mark.parametrize("p", PRIMES)
def test_geometric_points(p, tune):
    tune(PREFERRED_METHODS=("geometric",))
    for seed, kind in enumerate(AWKWARD):
        for n, degree in (2, 70), (5, 9), (13, 3):
            matrix = awkward_matrix(kind, n, degree, seed).astype(object) * (p // 3)
            assert det(matrix, modulus=p).terms() == modulo(flint_det(matrix.tolist()), p)
    assert method_for(awkward_matrix("generic", 5, 9), p) == "geometric"


def test_a_field_with_just_enough_points(tune):
    """Many values are zero, and few ratios have enough distinct powers."""
    tune(PREFERRED_METHODS=("geometric",))
    for p, name in (29, "geometric"), (23, "bareiss"):
        for seed in range(20):
            matrix = np.random.default_rng(seed).integers(1, p, (4, 4, 7))
            assert method_for(matrix, p) == name
            assert det(matrix, modulus=p).terms() == modulo(flint_det(matrix.tolist()), p)


@pytest.mark.parametrize("p", [3, *PRIMES])
@pytest.mark.parametrize("n", [1, 4, 5, 11, 70])
def test_constant_matrices_with_zero_pivots_and_the_largest_residues(n, p):
    """Seventy rows gather more products than a double holds, modulo a prime of 25 bits."""
    rng = np.random.default_rng(n)
    choices = np.array([0, 1, p // 2, p // 2 + 1, p - 1])
    entries = rng.choice(choices, (9, n, n)) * (rng.random((9, n, n)) < rng.random((9, 1, 1)) + 0.1)
    matrices = room_for(9, n, p)
    matrices[:, : n * n] = entries.reshape(9, -1)
    expected = [int(flint.nmod_mat(own.tolist(), p).det()) for own in entries]
    assert determinants(matrices, n, p).tolist() == expected


@pytest.mark.parametrize("p", [2, *PRIMES, 998244353])
def test_the_short_way_for_dense_arrays(p):
    det(np.ones((40, 40, 2), int), modulus=p)
    for n, degree in (3, 5), (9, 7), (40, 1), (3, 300):
        matrix = np.random.default_rng(n).integers(-p, p, (n, n, degree + 1))
        expected = modulo(flint_det(matrix.tolist()), p)
        assert det(matrix, modulus=p).terms() == expected
        assert det(matrix.tolist(), modulus=p).terms() == expected


def test_the_short_way_has_each_method_and_leaves_sparse_matrices_alone():
    rng = np.random.default_rng(0)
    shapes = (40, 2, 65537), (3, 4000, 998244353), (4, 4000, 2**60 - 93)
    plans = [plan_in_field(rng.integers(0, p, (n, n, length)), p) for n, length, p in shapes]
    assert [plan.estimate.method for plan in plans] == ["popov in the field", "cosets", "geometric"]
    assert plan_in_field(np.eye(50, dtype=np.int64)[:, :, None], 65537) is None
    assert plan_in_field(rng.integers(0, 9, (50, 50, 2)), 65535) is None
