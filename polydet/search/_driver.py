"""The Python side of the search: exact weights, centres, limits, and users' callbacks."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._errors import InputError, SelfCheckError
from polydet.graphs._problem import edge_number
from polydet.graphs._spanning import least_weight
from polydet.graphs._states import FREE, IN, OUT
from polydet.rings._numbers import ratio
from polydet.runtime._progress import deadline
from polydet.search import _engine
from polydet.search._constraints import Paths
from polydet.search._density_branching import DensityState
from polydet.search._engine import BACKTRACK, BRANCH, DONE, EVALUATE, Frame
from polydet.search._layers import Layers
from polydet.search._model import (
    BOUND,
    CUTOFF,
    DEPTH,
    FLOOR,
    HUGE,
    NODES,
    NONE,
    OFFERED,
    PHASE,
    UNIT,
    VALUE,
    VARIABLE,
    WORK,
    Model,
    State,
)
from polydet.search._node import Chooser, SearchNode, Solution, satisfies
from polydet.search._relaxation import Relaxation
from polydet.search._task import Task
from polydet.trees._damping import Decay

# Units of work between two checks of the clock: some hundredths of a second.
_SLICE = 10**7


# The kernel sees weights rounded down so that a tree's stays below this. Bounds remain valid.
_MAX_TREE = 2**36


@dataclass(frozen=True)
class Strategy:
    strong: bool  # The default solver's bounds, filtering and heuristics.
    filtering: bool  # Of the edges with density 0 or 1.
    damping: Fraction | None  # Branch on the highest density with this damping.
    chooser: Chooser | None
    time_limit: float
    node_limit: int
    progress: Callable[[Solution], None] | None


class _Stopped(Exception):
    """A limit was reached."""


class Driver:
    """For a task whose network has a tree, at least two vertices, and all included edges."""

    def __init__(self, task: Task, strategy: Strategy) -> None:
        self._task, self._strategy, network = task, strategy, task.network
        n, self._least = network.size, int(network.weights.min())
        self._offset, differences = (n - 1) * self._least, network.weights - self._least
        step = int(np.gcd.reduce(differences)) or 1
        self._unit = step * (1 + n * int(differences.max()) // (step * _MAX_TREE))
        self._rounding = 0 if self._unit == step else (n - 1) * (self._unit - 1)
        self._model = model = Model(
            n,
            network.tails.copy(),
            network.heads.copy(),
            (differences // self._unit).astype(np.int64) * UNIT,
            task.degrees,
            NONE if task.diameter is None or task.diameter >= n - 1 else task.diameter,
            NONE if network.root is None else network.root,
            np.searchsorted(network.ids, task.included),
        )
        self._state = State.of(model)
        self._layers = Layers.of(model, strategy.strong and task.total is None)
        self._frame, self._relaxation = Frame.of(model, self._layers), Relaxation.of(model)
        self._paths, self._guide = Paths.of(model), None
        if strategy.damping:
            self._guide = DensityState.of(
                replace(network, root=None), Decay.of(strategy.damping, task.scale)
            )
        self._incumbent: tuple[int, list[int]] | None = None
        self._floor = (
            task.total if task.total is not None else least_weight(network, network.weights)
        )
        self._elsewhere = 0  # A bound on the cost in all other subproblems.
        self._searching = False
        cells = self._state.cells
        cells[OFFERED], cells[CUTOFF], cells[PHASE] = HUGE, (n - 1) * model.costs.max(), DONE
        if task.total is not None:
            self._lower_cutoff(task.total)
            cells[FLOOR] = UNIT * min(
                max(-((self._offset + self._rounding - task.total) // self._unit), 0), 2 * _MAX_TREE
            )
        self._step(0)  # Compiles, before the clock starts.
        self._start = self._reported = time.monotonic()

    def run(self, first_trees: Callable[[], list[list[int]] | None]) -> Solution:
        """`first_trees` gives trees to try, or None if it has proved that there are none."""
        try:
            self._check_limits()
            trees: list[list[int]] | None = []
            with deadline(self._strategy.time_limit / 2):
                trees = first_trees()
            if trees is not None:
                for tree in filter(self._task.allows, trees):
                    self._consider(tree)
                with deadline(self._strategy.time_limit - time.monotonic() + self._start):
                    self._search_all()
                    trees = None
            if trees is None:
                self._elsewhere, self._searching = HUGE, False
        except _Stopped:
            pass
        except KeyboardInterrupt:
            return replace(self._solution(), interrupted=True)
        return self._solution()

    def _search_all(self) -> None:
        """For a diameter: bound the root node, then every centre, and search the best centres
        first.
        """
        model, cells = self._model, self._state.cells
        states, bound = np.zeros_like(self._state.states), 0
        states[model.required] = IN
        if not len(self._layers.edges):
            self._search(states, (NONE, NONE, NONE), bound, HUGE)
            return
        if (bound := self._search(states, (NONE, NONE, NONE), bound, bound, probing=True)) == HUGE:
            return
        states, multipliers = self._state.states.copy(), self._relaxation.multipliers.copy()
        centres = [(v, v, NONE) for v in range(model.size)]
        if model.diameter % 2:
            edges = np.flatnonzero(states != OUT)
            edges = edges[np.argsort(model.costs[edges], kind="stable")]
            centres = list(
                zip(
                    model.tails[edges].tolist(),
                    model.heads[edges].tolist(),
                    edges.tolist(),
                    strict=True,
                )
            )
        ranked = []
        for centre in centres:
            self._relaxation.multipliers[:] = multipliers
            ranked.append((self._search(states, centre, bound, bound, probing=True), centre))
        ranked.sort()
        for (own, centre), (following, _) in zip(ranked, [*ranked[1:], (HUGE, None)], strict=True):
            if own <= cells[CUTOFF]:
                self._relaxation.multipliers[:] = multipliers
                self._search(states, centre, own, following)

    def _search(
        self,
        states: np.ndarray,
        centre: tuple[int, int, int],
        bound: int,
        elsewhere: int,
        probing: bool = False,
    ) -> int:
        """Search one subproblem. If `probing`, only return the bound of its root, or HUGE."""
        state, cells, strategy = self._state, self._state.cells, self._strategy
        self._searching, self._elsewhere = False, min(bound, elsewhere)
        state.states[:], state.levels[:], self._layers.removed_at[:] = states, HUGE, HUGE
        self._layers.centre[:] = centre
        if centre[2] != NONE:
            state.states[centre[2]] = IN
        cells[DEPTH], cells[PHASE], cells[BOUND] = 0, EVALUATE, bound
        self._searching, self._elsewhere = True, elsewhere
        stepwise = probing or self._task.constraints or strategy.chooser
        while cells[PHASE] != DONE and cells[CUTOFF] >= max(bound, cells[FLOOR]):
            self._check_limits()
            self._step(int(cells[NODES]) + 1 if stepwise else strategy.node_limit)
            if probing:
                return int(cells[BOUND]) if cells[PHASE] == BRANCH else HUGE
            if stepwise and cells[PHASE] == BRANCH:
                self._consult()
        return HUGE

    def _step(self, nodes: int) -> None:
        state, strategy = self._state, self._strategy
        _engine.search(
            self._model,
            state,
            self._frame,
            self._paths,
            self._relaxation,
            self._layers,
            self._guide,
            strategy.strong,
            strategy.filtering,
            nodes,
            int(state.cells[WORK]) + _SLICE,
        )
        self._collect()

    def _collect(self) -> None:
        if self._state.cells[OFFERED] < HUGE:
            tree = sorted(self._task.network.ids[self._state.tree].tolist())
            if not self._task.allows(tree):
                raise SelfCheckError(
                    "the search proposed a tree that breaks a limit; please report this"
                )
            self._consider(tree)
            self._state.cells[OFFERED] = HUGE

    def _consider(self, tree: list[int]) -> None:
        weight = int(self._task.whole.weights[tree].sum())
        if (self._incumbent is None or weight < self._incumbent[0]) and self._task.wants(tree):
            self._incumbent = weight, tree
            self._lower_cutoff(weight - 1 if weight > self._floor else self._offset - 1)

    def _lower_cutoff(self, weight: int) -> None:
        cells = self._state.cells
        cells[CUTOFF] = min(
            int(cells[CUTOFF]), UNIT * max((weight - self._offset) // self._unit, -1)
        )

    def _consult(self) -> None:
        """Let the user's constraints and branching see the node that is about to branch."""
        task, state, cells, ids = self._task, self._state, self._state.cells, self._task.network.ids
        if not (state.states == FREE).any():
            return
        states = np.full(len(task.whole.ids), OUT, dtype=np.int8)
        states[ids] = state.states
        if not satisfies(node := SearchNode(task.graph, states), task.constraints):
            cells[PHASE] = BACKTRACK
        elif not np.array_equal(states[ids], state.states):
            state.states[:], cells[PHASE] = states[ids], EVALUATE
        elif self._strategy.chooser and (choice := self._strategy.chooser(node)) is not None:
            if not (isinstance(choice, tuple) and len(choice) == 2):
                raise InputError(
                    "a branching must return (edge, whether to require it first), or None"
                )
            if states[edge_number(choice[0], task.graph)] != FREE:
                raise InputError(f"the branching chose edge {choice[0]}, which is not free")
            cells[VARIABLE] = np.searchsorted(ids, choice[0])
            cells[VALUE] = IN if choice[1] else OUT

    def _check_limits(self) -> None:
        now, strategy = time.monotonic(), self._strategy
        if (
            now - self._start >= strategy.time_limit
            or self._state.cells[NODES] >= strategy.node_limit
        ):
            raise _Stopped
        if strategy.progress and now - self._reported >= tuning.SEARCH_REPORT_SECONDS:
            self._reported = now
            strategy.progress(self._solution())

    def _bound(self) -> int:
        """The least cost of a tree in what is still to be searched, or HUGE."""
        cells, frame, least = self._state.cells, self._frame, self._elsewhere
        if self._searching and cells[PHASE] != DONE:
            waiting = frame.bounds[: cells[DEPTH]][frame.values[: cells[DEPTH]] != FREE]
            own = HUGE if cells[PHASE] == BACKTRACK else int(cells[BOUND])
            least = min(least, int(waiting.min(initial=own)))
        return least if least <= cells[CUTOFF] else HUGE

    def _solution(self) -> Solution:
        self._collect()  # Ctrl-C may have come before the kernel's last tree was checked.
        cost, scale = self._bound(), self._task.scale
        solution = Solution(
            status="infeasible",
            graph=self._task.graph,
            nodes=int(self._state.cells[NODES]),
            seconds=time.monotonic() - self._start,
        )
        bound = max(self._floor, self._offset + self._unit * -(-cost // UNIT))
        if self._incumbent is None:
            return (
                solution
                if cost == HUGE
                else replace(solution, status="unknown", bound=ratio(bound, scale))
            )
        weight, tree = self._incumbent
        bound = weight if cost == HUGE else min(bound, weight)
        return replace(
            solution,
            status="optimal" if bound == weight else "feasible",
            weight=ratio(weight, scale),
            bound=ratio(bound, scale),
            edges=tuple(tree),
        )
