"""No digit is lost in silence, and no call depends on a setting that threads share."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest

from polydet import InputError, LimitError, Polynomial, adjugate, charpoly, det, wst_polynomial
from polydet.rings._scalars import exactly
from tests.instances import PAPER

with mpmath.workdps(300):
    PI = exactly(+mpmath.pi)


def assert_within_errors(found, terms):
    for k in {*terms, *found.terms()}:
        assert abs(exactly(found[k]) - terms.get(k, 0)) <= exactly(found.errors().get(k, 0))


def test_threads_keep_their_own_precision():
    def work(dps):
        p = det([[[0.1, 1.0], 1 / 3], [1 / 7, [0.3, 1.0]]], dps=dps)
        return str(p), p.errors(), (p * p).terms(), p(Fraction(1, 3)), p.roots(dps=dps).tolist()

    digits = [5, 20, 60, 200] * 25
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, digits)) == [*map(work, digits[:4])] * 25
    assert mpmath.mp.dps == 15


def test_settings_of_other_libraries_change_nothing():
    def work():
        p = det([[[0.1, 1e-200], 1 / 3], [1 / 7, [0.3, 1e-200]]], dps=30)
        trees = wst_polynomial(PAPER)
        return str(p), p.roots().tolist(), p.to_sympy(), p(2), trees._repr_latex_(), repr(trees)

    expected = work()
    with np.errstate(all="raise"), gmpy2.context(precision=2), mpmath.workdps(3):
        assert work() == expected


def test_a_progress_bar_leaves_the_start_method_open(python):
    code = """
import multiprocessing
from polydet import Progress
from polydet.runtime._bar import _Terminal
bar = _Terminal()
bar.draw(Progress(fraction=0.5, resumed=0, elapsed=2, remaining=None))
bar.remove()
multiprocessing.set_start_method("spawn")
print(multiprocessing.get_start_method())
"""
    assert python("-c", code) == "spawn\n"


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64, object])
def test_integer_arrays_give_exact_values(dtype):
    values = Polynomial({0: 1, 63: 1})(np.array([[1, 2]], dtype=dtype))
    assert values.tolist() == [[2, 2**63 + 1]]
    assert Polynomial({-1: 1})(np.array([3], dtype=dtype)).tolist() == [Fraction(1, 3)]


def test_a_value_beyond_doubles_is_refused():
    with pytest.raises(LimitError, match="range of doubles"):
        Polynomial([10**400, 1])(0.5)


@pytest.mark.parametrize("method", ["auto", "fft", "mp", "bareiss"])
@pytest.mark.parametrize("form", [list, np.array])
def test_long_doubles_keep_their_digits_or_report_their_error(method, form):
    a = 1 + np.finfo(np.longdouble).eps
    found = det(form([[a, np.longdouble(1)], [np.longdouble(1), a]]), method=method)
    assert_within_errors(found, {0: Fraction(*a.as_integer_ratio()) ** 2 - 1})
    assert exactly(Polynomial([a])[0]) == Fraction(*a.as_integer_ratio())


@pytest.mark.parametrize("dps", [None, 60])
def test_constants_have_every_digit_and_an_error(dps):
    near = Fraction(float(mpmath.pi))
    found = det([[mpmath.pi, float(near)], [1, 1]], dps=dps)
    assert_within_errors(found, {0: PI - near})
    assert 0 < found.errors()[0] < found[0] / 10 ** (dps or 15) * 10
    assert_within_errors(adjugate([[mpmath.pi, 0], [0, 1]], dps=dps)[1][1], {0: PI})
    assert_within_errors(Polynomial([0, mpmath.pi]), {1: PI})


def test_wide_floats_keep_their_digits_at_any_current_precision():
    with mpmath.workdps(50):
        third = mpmath.mpf(1) / 3
    for number in (third, gmpy2.mpfr(gmpy2.mpq(1, 3), 170)):
        assert abs(exactly(charpoly([[number]])[0]) + Fraction(1, 3)) < Fraction(1, 10**49)


@pytest.mark.parametrize(
    "number",
    [gmpy2.mpfr("inf"), gmpy2.mpfr("nan"), gmpy2.mpc("inf"), mpmath.inf, np.longdouble("inf")],
)
def test_infinite_entries_are_refused(number):
    with pytest.raises(InputError, match="not a finite number"):
        det([[number]])


def test_rounding_noise_has_no_roots():
    a, b, c = np.array([[0, 1], [-2.5, -0.3]]), np.array([[0], [4.0]]), np.array([[1, 0]])
    difference = charpoly(a - b @ c) - charpoly(a)
    assert (difference.degree, len(difference.roots())) == (0, 0)
    assert difference[0] == pytest.approx(4)


@pytest.mark.parametrize("size", [3, 30])
def test_roots_that_the_errors_leave_open_get_a_notice(size, caplog):
    springs = 1e6 * (2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1))
    det(np.dstack((springs, 0 * springs, -2.5 * np.eye(size)))).roots()
    assert ("eigenvalues" in caplog.text) == (size == 30)
