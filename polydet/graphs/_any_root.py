"""Arborescences with any root, as those from a new root that take just one of its arcs.

The new arcs are so heavy that trees with two of them weigh more than all that have one.
"""

import numpy as np

from polydet.base._arrays import integers
from polydet.graphs._network import Network


def with_new_arcs(network: Network, first_id: int) -> Network:
    """The network, whose root has no arcs yet, with one to each vertex that reaches all others."""
    heads = np.delete(np.arange(network.size), network.root or 0)
    tails, ids = np.full_like(heads, network.root), first_id + np.arange(len(heads))
    old, new = (
        (network.tails, network.heads, network.weights, network.ids),
        (tails, heads, 0 * heads, ids),
    )
    tails, heads, weights, ids = map(np.append, old, new)
    return with_useful_new_arcs(Network(network.size, tails, heads, weights, ids, network.root))


def with_useful_new_arcs(network: Network) -> Network:
    """Without the root's arcs to vertices that do not reach all others."""
    from scipy.sparse import csgraph, csr_matrix

    new = network.tails == network.root
    tails, heads = network.tails[~new], network.heads[~new]
    graph = csr_matrix((np.ones(len(tails), dtype=bool), (tails, heads)), (network.size,) * 2)
    count, labels = csgraph.connected_components(graph, connection="strong")
    entered = np.zeros(count, dtype=bool)
    entered[labels[heads][labels[tails] != labels[heads]]] = entered[labels[network.root]] = True
    return network.keep(~new | (~entered[labels[network.heads]] & (entered.sum() == count - 1)))


def penalised(network: Network, margin: int = 1) -> tuple[Network, int]:
    """With one weight for all the root's arcs, and that weight.

    A tree with two of them outweighs any tree with one by at least `margin`.
    """
    new, weights = network.tails == network.root, network.weights
    least, most = (int(end(weights[~new], initial=0)) for end in (np.min, np.max))
    penalty = most + network.size * (most - least) + margin
    return network.weighted(
        integers(np.where(new, np.array(penalty, dtype=object), weights))
    ), penalty
