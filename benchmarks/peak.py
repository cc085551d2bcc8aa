"""The kernel's share of the CPU's peak rate of fused multiply-adds."""

import numba
import numpy as np

from benchmarks.harness import warm
from polydet.kernels.modular._evaluator import Evaluator
from polydet.questions._problem import problem_of
from polydet.rings._primes import choose_grid
from polydet.runtime._threads import Threads
from polydet.simd._target import LANES
from polydet.simd._vector import fma, load, store
from polydet.trees._laplacian import laplacian
from tests.instances import complete

CHAINS = 12  # More than the latency of an FMA times the number of units, on any current CPU.
ROUNDS = 2_000_000


@numba.njit(nogil=True)
def _spin(vectors: np.ndarray) -> None:
    x, y = load(vectors, 12), load(vectors, 13)
    a, b, c, d = load(vectors, 0), load(vectors, 1), load(vectors, 2), load(vectors, 3)
    e, f, g, h = load(vectors, 4), load(vectors, 5), load(vectors, 6), load(vectors, 7)
    i, j, k, m = load(vectors, 8), load(vectors, 9), load(vectors, 10), load(vectors, 11)
    for _ in range(ROUNDS):
        a, b, c, d = fma(x, y, a), fma(x, y, b), fma(x, y, c), fma(x, y, d)
        e, f, g, h = fma(x, y, e), fma(x, y, f), fma(x, y, g), fma(x, y, h)
        i, j, k, m = fma(x, y, i), fma(x, y, j), fma(x, y, k), fma(x, y, m)
    store(vectors, 0, a + b + c + d + e + f + g + h + i + j + k + m)


def spin(threads: int) -> None:
    """Bare multiply-adds in 16 tasks: what the machine itself gains from a second thread."""
    with Threads(threads) as workers:
        list(workers.map(_spin, [np.zeros((CHAINS + 2, LANES)) for _ in range(16)]))


def kernel_share(n: int) -> float:
    """Counts n³/6 useful multiply-adds; assembly, reductions and inversions are overhead."""
    network = problem_of(complete(n + 1, 10), {}).network
    evaluator = Evaluator(laplacian(network, network.weights))
    grid, vectors = choose_grid(800, 2, evaluator.ceiling), np.zeros((CHAINS + 2, LANES))
    peak, kernel = 0.0, 0.0
    for _ in range(5):
        peak = max(peak, CHAINS * LANES * ROUNDS / warm(lambda: _spin(vectors), 0.3)[0])
        seconds, _ = warm(lambda: evaluator.determinants(grid, range(800)), 0.3)
        kernel = max(kernel, 800 * n**3 / 6 / seconds)
    return kernel / peak
