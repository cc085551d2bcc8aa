"""Arithmetic modulo wide primes, against Python's integers and FLINT."""

from itertools import islice

import flint
import numpy as np
import pytest

from polydet.interpolation.wide._approximants import Unbalanced, approximant_basis
from polydet.interpolation.wide._lanes import Lanes, Scratch
from polydet.interpolation.wide._newton import interpolate_at
from polydet.rings._primes import WIDE_DEPTH, next_power_of_two, wide_ceiling, wide_primes
from polydet.simd._target import LANES

pytestmark = pytest.mark.lanes


@pytest.fixture
def lanes():
    return Lanes(list(islice(wide_primes(4096, wide_ceiling()), LANES)), 4096)


def in_flint(vectors, lanes):
    return [
        flint.nmod_poly(row, p)
        for row, p in zip(lanes.rows(vectors).tolist(), lanes.moduli, strict=True)
    ]


@pytest.mark.parametrize("depth", [0, WIDE_DEPTH, 1000, 10**6])
def test_the_ceiling_keeps_sums_exact(depth):
    p = wide_ceiling(depth)
    assert p <= 2**44
    assert max(depth, WIDE_DEPTH) * 0.51 * p <= 2**53 - p


@pytest.mark.parametrize("lengths", [(1, 2), (7, 10), (1000, 3000)])
def test_products_by_transforms(lanes, lengths):
    size = next_power_of_two(sum(lengths) - 1)
    extreme = np.tile(lanes.primes // 2, (lengths[0], 1))
    for a in (lanes.random(lengths[0], 0), extreme):
        b = lanes.random(lengths[1], 1)
        expected = [f * g for f, g in zip(in_flint(a, lanes), in_flint(b, lanes), strict=True)]
        product = lanes.restore(lanes.times(lanes.transform(a, size), lanes.transform(b, size)))
        assert in_flint(product, lanes) == expected


def test_interpolation_and_an_unlucky_lane(lanes):
    points, polynomial = lanes.random(20, 0), lanes.random(20, 1)
    points[3, 0] = points[9, 0]
    values = 0 * points
    for lane, prime in enumerate(map(int, lanes.primes.ravel())):
        function = flint.nmod_poly(list(map(int, polynomial[:, lane])), prime)
        values[:, lane] = [int(function(int(x))) for x in points[:, lane]]
    found = lanes.rows(interpolate_at(points, values, lanes))
    assert lanes.unlucky.tolist() == [True] + [False] * (LANES - 1)
    assert (found[0] == -1).all()
    assert np.array_equal(found, lanes.rows(polynomial))


@pytest.mark.parametrize(("m", "order"), [(2, 700), (3, 1001), (8, 50), (8, 1500)])
def test_approximants(m, order):
    p = next(wide_primes(4096, wide_ceiling()))
    series = np.zeros((order, 8))
    series[:, :m] = np.random.default_rng(0).integers(-(p // 2), p // 2, (order, m))
    basis, degrees = approximant_basis(series, p, order, Scratch())
    assert (degrees.sum(), np.ptp(degrees[:m]) <= 1) == (order, True)

    def polynomial(doubles):
        return flint.nmod_poly(doubles.astype(int).tolist(), p)

    for i in range(8):
        row = [polynomial(basis[:, j, i]) for j in range(8)]
        assert row[i].degree() == degrees[i]
        assert not any(sum(row[j] * polynomial(series[:, j]) for j in range(8)).coeffs()[:order])


def test_a_lopsided_basis_is_given_up():
    series = np.zeros((2000, 8))
    series[0, 3] = 1
    with pytest.raises(Unbalanced):
        approximant_basis(series, next(wide_primes(4096, wide_ceiling())), 1000, Scratch())
