"""Compiled depth-first branch and bound, which returns whenever Python has work to do.

A decision gives a variable the value IN or OUT, and its second branch the other value. Variables
below the number of edges m are edges. Variable m + h·n + v says that vertex v has depth at most h.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Indices
from polydet.networks._states import FREE, IN, OUT
from polydet.search._constraints import Paths, fixpoint
from polydet.search._density_branching import DensityState, choose_by_density
from polydet.search._exchange import exchange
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
    SPARE,
    TIED,
    VALUE,
    VARIABLE,
    WORK,
    Model,
    State,
)
from polydet.search._relaxation import (
    Relaxation,
    ascend,
    filter_by_cost,
    grow,
    list_edges,
    offer,
    price,
    reaches_all,
    reprice,
    span,
    start_of,
)
from polydet.search.diameter._layered import height_of
from polydet.search.diameter._one_centre import Layers, restrict, tighten
from polydet.simd._jit import kernel, routine

EVALUATE, BRANCH, BACKTRACK, DONE = range(4)

# Stands for a variable when filtering has decided the last edges. The node is then evaluated again,
# since Python may reject a cheaper tree that was offered meanwhile.
_AGAIN = -2

# Subgradient steps, and the steps without progress after which the step size halves: at the root
# node, and below it.
_ROOT_ROUNDS, _ROOT_PATIENCE, _ROUNDS, _PATIENCE = 600, 15, 40, 4

# Each node earns local search so much work for each edge.
_SPARE_SHARE = 5


class Frame(NamedTuple):
    """The decisions on the way to the current node, by depth."""

    variables: Indices
    values: Indices  # Of the second branch, or FREE once that is under way.
    bounds: Indices  # Of the node that branched.
    multipliers: Indices

    @staticmethod
    def of(model: Model) -> "Frame":
        depth = len(model.tails) + model.size * (height_of(model) + 1) + 1
        variables, values, bounds = np.empty((3, depth), np.int64)
        return Frame(
            variables,
            values,
            bounds,
            np.empty((min(depth, 1024), model.size + len(model.budgets)), np.int64),
        )


@kernel
def search(
    model: Model,
    state: State,
    frame: Frame,
    paths: Paths,
    relaxation: Relaxation,
    layers: Layers,
    guide: DensityState | None,
    strong: bool,
    filtering: bool,
    nodes: int,
    work: int,
) -> None:
    """Go on until a tree is offered, `nodes` or `work` is reached, or all is done."""
    cells = state.cells
    while cells[PHASE] != DONE:
        if cells[PHASE] == BACKTRACK:
            _backtrack(model, state, frame, relaxation, layers)
        elif cells[PHASE] == BRANCH:
            _branch(model, state, frame, relaxation, layers)
        else:
            if cells[NODES] >= nodes:
                return
            cells[NODES], cells[VARIABLE] = cells[NODES] + 1, NONE
            cells[WORK] += 20 * len(state.states)
            alive = _evaluate(model, state, paths, relaxation, layers, strong, filtering)
            if guide is not None and alive and 0 <= cells[VARIABLE] < len(state.states):
                choose_by_density(state, guide)
            cells[PHASE] = BRANCH if alive else BACKTRACK
            if cells[OFFERED] < HUGE or cells[NODES] >= nodes or cells[WORK] >= work:
                return
            if alive and cells[BOUND] >= cells[TIED]:
                return


@routine
def _branch(
    model: Model, state: State, frame: Frame, relaxation: Relaxation, layers: Layers
) -> None:
    cells = state.cells
    depth = state.cells[DEPTH]
    if cells[BOUND] > cells[CUTOFF] or cells[VARIABLE] == NONE:
        cells[PHASE] = BACKTRACK
        return
    if cells[VARIABLE] == _AGAIN:
        cells[PHASE] = EVALUATE
        return
    for edge in range(len(state.states)):
        if state.states[edge] != FREE:
            state.levels[edge] = min(state.levels[edge], depth)
    frame.variables[depth], frame.values[depth] = cells[VARIABLE], IN + OUT - cells[VALUE]
    frame.bounds[depth] = cells[BOUND]
    for v in range(frame.multipliers.shape[1]):
        frame.multipliers[depth % len(frame.multipliers), v] = relaxation.multipliers[0, v]
    _decide(model, state, layers, depth, cells[VARIABLE], cells[VALUE])


@routine
def _backtrack(
    model: Model, state: State, frame: Frame, relaxation: Relaxation, layers: Layers
) -> None:
    cells = state.cells
    depth = state.cells[DEPTH] - 1
    while depth >= 0 and (frame.values[depth] == FREE or frame.bounds[depth] > cells[CUTOFF]):
        depth -= 1
    if depth < 0:
        cells[PHASE] = DONE
        return
    for edge in range(len(state.states)):
        if state.levels[edge] > depth:
            state.states[edge], state.levels[edge] = FREE, HUGE
    for arc in range(len(layers.removed_at)):
        layers.removed_at[arc] = HUGE if layers.removed_at[arc] > depth else layers.removed_at[arc]
    for v in range(frame.multipliers.shape[1]):
        relaxation.multipliers[0, v] = frame.multipliers[depth % len(frame.multipliers), v]
    value, frame.values[depth], cells[BOUND] = frame.values[depth], FREE, frame.bounds[depth]
    _decide(model, state, layers, depth, frame.variables[depth], value)


@routine
def _decide(
    model: Model, state: State, layers: Layers, depth: int, variable: int, value: int
) -> None:
    state.cells[DEPTH], state.cells[PHASE] = depth + 1, EVALUATE
    if variable < len(state.states):
        state.states[variable] = value
    else:
        h, v = divmod(variable - len(state.states), model.size)
        restrict(model, state, layers, v, 0 if value == IN else h + 1, h if value == IN else HUGE)


@routine
def _evaluate(
    model: Model,
    state: State,
    paths: Paths,
    relaxation: Relaxation,
    layers: Layers,
    strong: bool,
    filtering: bool,
) -> bool:
    """Propagate and bound, and propose a decision. False if no tree of interest is left."""
    cells = state.cells
    chosen = 0
    free = 0
    if not fixpoint(model, state, paths, filtering, strong):
        return False
    list_edges(model, state, relaxation)
    if model.depth != NONE and not reaches_all(model, state, relaxation):
        return False
    reprice(model, state, relaxation)
    if cells[FLOOR] > 0:  # The heaviest tree must reach the wanted total. The multipliers are 0.
        surplus = span(model, state, relaxation, -1) - cells[FLOOR]
        if surplus < 0 or surplus + cells[FLOOR] == HUGE:
            return False
    if not strong or cells[FLOOR] > 0:  # Kruskal's bound, or Edmonds'.
        total = span(model, state, relaxation, 1)
        cells[BOUND] = max(cells[BOUND], total)
    else:
        root = cells[DEPTH] == 0 and layers.centre[0] == NONE
        rounds, patience = (_ROOT_ROUNDS, _ROOT_PATIENCE) if root else (_ROUNDS, _PATIENCE)
        total = ascend(model, state, relaxation, rounds, patience)
    for edge in range(len(state.states)):
        chosen += state.states[edge] == IN
        free += state.states[edge] == FREE
    for edge in relaxation.parents:
        chosen -= edge != NONE and state.states[edge] == IN
    if total > cells[CUTOFF] or chosen:  # A chosen edge that is not in the tree closes a cycle.
        return False
    if not free:
        offer(model, state, relaxation.parents)
        return True
    if strong:
        _offer_trees(model, state, relaxation, layers)
        span(model, state, relaxation, 1)
        filter_by_cost(model, state, relaxation, cells[CUTOFF] - total)
        if layers.centre[0] != NONE and not tighten(model, state, relaxation, layers):
            return False
    if cells[VARIABLE] == NONE:
        _choose_edge(model, state, relaxation, strong)
    if cells[VARIABLE] == NONE:
        cells[VARIABLE] = _AGAIN
    return True


@routine
def _offer_trees(model: Model, state: State, relaxation: Relaxation, layers: Layers) -> None:
    offer(model, state, relaxation.parents)
    cells = state.cells
    is_flat = model.diameter == NONE and model.depth == NONE and not cells[FLOOR]
    if is_flat and cells[SPARE] >= 0 and cells[BOUND] <= min(cells[CUTOFF], cells[OFFERED] - 1):
        exchange(model, state, relaxation)
    cells[SPARE] += _SPARE_SHARE * len(state.states)
    origin = start_of(model, cells[WORK] % 1009)
    origin = layers.centre[0] if model.root == NONE != layers.centre[0] else origin
    if grow(model, state, relaxation, origin, 1, True) < HUGE:
        offer(model, state, relaxation.parents)


@routine
def _choose_edge(model: Model, state: State, relaxation: Relaxation, strong: bool) -> None:
    """The lightest free edge. If `strong`, one of the tree where that most exceeds a limit."""
    cells = state.cells
    best = (-HUGE, -HUGE)
    for edge in range(len(state.states)):
        if state.states[edge] == FREE:
            u = model.tails[edge]
            v = model.heads[edge]
            rank = (-HUGE, -model.costs[edge])
            if strong and (relaxation.parents[u] == edge or relaxation.parents[v] == edge):
                excess = relaxation.degrees[u] - model.degrees[u]
                excess = max(excess, relaxation.degrees[v] - model.degrees[v])
                rank = (max(excess, 0), price(model, relaxation, edge))
            if rank > best:
                best, cells[VARIABLE] = rank, edge
    cells[VALUE] = OUT if best[0] > 0 or (strong and cells[BOUND] < cells[FLOOR]) else IN
