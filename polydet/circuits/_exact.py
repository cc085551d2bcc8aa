"""All effective resistances of a connected network exactly, from the inverse of its Laplacian."""

from functools import partial

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Array
from polydet.base._errors import SelfCheckError
from polydet.base._limits import Estimate
from polydet.networks._network import Network
from polydet.runtime._plan import Plan
from polydet.runtime._workers import Workers
from polydet.trees._laplacian import laplacian, numbering, tree_bound


def plan_exactly(network: Network, scale: int) -> Plan[tuple[Array, int]]:
    """Plan integers and their common denominator. Each edge conducts its multiplicity / `scale`."""
    n = network.size
    bits = tree_bound(network).bit_length()
    estimate = Estimate(
        method="dixon", seconds=costs.exact_inverse(n, bits), memory=n**2 * (200 + bits)
    )
    return Plan(estimate, partial(_resistances, network, scale))


def _resistances(network: Network, scale: int, _: Workers) -> tuple[Array, int]:
    import flint

    n = network.size
    if n == 1:
        return np.zeros((1, 1), dtype=object), 1
    matrix = laplacian(network, np.zeros_like(network.tails))
    entries = np.zeros((n - 1, n - 1), dtype=object)
    entries[matrix.rows, matrix.columns] = matrix.coefficients
    inverse, below = flint.fmpz_mat(entries.tolist()).inv().numer_denom()
    green = np.zeros((n, n), dtype=object)
    green[:-1, :-1] = np.array(list(map(int, inverse.entries())), dtype=object).reshape(n - 1, -1)
    rows = numbering(network)
    green = green[np.ix_(rows, rows)]
    diagonal = np.diagonal(green)
    resistances = diagonal[:, None] + diagonal - 2 * green
    # By Foster's theorem, the edges' resistances times their conductances add up to n - 1.
    across = resistances[network.tails, network.heads] * network.multiplicities
    if across.sum() != (n - 1) * int(below):
        raise SelfCheckError("the resistances break Foster's theorem; please report this")
    return resistances * scale, int(below)
