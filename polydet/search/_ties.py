"""Exact bounds for a node whose rounded bound cannot tell it from the incumbent.

Without them, the search would list every tree that ties with the incumbent.
"""

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.networks._conditioning import conditioned
from polydet.networks._spanning import least_weight, why_no_trees
from polydet.networks._states import IN, OUT
from polydet.search._ledger import Ledger
from polydet.search._model import HUGE, NONE
from polydet.search.diameter._one_centre import Layers


def may_improve(ledger: Ledger, states: Array, layers: Layers) -> bool:
    """Whether a node may hold a tree that is lighter than the incumbent."""
    assert ledger.incumbent
    best = ledger.incumbent[0]
    network = ledger.task.network
    if layers.centre[0] != NONE and _by_lightest_arcs(network.weights, layers) >= best:
        return False
    whole = ledger.task.whole
    chosen = network.ids[states == IN]
    rest = conditioned(whole, chosen, np.setdiff1d(whole.ids, network.ids[states != OUT]))
    if rest is None or why_no_trees(rest):
        return False
    return ledger.task.weight(chosen.tolist()) + least_weight(rest, rest.weights) < best


def _by_lightest_arcs(weights: Array, layers: Layers) -> int:
    """Give each vertex its lightest arc. Once each has one depth, that is the best tree."""
    n = len(layers.labels)
    arcs = np.flatnonzero(layers.removed_at == HUGE)
    arcs = arcs[np.argsort(weights[layers.edges[arcs]], kind="stable")]
    heads: Indices = (np.searchsorted(layers.starts, arcs, "right") - 1) % n
    edges = layers.edges[arcs[np.unique(heads, return_index=True)[1]]].tolist()
    if layers.centre[2] != NONE:
        edges.append(layers.centre[2])
    return sum(weights[edges].tolist())
