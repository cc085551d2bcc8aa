import flint
import numpy as np
import pytest

from polydet.interpolation.modular._ntt import interpolate, transform
from polydet.rings._primes import choose_grid, prime_ceiling

pytestmark = pytest.mark.lanes


@pytest.mark.parametrize("points", [1, 2, 3, 8, 32, 61, 118, 360, 1001])
@pytest.mark.parametrize("batch", [1, 3, 11])
def test_transform_evaluates_and_interpolate_inverts(points, batch):
    circle = choose_grid(points, 2, prime_ceiling(1)).circles[0]
    p, low = circle.prime, 10**20 + 3
    coefficients = np.random.default_rng(points).integers(0, p, (circle.order, batch))
    values = transform(coefficients, circle).astype(np.int64) % p
    xs = [pow(circle.root, k, p) for k in range(circle.order)]
    last = flint.nmod_poly(coefficients[:, -1].tolist(), p)
    assert values[:, -1].tolist() == [int(last(x)) for x in xs]
    shifted = values * np.array([[pow(x, low, p)] for x in xs]) % p
    assert np.array_equal(interpolate(shifted, circle, low, points), coefficients[:points])
