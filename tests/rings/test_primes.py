from math import prod

import pytest
import sympy

from polydet import LimitError
from polydet.rings._primes import MAX_POINTS, MIN_DEPTH, RADICES, choose_grid, prime_ceiling


@pytest.mark.parametrize("depth", [1, 64, 65, 128, 1001, 10**6])
def test_ceiling_keeps_sums_exact(depth):
    p = prime_ceiling(depth)
    assert max(depth, MIN_DEPTH) * (p // 2 + 3) ** 2 + p <= 2**53
    assert p < 2**25
    assert max(RADICES) <= MIN_DEPTH


@pytest.mark.parametrize(
    ("points", "bits", "ceiling"),
    [
        (1, 5000, 2**24),
        (67, 300, 2**24),
        (3701, 9000, 2**23),
        (20, 60, 300),
        (MAX_POINTS, 999, 2**24),
    ],
)
def test_grid_has_distinct_primes_and_roots_of_exact_order(points, bits, ceiling):
    circles = choose_grid(points, 2**bits, ceiling).circles
    primes = [circle.prime for circle in circles]
    assert len(set(primes)) == len(primes)
    assert prod(primes[:-1]) <= 2**bits < prod(primes)
    for circle in circles:
        assert sympy.isprime(circle.prime)
        assert circle.prime <= ceiling
        assert sympy.n_order(circle.root, circle.prime) == circle.order >= points


def test_running_out_of_primes_is_an_error():
    with pytest.raises(LimitError, match="too few primes"):
        choose_grid(20, 2**1000, 300)
