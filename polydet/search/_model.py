"""The model and the state of a search, as the plain arrays that kernels see."""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.networks._bridges import workspace

NONE = -1
HUGE = 2**61  # Above every cost, bound and depth.

MAX_LOAD = 2**20

# The numbers in `State.cells`.
DEPTH, PHASE, NODES, WORK = range(4)
CUTOFF, FLOOR = 4, 5  # Only trees whose cost lies between these are of interest.
BOUND = 6  # On the cost of any tree at the current node.
VARIABLE, VALUE = 7, 8  # The next decision; see `_engine.py`.
OFFERED = 9  # The cost of `State.tree`, or HUGE if there is none to look at.
SPARE = 10  # The work that local search may still take.
TIED = 11  # Python looks at each node whose bound is at least this.


class Model(NamedTuple):
    size: int
    tails: Indices
    heads: Indices
    costs: Indices  # Not negative.
    unit: int  # Every cost is a multiple. It is large, so that multipliers can be integers too.
    degrees: Indices  # The limit at each vertex.
    diameter: int  # Or NONE.
    depth: int  # The most edges between a vertex and the top, or NONE.
    top: int
    root: int  # Or NONE. With a root, every other vertex is the head of one edge in the tree.
    required: Indices
    loads: Indices  # A row of further weights for each budget, rounded down to at most MAX_LOAD, …
    budgets: Indices  # … and the most that a tree's add up to.
    heaviest_load: int  # Or 1.


def typical_excesses(model: Model) -> Floats:
    """Estimate by how much a tree misses each budget, which scales that one's multiplier."""
    return 1 + model.loads.std(axis=1) * model.size**0.5 / 2


class State(NamedTuple):
    cells: Indices
    states: Array  # FREE, IN or OUT for each edge.
    levels: Indices  # The depth at which each edge was decided, once its node has branched.
    tree: Indices  # The edges of a tree for Python to check.
    counts: Indices  # Rows of scratch space, as long as there are vertices.
    work: Indices  # For `propagate`.

    @staticmethod
    def of(model: Model) -> "State":
        n = model.size
        m = len(model.tails)
        return State(
            np.zeros(12, np.int64),
            np.zeros(m, np.int8),
            np.full(m, HUGE),
            np.empty(n - 1, np.int64),
            np.empty((6, n + 1), np.int64),
            workspace(n, m),
        )
