"""Arborescences that have as few arcs from the root as possible.

A root with one child has one such arc. A tree with any root hangs from a new root by one arc, and a
forest by one in each component. These arcs are made so heavy that trees with more of them weigh
more than all that have so few.
"""

import numpy as np

from polydet.base._arrays import Array, integers
from polydet.networks._network import Network


def with_new_arcs(network: Network, first_id: int) -> Network:
    """Add an arc from the root, which has none yet, to every other vertex."""
    heads = np.delete(np.arange(network.size), network.root or 0)
    return Network(
        network.size,
        np.append(network.tails, np.full_like(heads, network.root)),
        np.append(network.heads, heads),
        np.append(network.weights, np.zeros_like(heads)),
        np.append(network.ids, first_id + np.arange(len(heads))),
        network.root,
    )


def with_useful_root_arcs(network: Network, quota: int) -> Network:
    """Keep the root's arcs that can be in a tree with only `quota` of them.

    Every strong component that no other enters needs an arc from the root. So if there are `quota`
    of those, no other vertex can have one, and if there are more, there is no such tree.
    """
    from scipy.sparse import csgraph, csr_matrix

    from_root = are_root_arcs(network)
    tails, heads = network.tails[~from_root], network.heads[~from_root]
    graph = csr_matrix((np.ones(len(tails), dtype=bool), (tails, heads)), (network.size,) * 2)
    count, labels = csgraph.connected_components(graph, connection="strong")
    is_source = np.ones(count, dtype=bool)
    is_source[labels[heads][labels[tails] != labels[heads]]] = False
    is_source[labels[network.root]] = False
    is_useful = is_source[labels[network.heads]] & (is_source.sum() == quota)
    return network.keep(~from_root | is_useful)


def are_root_arcs(network: Network) -> Array:
    return network.tails == network.root


def penalised(network: Network, margin: int = 1) -> tuple[Network, int]:
    """Add a penalty to the weight of each arc from the root, and return that too.

    One more of those arcs then makes a tree heavier by at least `margin`, whatever its other arcs.
    """
    weights = network.weights
    least, most = int(weights.min(initial=0)), int(weights.max(initial=0))
    penalty = most + network.size * (most - least) + margin
    raised = weights + are_root_arcs(network) * np.array(penalty, dtype=object)
    return network.weighted(integers(raised)), penalty
