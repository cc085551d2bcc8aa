import random

import numpy as np
import pytest

from polydet.base._arrays import integers
from polydet.linalg._kronecker import compress_exponents

KINDS = {
    "common factor": lambda rng: 7 + 10**9 * rng.randint(0, 9),
    "round base": lambda rng: 10**6 * rng.randint(1, 9) + rng.randint(0, 1),
    "odd base": lambda rng: 1234567 * rng.randint(1, 9) + rng.randint(-1, 1),
    "clusters": lambda rng: rng.choice([0, 10**9 + 7, 31415926535]) + rng.randint(0, 3),
    "beyond int64": lambda rng: rng.choice([-(10**30), 0, 3**70]) + rng.randint(0, 3),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_sums_of_exponents_survive_packing(kind, seed):
    rng, factors = random.Random(seed), 5
    exponents = integers([KINDS[kind](rng) for _ in range(40)])

    def span(digits):
        ordered = sorted(digits.tolist())
        return sum(ordered[:factors]), sum(ordered[-factors:])

    substitution = compress_exponents(exponents, factors, span)
    assert substitution.high - substitution.low < 1000
    for _ in range(50):
        chosen = np.array(rng.sample(range(40), factors))
        packed = int(substitution.exponents[chosen].sum())
        assert substitution.low <= packed <= substitution.high
        assert substitution.restore({packed: 3}) == {exponents[chosen].sum(): 3}
