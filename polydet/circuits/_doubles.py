"""All effective resistances of a connected network in doubles, each to nearly full precision.

The usual formula G[u, u] + G[v, v] - 2 G[u, v], from the inverse G of the Laplacian, cancels when
a resistance is far below the others. Instead, the star-mesh transformation removes the vertices,
without any subtraction. They then return in reverse order. If vertex k had the total conductance d,
of which the share p[j] led to j, then

    R[k, v] = 1/d + Σ p[j]·R[j, v] - ½ Σ Σ p[i]·p[j]·R[i, j].

Since p[j]·R[j, k] ≤ 1/d ≤ R[k, v], no term exceeds the result by more than about the degree of k.
Both passes take the vertices in panels, so that nearly all work is in products of matrices.
"""

from functools import partial

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Floats
from polydet.base._errors import PrecisionError
from polydet.base._limits import Estimate
from polydet.networks._network import Network
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.runtime._plan import Plan
from polydet.runtime._progress import advance
from polydet.runtime._workers import Workers

_PANEL = 64
# Conductances may differ by this factor, so that no product underflows unnoticed.
_MAX_SPREAD = 1e140


def relative_error(network: Network) -> float:
    return UNIT_ROUNDOFF * (16 * network.size**2 + 2 * len(network.tails) + 16)


def plan_in_doubles(network: Network, conductances: Floats) -> Plan[Floats]:
    n = network.size
    estimate = Estimate(method="star-mesh", seconds=costs.all_resistances(n), memory=28 * n**2)
    return Plan(estimate, partial(_resistances, network, conductances, estimate.seconds))


def _resistances(network: Network, conductances: Floats, seconds: float, _: Workers) -> Floats:
    n = network.size
    if n == 1:
        return np.zeros((1, 1))
    unit = conductances.max()
    if conductances.min() < unit / _MAX_SPREAD:
        raise PrecisionError("the resistances are too far apart for floats; give them as fractions")
    low = np.minimum(network.tails, network.heads)
    high = np.maximum(network.tails, network.heads)
    shares: Floats = np.bincount(low * n + high, conductances / unit, n * n).astype(
        float, copy=False
    )
    shares = shares.reshape(n, n)
    totals = _remove_vertices(shares, seconds / 3)
    resistances = _restore_vertices(shares, totals, 2 * seconds / 3)
    resistances /= unit
    return resistances


def _remove_vertices(links: Floats, seconds: float) -> Floats:
    """Turn each row above the diagonal into the shares p, and return the totals d."""
    n = len(links)
    totals = np.ones(n)
    for start in range(0, n - 1, _PANEL):
        stop = min(start + _PANEL, n - 1)
        for k in range(start, stop):
            earlier = slice(start, k)
            row = links[k, k + 1 :]
            row += (totals[earlier] * links[earlier, k]) @ links[earlier, k + 1 :]
            totals[k] = row.sum()
            row /= totals[k]
        panel = links[start:stop, stop:]
        weighted = totals[start:stop, None] * panel
        for first in range(0, n - stop, 4 * _PANEL):  # Only the upper triangle matters.
            rows = slice(first, first + 4 * _PANEL)
            links[stop:, stop:][rows, first:] += weighted[:, rows].T @ panel[:, first:]
        advance(seconds * (stop - start) / n)
    return totals


def _restore_vertices(shares: Floats, totals: Floats, seconds: float) -> Floats:
    n = len(shares)
    resistances = np.zeros((n, n))
    for start in reversed(range(0, n - 1, _PANEL)):
        stop = min(start + _PANEL, n - 1)
        from_later = shares[start:stop, stop:] @ resistances[stop:, stop:]
        for k in reversed(range(start, stop)):
            own = shares[k, k + 1 :]
            inside = slice(k + 1, stop)
            means = np.empty(n - k - 1)  # Σ p[j]·R[j, v] for each later v.
            means[: stop - k - 1] = resistances[inside, k + 1 :] @ own
            means[stop - k - 1 :] = (
                from_later[k - start] + shares[k, inside] @ resistances[inside, stop:]
            )
            row = means + (1 / totals[k] - own @ means / 2)
            resistances[k, k + 1 :] = row
            resistances[inside, k] = row[: stop - k - 1]
        resistances[stop:, start:stop] = resistances[start:stop, stop:].T
        advance(seconds * (stop - start) / n)
    return resistances
