"""Random numbers inside kernels."""

import numpy as np

from polydet.base._arrays import Array
from polydet.simd._jit import inline


@inline
def uniform(state: Array) -> float:
    """SplitMix64 (Steele, Lea and Flood), as a double below 1."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = (state[0] ^ state[0] >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ z >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53
