"""Floating-point determinants, against the exact determinant of the same doubles."""

from fractions import Fraction
from math import comb

import mpmath
import numpy as np
import pytest

from polydet import LimitError, det
from tests.oracles import flint_det

KINDS = ["plain", "scaled", "wild", "graded", "singular", "nearly singular", "sparse", "unimodular"]


def float_matrix(kind, seed, n=None):
    rng = np.random.default_rng(seed)
    n, length = n or rng.integers(1, 7), rng.integers(1, 5)
    a = rng.standard_normal((n, n, length))
    if kind == "scaled":
        a *= 10.0 ** (rng.uniform(-9, 9, (n, 1, 1)) + rng.uniform(-9, 9, (n, 1)))
    elif kind == "wild":
        a *= 10.0 ** rng.uniform(-12, 12, a.shape)
    elif kind == "graded":
        a *= 10.0 ** (rng.uniform(-5, 5) * np.arange(length))
    elif "singular" in kind:
        a[-1] = np.tensordot(rng.standard_normal(n - 1), a[:-1], 1) if seed % 3 else a[0]
        a += (kind != "singular") * 10.0 ** rng.uniform(-15, -8) * rng.standard_normal(a.shape)
    elif kind == "sparse":
        a *= rng.random(a.shape) < 0.4
    elif kind == "unimodular":
        lower, upper = (a * np.tri(n, k=-1)[:, :, None] for a in (a, a[::-1]))
        lower[:, :, 0] += np.eye(n)
        upper[:, :, 0] += np.eye(n)
        a = np.zeros((n, n, 2 * length - 1))
        for k in range(length):
            a[:, :, k : k + length] += np.einsum("ik,jkd->ijd", lower[:, :, k], upper)
    return a


def exact_det(a):
    fractions = [[[Fraction(c) for c in entry] for entry in row] for row in a.tolist()]
    scale = max(c.denominator for row in fractions for entry in row for c in entry)
    whole = [[[int(c * scale) for c in entry] for entry in row] for row in fractions]
    return {k: Fraction(c, scale ** len(a)) for k, c in flint_det(whole).items()}


def assert_encloses(result, truth):
    errors = result.errors()
    for k in {*truth, *result.terms()}:
        assert abs(Fraction(result[k]) - truth.get(k, 0)) <= errors.get(k, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_true_error_never_exceeds_the_bound(kind):
    for seed in range(300):
        a = float_matrix(kind, seed)
        assert_encloses(det(a), exact_det(a))


@pytest.mark.lanes
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_in_the_kernel(kind, tune):
    tune(NUMPY_LU_WORK=0)
    for seed in range(20):
        a = float_matrix(kind, seed, n=3 + seed % 6)
        assert_encloses(det(a), exact_det(a))


def test_a_large_matrix_keeps_every_coefficient():
    a = np.random.default_rng(0).integers(-(2**20), 2**20, (30, 30, 11))
    truth, result = det(a), det(a / 1.0)
    assert_encloses(result, truth.terms())
    assert result.coefficients() == pytest.approx(truth.coefficients(), rel=1e-7)


def test_complex_matrices():
    rng = np.random.default_rng(0)
    for n in (1, 3, 6, 24):
        a = rng.standard_normal((n, n, 5)) + 1j * rng.standard_normal((n, n, 5))
        result, truth = det(a), det(a, method="modular")
        assert result.degree == 4 * n
        assert all(
            abs(result[k] - truth[k]) <= e + truth.errors().get(k, 0)
            for k, e in result.errors().items()
        )


def test_noise_is_trimmed():
    assert det("[0.0, 0, 2; 0, 1.5, 1; 4, 1, x]").terms() == pytest.approx({0: -12})
    assert det("[1.0 + x^18, x^9; x^9, 1]").terms() == pytest.approx({0: 1})
    assert det([[[float(i), j] for j in range(6)] for i in range(6)]) == 0
    a = np.random.default_rng(1).standard_normal((4, 4, 2))
    a[:, :, 1] = 0
    a[1, 2, 1] = 1
    assert det(a).degree == 1
    assert all(det(float_matrix("unimodular", seed, 3)).degree == 0 for seed in range(20))


@pytest.mark.parametrize("coupling", [0, 1e-200])
def test_coefficients_of_very_different_sizes(coupling):
    a = np.stack([np.diag([1000.0, 0.001] * 4) + coupling, np.eye(8)], axis=-1)
    expected = np.convolve(*([comb(4, k) * r ** (4 - k) for k in range(5)] for r in (1e3, 1e-3)))
    assert det(a).coefficients() == pytest.approx(expected, rel=1e-10, abs=0)


def test_range_of_doubles():
    assert det("[1e300, 1e300*x; 1e-300, 3e-300]").terms() == pytest.approx({0: 3, 1: -1})
    for size in ("1e200", "1e-200"):
        for method in ("fft", "modular"):
            with pytest.raises(LimitError, match="mp"):
                det(f"[{size}, 0; 0, {size}]", method=method)
        assert mpmath.almosteq(
            det(f"[{size}, 0; 0, {size}]", method="mp")[0] / mpmath.mpf(size) ** 2, 1
        )


def test_floats_with_huge_exponents():
    assert det("[x^1000000000, 1.5; 2, x]").terms() == {0: -3.0, 1000000001: 1.0}


@pytest.mark.parametrize("kind", ["plain", "wild", "singular"])
@pytest.mark.parametrize("dps", [5, 60])
def test_multiple_precision_gives_every_coefficient_its_digits(kind, dps):
    for seed in range(8):
        a = float_matrix(kind, seed)
        result, truth = det(a, method="mp", dps=dps), exact_det(a)
        assert result.terms().keys() == truth.keys()
        with mpmath.workdps(2000):
            for k, c in truth.items():
                error = abs(result[k] - mpmath.mpf(c.numerator) / c.denominator)
                assert error <= result.errors().get(k, 0) <= abs(result[k]) * 10.0**-dps


def test_mpmath_in_and_out():
    with mpmath.workdps(50):
        result = det([[[mpmath.pi, 1], mpmath.mpc(0, 1)], [1, mpmath.e]])
        assert mpmath.almosteq(result[0], mpmath.pi * mpmath.e - 1j, 1e-48)
        assert mpmath.almosteq(det(mpmath.hilbert(3))[0], mpmath.mpf(1) / 2160, 1e-45)
        assert mpmath.almosteq(det("[0.1]", dps=50)[0], mpmath.mpf("0.1"), 1e-49)
    assert mpmath.mp.dps == 15
