import pickle
import statistics
from fractions import Fraction

import pytest

from polydet import InputError, WeightDistribution, wst_polynomial
from tests.instances import PAPER, PAPER_COUNTS


@pytest.mark.parametrize("unit", [1, Fraction(1, 10)])
def test_statistics_are_exact(unit):
    distribution = wst_polynomial([(u, v, w * unit) for u, v, w in PAPER])
    trees = [Fraction(w * unit) for w, count in PAPER_COUNTS.items() for _ in range(count)]
    assert (distribution.total, distribution.minimum, distribution.maximum) == (
        21,
        5 * unit,
        9 * unit,
    )
    assert distribution.mean == statistics.mean(trees)
    assert distribution.variance == statistics.pvariance(trees)
    assert distribution.cumulative() == {w: sum(t <= w for t in trees) for w in trees}
    assert [distribution.at_most(w * unit) for w in (4, 6, Fraction(13, 2), 99)] == [0, 9, 9, 21]
    assert [distribution.quantile(Fraction(k, 21)) for k in range(22)] == [trees[0], *trees]
    assert pickle.loads(pickle.dumps(distribution)) == distribution


def test_no_trees():
    empty = WeightDistribution({})
    assert (empty.total, empty.minimum, empty.mean, empty.variance) == (0, None, None, None)
    assert str(empty) == "0"
    with pytest.raises(InputError, match="no trees"):
        empty.quantile(0.5)


def test_bad_arguments():
    with pytest.raises(InputError, match="from 0 to 1"):
        WeightDistribution({1: 1}).quantile(50)
    with pytest.raises(InputError, match="not negative"):
        WeightDistribution({1: -1})


def test_printing():
    assert str(wst_polynomial(PAPER)) == "3x^5 + 6x^6 + 7x^7 + 3x^8 + 2x^9"
    assert str(WeightDistribution({-1: 1, 0: 1, 0.5: 2, Fraction(2, 3): 1})) == (
        "x^-1 + 1 + 2x^0.5 + x^(2/3)"
    )


def test_printing_past_pythons_limit_on_digits():
    huge = WeightDistribution(dict.fromkeys(range(100), 10**5000))
    assert str(huge).startswith("1" + "0" * 5000 + " + ")
    assert "5,001 digits" in repr(huge)
    assert len(repr(huge)) < 600
    assert len(huge._repr_latex_()) < 600
