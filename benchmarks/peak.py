"""The kernel's share of the CPU's peak rate of fused multiply-adds."""

import numba
import numpy as np

from benchmarks.harness import warm
from polydet._compiled.lanes import fma, load, store
from polydet._compiled.target import LANES
from polydet._primes import choose_grid
from polydet._running.threads import Threads
from polydet.evaluation._modular import Evaluator
from polydet.trees._graph import Graph, network_of
from polydet.trees._laplacian import laplacian
from tests.instances import complete

CHAINS = 12  # More than the latency of an FMA times the number of units, on any current CPU.
ROUNDS = 2_000_000


@numba.njit(nogil=True)
def _spin(packs: np.ndarray) -> None:
    x, y = load(packs, 12), load(packs, 13)
    a, b, c, d = load(packs, 0), load(packs, 1), load(packs, 2), load(packs, 3)
    e, f, g, h = load(packs, 4), load(packs, 5), load(packs, 6), load(packs, 7)
    i, j, k, m = load(packs, 8), load(packs, 9), load(packs, 10), load(packs, 11)
    for _ in range(ROUNDS):
        a, b, c, d = fma(x, y, a), fma(x, y, b), fma(x, y, c), fma(x, y, d)
        e, f, g, h = fma(x, y, e), fma(x, y, f), fma(x, y, g), fma(x, y, h)
        i, j, k, m = fma(x, y, i), fma(x, y, j), fma(x, y, k), fma(x, y, m)
    store(packs, 0, a + b + c + d + e + f + g + h + i + j + k + m)


def spin(threads: int) -> None:
    """Bare multiply-adds in 16 tasks: what the machine itself gains from a second thread."""
    with Threads(threads) as workers:
        list(workers.map(_spin, [np.zeros((CHAINS + 2, LANES)) for _ in range(16)]))


def kernel_share(n: int) -> float:
    """Counts n³/6 useful multiply-adds; assembly, reductions and inversions are overhead."""
    network, _ = network_of(Graph(complete(n + 1, 10)), None)
    evaluator = Evaluator(laplacian(network, network.weights))
    grid, packs = choose_grid(800, 2, evaluator.ceiling), np.zeros((CHAINS + 2, LANES))
    peak, kernel = 0.0, 0.0
    for _ in range(5):
        peak = max(peak, CHAINS * LANES * ROUNDS / warm(lambda: _spin(packs), 0.3)[0])
        seconds, _ = warm(lambda: evaluator.determinants(grid, range(800)), 0.3)
        kernel = max(kernel, 800 * n**3 / 6 / seconds)
    return kernel / peak
