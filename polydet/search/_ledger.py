"""What the threads of a search share: the problem in the kernels' units, and the incumbent."""

import threading
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Indices, Integers
from polydet.base._errors import SelfCheckError
from polydet.networks._spanning import least_weight
from polydet.search._model import HUGE, MAX_LOAD, NONE, Model
from polydet.search._task import Task
from polydet.search._units import Units


class Part(NamedTuple):
    """A subproblem, in which no tree costs less than `bound`."""

    bound: int
    node: Any  # A tuple of arrays.


class Ledger:
    """The account of a task whose network has a tree, two or more vertices, and all included edges.

    Attributes:
        floor, cutoff: Only trees whose cost lies between these are of interest.
        tied: A tree of this cost or more may tie with the incumbent, though rounding hides that.
        incumbent: The weight and the edges of the best tree so far.
        least: No tree of interest weighs less.
        work: What the search has done, in units of a few nanoseconds. Heuristics are not counted.
    """

    def __init__(self, task: Task, node_limit: int) -> None:
        network = task.network
        self.task = task
        self.nodes = 0
        self.node_limit = node_limit
        self.work = 0
        self.incumbent: tuple[int, list[int]] | None = None
        self._lock = threading.Lock()
        self._units = Units.of(network.weights, network.size - 1)
        self.model = _model_of(task, self._units)
        self.tied = HUGE
        self.floor = 0
        self.cutoff = (network.size - 1) * int(self.model.costs.max())
        self.least = least_weight(network, network.weights) if task.total is None else task.total
        if task.below is not None:
            self._want_at_most(task.below - 1)
        if task.total is not None:
            self._want_at_most(task.total)
            self.floor = self._units.least_cost(task.total)

    def offer(self, edges: list[int]) -> bool:
        """Check a tree of the model, and say whether it is the best so far."""
        tree = sorted(self.task.network.ids[edges].tolist())
        if self.incumbent and self.task.weight(tree) >= self.incumbent[0]:
            return False
        if not self.task.allows(tree):
            raise SelfCheckError("the search found a tree that breaks a limit; please report this")
        return self.consider(tree)

    def consider(self, tree: list[int]) -> bool:
        """Keep a tree that the task allows, if it is the best so far, and say whether it is."""
        weight = self.task.weight(tree)
        with self._lock:
            if (self.incumbent and weight >= self.incumbent[0]) or not self.task.wants(tree):
                return False
            self.incumbent = weight, tree
            self._want_at_most(weight - 1)
            if self._units.dropped:
                self.tied = self._units.least_cost(weight)
        return True

    def _want_at_most(self, weight: int) -> None:
        self.cutoff = (
            min(self.cutoff, self._units.most_cost(weight)) if weight >= self.least else -1
        )

    def is_open(self, bound: int) -> bool:
        return max(bound, self.floor) <= self.cutoff

    def weight_at(self, cost: int) -> int:
        """Return the least weight of a tree that costs so much."""
        return max(self.least, self._units.least_weight(cost))


def _model_of(task: Task, units: Units) -> Model:
    network = task.network
    edges = network.size - 1
    budgets = [_rounded(loads[network.ids], most, edges) for loads, most in task.budgets]
    loads = np.array([own for own, _ in budgets], np.int64).reshape(-1, len(network.ids))
    has_depth = task.depth is not None and task.depth < edges
    longest = min(edges, 2 * task.depth) if task.depth is not None else edges
    has_diameter = task.diameter is not None and task.diameter < longest
    return Model(
        size=network.size,
        tails=network.tails.copy(),
        heads=network.heads.copy(),
        costs=units.costs(network.weights),
        unit=units.unit,
        degrees=task.degrees,
        diameter=int(task.diameter or 0) if has_diameter else NONE,
        depth=int(task.depth or 0) if has_depth else NONE,
        top=task.top if has_depth else NONE,
        root=NONE if network.root is None else network.root,
        required=np.searchsorted(network.ids, task.included),
        loads=loads,
        budgets=np.array([most for _, most in budgets], np.int64),
        heaviest_load=int(loads.max(initial=1)),
    )


def _rounded(loads: Integers, most: int, edges: int) -> tuple[Indices, int]:
    """Scale loads to 0..MAX_LOAD. Every tree within the budget stays within the scaled one."""
    least = int(loads.min())
    room = most - edges * least
    if room < 0:
        return np.zeros(len(loads), np.int64), -1
    above = loads - least
    top = min(int(above.max()), room + 1)  # Any greater load breaks the budget just as well.
    fitting = above[above < top + (top <= room)]
    step = (int(np.gcd.reduce(fitting)) if len(fitting) else 0) or 1
    step *= 1 + top // (step * MAX_LOAD)
    scaled = np.where(above > room, min(room // step + 1, MAX_LOAD), above // step)
    return scaled.astype(np.int64), min(room // step, edges * MAX_LOAD)
