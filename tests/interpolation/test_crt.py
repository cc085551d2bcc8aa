import random

import numpy as np
import pytest

from polydet.interpolation.modular._crt import Remaindering
from polydet.rings._primes import choose_grid, prime_ceiling


@pytest.mark.parametrize("count", [1, 2, 63, 64, 65, 129, 330])
@pytest.mark.parametrize("signed", [False, True])
def test_numbers_come_back(count, signed, tune):
    tune(CRT_BATCH_BYTES=2000)
    primes = [c.prime for c in choose_grid(1, 2**9000, prime_ceiling(1)).circles[:count]]
    remaindering, rng = Remaindering(primes), random.Random(count)
    lowest = -(remaindering.modulus // 2) * signed
    beyond = lowest + remaindering.modulus
    numbers = [0, lowest, beyond - 1, *(rng.randrange(lowest, beyond) for _ in range(20))]
    scaled = [
        [x * s % p for x in numbers] for p, s in zip(primes, remaindering.scales, strict=True)
    ]
    assert remaindering.combine(np.array(scaled, dtype=np.uint32), lowest) == numbers
