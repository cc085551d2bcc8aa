"""What the threads of a search share: the problem in the kernels' units, and the incumbent."""

import threading
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Indices, Integers
from polydet.base._errors import SelfCheckError
from polydet.networks._spanning import least_weight
from polydet.search._model import MAX_LOAD, NONE, UNIT, Model
from polydet.search._task import Task

# The kernel sees weights rounded down so that a tree's stays below this. Bounds remain valid.
_MAX_TREE = 2**36


class Part(NamedTuple):
    """A subproblem, in which no tree costs less than `bound`."""

    bound: int
    node: Any  # A tuple of arrays.


class Ledger:
    """For a task whose network has a tree, at least two vertices, and all included edges.

    Attributes:
        floor, cutoff: Only trees whose cost lies between these are of interest.
        incumbent: The weight and the edges of the best tree so far.
    """

    def __init__(self, task: Task, node_limit: int, below: int | None = None) -> None:
        """With `below`, only trees that are lighter than that are wanted."""
        self.task, self.nodes, self.node_limit, network = task, 0, node_limit, task.network
        n, least = network.size, int(network.weights.min())
        self._offset, differences = (n - 1) * least, network.weights - least
        step = int(np.gcd.reduce(differences)) or 1
        self._unit = step * (1 + n * int(differences.max()) // (step * _MAX_TREE))
        budgets = [_rounded(loads[network.ids], most, n - 1) for loads, most in task.budgets]
        self.model = Model(
            n,
            network.tails.copy(),
            network.heads.copy(),
            (differences // self._unit).astype(np.int64) * UNIT,
            task.degrees,
            NONE if task.diameter is None or task.diameter >= n - 1 else task.diameter,
            NONE if network.root is None else network.root,
            np.searchsorted(network.ids, task.included),
            np.array([loads for loads, _ in budgets], np.int64).reshape(-1, len(differences)),
            np.array([most for _, most in budgets], np.int64),
        )
        self.incumbent: tuple[int, list[int]] | None = None
        self.floor, self.cutoff, self._lock = (
            0,
            (n - 1) * int(self.model.costs.max()),
            threading.Lock(),
        )
        self.least = least_weight(network, network.weights) if task.total is None else task.total
        if below is not None:
            self._lower_cutoff(below - 1)
        if task.total is not None:
            self._lower_cutoff(task.total)
            rounding = 0 if self._unit == step else (n - 1) * (self._unit - 1)
            steps = -((self._offset + rounding - task.total) // self._unit)
            self.floor = UNIT * min(max(steps, 0), 2 * _MAX_TREE)
        self._below = below

    def offer(self, edges: list[int]) -> bool:
        """Check a tree of the model, and say whether it is the best so far."""
        tree = sorted(self.task.network.ids[edges].tolist())
        weight = int(self.task.whole.weights[tree].sum())
        if self.incumbent and weight >= self.incumbent[0]:
            return False
        if not self.task.allows(tree):
            raise SelfCheckError(
                "the search proposed a tree that breaks a limit; please report this"
            )
        return self.consider(tree)

    def consider(self, tree: list[int]) -> bool:
        """The same for a tree of the task that it allows."""
        weight = int(self.task.whole.weights[tree].sum())
        with self._lock:
            limit = self.incumbent[0] if self.incumbent else self._below
            if better := (limit is None or weight < limit) and self.task.wants(tree):
                self.incumbent = weight, tree
                self._lower_cutoff(weight - 1 if weight > self.least else self._offset - 1)
        return better

    def _lower_cutoff(self, weight: int) -> None:
        self.cutoff = min(self.cutoff, UNIT * max((weight - self._offset) // self._unit, -1))

    def is_open(self, bound: int) -> bool:
        return max(bound, self.floor) <= self.cutoff

    def weight_at(self, cost: int) -> int:
        """The least weight of a tree that costs so much."""
        return max(self.least, self._offset + self._unit * -(-cost // UNIT))


def _rounded(loads: Integers, most: int, edges: int) -> tuple[Indices, int]:
    """From 0 to about MAX_LOAD. Every tree within the budget stays within the rounded one."""
    least = int(loads.min())
    scale = Fraction(MAX_LOAD, int(loads.max()) - least or 1)
    scale = Fraction(int(scale)) or scale
    rounded = (loads - least).astype(object) * scale.numerator // scale.denominator
    return rounded, min(max(int((most - edges * least) * scale // 1), -1), edges * MAX_LOAD)
