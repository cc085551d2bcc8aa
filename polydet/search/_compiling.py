"""Compiling the kernels for a diameter ahead, so that no time limit counts it."""

from functools import cache

import numpy as np

from polydet.graphs._graph import Graph
from polydet.networks._network import Network
from polydet.search._effort import NO_LIMIT
from polydet.search._ledger import Ledger
from polydet.search._task import Task
from polydet.search.diameter._annealer import Annealer
from polydet.search.diameter._centre import central_depths
from polydet.search.diameter._flow_bound import FlowBound
from polydet.search.diameter._layered import layered_of


@cache
def compile_kernels() -> None:
    """Run each of them on a star."""
    edges = np.arange(3)
    star = Network(4, 0 * edges, edges + 1, edges, edges)
    task = Task(Graph([(0, 1), (0, 2), (0, 3)]), star, 1, edges[:0], edges[:0], np.full(4, 4), 2)
    ledger = Ledger(task, NO_LIMIT)
    flows = FlowBound(ledger, layered_of(ledger.model, edges))
    dual = flows.first_dual(1)
    priced = flows.priced(np.ones(flows.size, bool), dual)
    central = central_depths(ledger.model)
    assert priced
    assert central
    flows.raised(priced, dual, 1)
    Annealer(ledger, *central).start()
