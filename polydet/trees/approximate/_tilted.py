"""The wst-polynomial P in doubles, on circles around zero.

On the circle of radius e^t, the counts a_k·e^(tk) / P(e^t) are a probability distribution: the
tilted distribution with the slope t. P(e^(t + iθ)) / P(e^t) is its characteristic function. Weights
are measured from the lightest tree.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array, Floats, Indices, distinct
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs
from polydet.networks._spanning import kruskal
from polydet.trees._elimination import EliminationOrder

# Pivots stay between this and its inverse, so that their squares cannot overflow.
_EXTREME = 1e140

# With a quota, the strongest arc from the root is this weak. If as many pivots as the quota are
# below `_WEAK_PIVOT`, then trees with further arcs from the root are negligible.
_WEAK_ARC, _WEAK_PIVOT = 1e-100, 1e-75


@dataclass(frozen=True, eq=False)
class Tilted:
    """A `usable` network with weights from 0 up, whose trees weigh `low` to `low + span`."""

    network: Network
    quota: int
    low: int
    span: int
    order: EliminationOrder
    kinds: Indices  # For each edge, the position of its weight in `weights`.
    weights: Indices
    centres: tuple[int, int]  # A middling weight in the lightest and in the heaviest tree.

    @staticmethod
    def of(network: Network, quota: int, low: int, high: int) -> "Tilted":
        weights, kinds = distinct(network.weights)
        inner = network.keep(~are_root_arcs(network)) if quota else network
        trees = [inner.weights[kruskal(inner, sign * inner.weights)] for sign in (1, -1)]
        light, heavy = ((int(t.min()) + int(t.max())) // 2 if len(t) else 0 for t in trees)
        order = EliminationOrder(network)
        return Tilted(network, quota, low, high - low, order, kinds, weights, (light, heavy))

    @property
    def identity(self) -> tuple[Any, ...]:
        logs = () if self.network.logs is None else (self.network.logs,)
        return self.network.identity, self.quota, *logs

    @property
    def seconds(self) -> float:
        """Estimate one value."""
        vectors = self.network.size + len(self.weights) / 8
        return costs.complex_star_mesh(self.order.updates, self.order.links, vectors)

    def conductances(self, slope: float) -> tuple[Floats, float]:
        """Return those of the edges, scaled to about 1 where they matter, and what that took off
        the logarithm of P."""
        network = self.network
        centre = self.centres[slope > 0]
        exponents = slope * (network.weights - centre)
        taken = slope * (centre * (network.size - 1) - self.low)
        if network.logs is not None:
            exponents += network.logs - network.logs.mean()
            taken += (network.size - 1) * network.logs.mean()
        if self.quota:
            from_root = are_root_arcs(network)
            excess = exponents[from_root].max() - np.log(_WEAK_ARC)
            exponents[from_root] -= excess
            taken += self.quota * excess
        with np.errstate(over="ignore"):
            sizes = np.exp(np.maximum(exponents, -400))
        sizes[sizes < _EXTREME**-1.2] = 0
        return sizes, float(taken)

    def on_axis(self, slopes: Floats) -> Floats:
        """Return a row for each slope: log P and the tilted mean, or NaN if a pivot overflows.

        The mean is the derivative of log P, which a tiny complex step gives without cancellation.
        """
        from polydet.kernels.floating._star_mesh import pivots_at

        network = self.network
        step = 2.0**-30 / (int(self.weights[-1]) + 1)
        sizes, taken = zip(*map(self.conductances, slopes.tolist()), strict=True)
        edges = np.arange(len(network.tails))
        with np.errstate(all="ignore"):
            values = np.array(sizes).T * (1 + 1j * step * network.weights)[:, None]
            pivots = pivots_at(*self.order.arrays, np.ones(len(edges)), edges, values)
            real = pivots.real
            levels = np.log(real).sum(axis=0) + taken
            means = (pivots.imag / real).sum(axis=0) / step - self.low
        is_valid = ((real > 1 / _EXTREME) & (real < _EXTREME)).all(axis=0)
        if self.quota:
            is_valid &= (real < _WEAK_PIVOT).sum(axis=0) == self.quota
        return np.where(is_valid, (levels, np.clip(means, 0, self.span)), np.nan).T

    def on_circle(self, slope: float, level: float, length: int, odd: Indices) -> Array:
        """Return the characteristic function at these odd multiples of the angle π/length.

        `level` is log P at the slope. No such angle has a low order, at which pivots vanish.
        """
        from polydet.kernels.floating._star_mesh import pivots_at

        sizes, taken = self.conductances(slope)
        with np.errstate(all="ignore"):
            phases = rotations(self.weights[:, None], odd, length)
            pivots = pivots_at(*self.order.arrays, sizes, self.kinds, phases)
            moduli = abs(pivots)
            directions = (pivots / moduli).prod(axis=0) * rotations(-self.low, odd, length)
            # Powers of two add up exactly, so the large part is rounded alike at all angles.
            mantissas, powers = np.frexp(moduli)
            whole, rest = divmod(level - taken, np.log(2))
            logs = np.log(mantissas).sum(axis=0) + (powers.sum(axis=0) - whole) * np.log(2)
            return np.exp(logs - rest) * directions


def rotations(weights: Any, odd: Indices, length: int) -> Array:
    """Return exp(iπ·weight·odd/length). The angle is reduced exactly, unless that overflows."""
    turn = 2 * length
    weights = weights % turn
    if turn * int(odd.max()) < 2**63:
        angles = weights * odd % turn * (np.pi / length)
    else:
        angles = weights / turn * odd % 1 * (2 * np.pi)
    result = np.empty(angles.shape, complex)
    result.real, result.imag = np.cos(angles), np.sin(angles)
    return result
