"""The trees that have some edges and lack others, as all trees of a smaller network."""

from typing import Any

import numpy as np

from polydet.networks._forest import components
from polydet.networks._network import Network


def conditioned(network: Network, included: Any, excluded: Any) -> Network | None:
    """Contract some edges and delete others. Return None if no tree has all of the former."""
    if not len(included) and not len(excluded):
        return network.usable()
    kept = np.ones(len(network.tails), dtype=bool)
    kept[excluded] = False
    chosen = network.keep(included)
    size, labels = components(network.size, chosen.tails, chosen.heads)
    if size != network.size - len(included):
        return None
    if network.root is not None:
        parents = np.bincount(np.append(chosen.heads, network.root), minlength=network.size)
        if parents.max() > 1:
            return None
        kept &= parents[network.heads] == 0
    return network.keep(kept).merged(size, labels)
