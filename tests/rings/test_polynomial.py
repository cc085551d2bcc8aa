import pickle
import random
from fractions import Fraction
from math import prod

import flint
import mpmath
import numpy as np
import pytest
import sympy

from polydet import Gaussian, InputError, LimitError, Polynomial, det

x = Polynomial([0, 1])


@pytest.mark.parametrize("length", [1, 8, 9, 60])
def test_arithmetic_matches_flint(length):
    rng = random.Random(length)
    a, b = ([rng.randint(-(10**30), 10**30) for _ in range(length)] for _ in range(2))
    p, q, f, g = Polynomial(a), Polynomial(b), flint.fmpz_poly(a), flint.fmpz_poly(b)
    for ours, theirs in [(p * q - 3, f * g - 3), (2 - p**3 + q, 2 - f**3 + g), (p(q), f(g))]:
        assert ours.coefficients() == [int(c) for c in theirs.coeffs()]
    assert p.derivative().coefficients() == [int(c) for c in f.derivative().coeffs()]
    unit = Gaussian(Fraction(1, 3), 2)
    assert (p * unit) * (q / 7) == p * q * (unit / 7)


def test_values():
    p = x**-2 + 3 * x
    assert (p(2), p(Fraction(1, 2)), p(0.5), p(Gaussian(0, 1))) == (6.25, 5.5, 5.5, Gaussian(-1, 3))
    assert type(p(2)) is Fraction
    assert p(np.array([1.0, -1.0])).tolist() == [4, -2]
    assert (p.valuation, p.degree, p[-2], p[7]) == (-2, 1, 1, 0)
    assert Polynomial()(5) == 0
    with pytest.raises(InputError, match="no value at 0"):
        p(0)


def test_finite_field():
    p = Polynomial([1, 1], modulus=7)
    assert p**7 == Polynomial({0: 1, 7: 1}, modulus=7) != Polynomial({0: 1, 7: 1})
    assert ((p / 2)(1), str(-p)) == (1, "6 + 6x (mod 7)")
    with pytest.raises(InputError, match="moduli"):
        p + x


def test_comparison():
    assert Polynomial([3, 0]) == 3 == Polynomial([3.0])
    assert len({Polynomial([3]), 3, x, x + 0}) == 2
    assert x != "x"
    assert np.float64(2) * x == 2 * x == pickle.loads(pickle.dumps(2 * x))
    with pytest.raises(InputError, match="in x and s"):
        x * Polynomial([0, 1], variable="s")


def test_errors_follow_arithmetic():
    third = Polynomial([1.0, 1.0]) / 3
    result = (third**5 - third).derivative()
    truth = (((x + 1) / 3) ** 5 - (x + 1) / 3).derivative()
    assert not result.exact
    assert all(
        abs(Fraction(result[k]) - c) <= result.errors()[k] < 1e-15 for k, c in truth.terms().items()
    )


def test_printing_reads_back():
    p = Polynomial(
        {-1: 1, 0: Fraction(-1, 2), 2: Gaussian(1, Fraction(-2, 3)), 3: -(10**5000), 4: -1}
    )
    assert str(p).startswith("x^-1 - 1/2 + (1-2/3*i)*x^2 - 1000")
    assert det([[str(p)]]) == p
    assert len(repr(p)) < 120
    assert str(Polynomial([1e-9, -2.5])) == "1e-09 - 2.5*x (approximate)"
    assert (x**2 / 2 - 1)._repr_latex_() == r"$-1 + \frac{1}{2}\,x^{2}$"


def test_conversions():
    p = Polynomial([Fraction(1, 4), 0, 2], variable="s")
    assert p.to_numpy() == np.polynomial.Polynomial([0.25, 0, 2], symbol="s")
    assert p.to_sympy() == sympy.sympify("1/4 + 2*s**2")
    assert p.to_mpmath() == [mpmath.mpf("0.25"), 0, 2]
    for impossible in (Polynomial([10**400]).to_numpy, (x**10**9).coefficients):
        with pytest.raises(LimitError):
            impossible()


@pytest.mark.parametrize(
    "roots",
    [
        list(range(1, 31)),
        [-1] * 12 + [0, 0, 2, 2],
        [Fraction(1, 10**30), 1, 10**30],
        [1, 1 + Fraction(1, 10**14)],
        [Gaussian(0, -1), Gaussian(0, 1), Gaussian(2, 3), Gaussian(2, 3)],
        [],
    ],
    ids=["Wilkinson", "repeated", "spread", "close", "complex", "none"],
)
def test_roots_to_the_last_digit(roots):
    found = prod((x - root for root in roots), start=Polynomial([3])).roots()
    assert found.tolist() == pytest.approx([complex(root) for root in roots], rel=3e-16, abs=0)


def test_roots_in_multiple_precision():
    low, high = (x**2 - 2).roots(dps=60)
    with mpmath.workdps(60):
        assert mpmath.almosteq(high, mpmath.sqrt(2), 1e-59)
        assert mpmath.almosteq(low, -high, 1e-59)


def test_roots_of_a_float_determinant_are_eigenvalues():
    a = np.random.default_rng(0).standard_normal((8, 8))
    found = det(np.stack([a, -np.eye(8)], axis=-1)).roots()
    assert found == pytest.approx(np.sort_complex(np.linalg.eigvals(a)), rel=1e-9)


def test_roots_refused():
    with pytest.raises(InputError):
        Polynomial().roots()
    with pytest.raises(LimitError):
        (x**10**6 + 1).roots()


def test_roots_of_a_polynomial_with_gaps():
    assert (x**4 - 16).roots().tolist() == [-2, -2j, 2j, 2]
