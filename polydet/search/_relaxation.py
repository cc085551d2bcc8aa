"""The minimum spanning tree as a bound, with Lagrangian multipliers on degrees and budgets.

For multipliers λ ≥ 0, a tree within the limits costs at least its cost with λ(u) + λ(v) added to
each edge, less Σ λ(v)·limit(v). A budget is one more such term. Everything in a bound is an
integer, so it is exact.
"""

from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.networks._states import FREE, IN, OUT
from polydet.search._arborescence import Arborescence, edmonds
from polydet.search._model import (
    BOUND,
    CUTOFF,
    FLOOR,
    HUGE,
    NONE,
    OFFERED,
    WORK,
    Model,
    State,
    typical_excesses,
)
from polydet.simd._jit import inline, routine

# Keeps every sum of multipliers far from overflow.
_MAX_MULTIPLIER = 2**58


class Relaxation(NamedTuple):
    starts: Indices  # The edges at vertex v that are not OUT are edges[starts[v] : starts[v + 1]].
    edges: Indices
    multipliers: Indices  # Of the vertices and then the budgets: the current, and the best so far.
    slopes: Floats
    parents: Indices  # The edge to each vertex's parent, in the tree last grown.
    depths: Indices
    degrees: Indices
    keys: Indices
    costs: Indices  # Of each edge that is not OUT, with the budgets' multipliers.
    sizes: Floats  # Of a typical excess over each budget.
    excesses: Indices  # Scratch space for each budget.
    arcs: Arborescence

    @staticmethod
    def of(model: Model) -> "Relaxation":
        n = model.size
        m = len(model.tails)
        count = n + len(model.budgets)
        parents, depths, degrees, keys = np.zeros((4, n), np.int64)
        return Relaxation(
            starts=np.empty(n + 1, np.int64),
            edges=np.empty(2 * m, np.int64),
            multipliers=np.zeros((2, count), np.int64),
            slopes=np.zeros(count),
            parents=parents,
            depths=depths,
            degrees=degrees,
            keys=keys,
            costs=model.costs.copy(),
            sizes=typical_excesses(model),
            excesses=np.zeros(len(model.budgets), np.int64),
            arcs=Arborescence.of(model),
        )


@inline
def other_end(model: Model, edge: int, vertex: int) -> int:
    return model.tails[edge] + model.heads[edge] - vertex


@inline
def price(model: Model, relaxation: Relaxation, edge: int) -> int:
    multipliers = relaxation.multipliers
    return (
        relaxation.costs[edge]
        + multipliers[0, model.tails[edge]]
        + multipliers[0, model.heads[edge]]
    )


@inline
def start_of(model: Model, turn: int) -> int:
    """Return the vertex from which to grow a tree within the limits."""
    fixed = max(model.root, model.top)
    return turn % model.size if fixed == NONE else fixed


@routine
def rebate(model: Model, relaxation: Relaxation) -> int:
    total = 0
    for v in range(model.size):
        total += relaxation.multipliers[0, v] * model.degrees[v]
    for k in range(len(model.budgets)):
        total += relaxation.multipliers[0, model.size + k] * model.budgets[k]
    return total


@routine
def reprice(model: Model, state: State, relaxation: Relaxation) -> None:
    """Bring `costs` up to date."""
    for edge in range(len(model.tails) if len(model.budgets) else 0):
        extra = 0
        for k in range(len(model.budgets)):
            extra += relaxation.multipliers[0, model.size + k] * model.loads[k, edge]
        relaxation.costs[edge] = model.costs[edge] + extra
    state.cells[WORK] += model.loads.size


@routine
def span(model: Model, state: State, relaxation: Relaxation, sign: int) -> int:
    """The tree or arborescence that is cheapest at `sign` times the prices. Its price, or HUGE."""
    if model.root == NONE:
        return grow(model, state, relaxation, 0, sign, False)
    arcs = relaxation.arcs
    parents = relaxation.parents
    count = 0
    total = 0
    for edge in range(len(model.tails)):
        if state.states[edge] != OUT:
            arcs.open[count] = edge
            arcs.reduced[edge] = sign * price(model, relaxation, edge)
            count += 1
    if not edmonds(model, state, arcs, count, parents):
        return HUGE
    for v in range(model.size):
        relaxation.degrees[v] = v != model.root
    for edge in parents:
        if edge != NONE:
            relaxation.degrees[model.tails[edge]] += 1
            total += price(model, relaxation, edge)
    return total


@routine
def list_edges(model: Model, state: State, relaxation: Relaxation) -> None:
    starts = relaxation.starts
    for v in range(model.size + 1):
        starts[v] = 0
    for edge in range(len(model.tails)):
        starts[model.tails[edge]] += state.states[edge] != OUT
        starts[model.heads[edge]] += state.states[edge] != OUT
    for v in range(model.size):
        starts[v + 1] += starts[v]
    for edge in range(len(model.tails)):
        if state.states[edge] != OUT:
            for v in (model.tails[edge], model.heads[edge]):
                starts[v] -= 1
                relaxation.edges[starts[v]] = edge


@routine
def grow(
    model: Model, state: State, relaxation: Relaxation, origin: int, sign: int, limited: bool
) -> int:
    """Prim's tree for `sign` times the prices, with chosen edges first. Its price, or HUGE.

    If `limited`, it greedily keeps to the limits on degree, direction, and depth below `origin`.
    """
    starts, edges, _, _, parents, depths, degrees, keys, _, _, _, _ = relaxation
    n = model.size
    waiting = state.counts[3]
    total = 0
    deepest = model.diameter // 2 if limited and model.diameter != NONE else n
    deepest = min(deepest, model.depth) if limited and model.depth != NONE else deepest
    for v in range(n):
        waiting[v], parents[v], depths[v], degrees[v], keys[v] = v, NONE, NONE, 0, HUGE
    keys[origin], depths[origin] = -HUGE, 0
    state.cells[WORK] += n * n // 2 + starts[n]
    for left in range(n, 0, -1):
        best = 0
        for k in range(1, left):
            best = k if keys[waiting[k]] < keys[waiting[best]] else best
        v, waiting[best] = waiting[best], waiting[left - 1]
        if keys[v] == HUGE:
            return HUGE
        u = v if v == origin else other_end(model, parents[v], v)
        if u != v:
            depths[v], degrees[v], degrees[u] = depths[u] + 1, 1, degrees[u] + 1
            total += price(model, relaxation, parents[v])
        for edge in edges[starts[v] : starts[v + 1]]:
            _relax(model, state, relaxation, edge, v, sign, limited, deepest)
        # Vertices whose cheapest edge leads to u need another.
        if limited and degrees[u] == model.degrees[u]:
            for x in waiting[: left - 1]:
                if parents[x] != NONE and other_end(model, parents[x], x) == u:
                    keys[x], parents[x] = HUGE, NONE
                    for edge in edges[starts[x] : starts[x + 1]]:
                        y = other_end(model, edge, x)
                        _relax(model, state, relaxation, edge, y, sign, limited, deepest)
    return total


@inline
def _relax(
    model: Model,
    state: State,
    relaxation: Relaxation,
    edge: int,
    v: int,
    sign: int,
    limited: bool,
    deepest: int,
) -> None:
    x = other_end(model, edge, v)
    depths = relaxation.depths
    if depths[x] != NONE or depths[v] == NONE:
        return
    if limited and (
        relaxation.degrees[v] >= model.degrees[v]
        or depths[v] >= deepest
        or (model.root != NONE and model.tails[edge] != v)
    ):
        return
    key = -HUGE if state.states[edge] == IN else sign * price(model, relaxation, edge)
    if key < relaxation.keys[x]:
        relaxation.keys[x], relaxation.parents[x] = key, edge


@routine
def load_of(model: Model, parents: Indices, budget: int) -> int:
    total = 0
    for edge in parents:
        total += model.loads[budget, edge] if edge != NONE else 0
    return total


@routine
def offer(model: Model, state: State, parents: Indices) -> None:
    """Hand a spanning tree to Python, if it is of interest and keeps to the limits."""
    cells = state.cells
    n = model.size
    cost = 0
    for edge in parents:
        cost += model.costs[edge] if edge != NONE else 0
    if not cells[FLOOR] <= cost <= min(cells[CUTOFF], cells[OFFERED] - 1):
        return
    for edge in model.required:
        if parents[model.tails[edge]] != edge and parents[model.heads[edge]] != edge:
            return
    for k in range(len(model.budgets)):
        if load_of(model, parents, k) > model.budgets[k]:
            return
    degrees, entered, heights = state.counts[3], state.counts[4], state.counts[5]
    for v in range(n):
        degrees[v], entered[v], heights[v] = 0, v == model.root, 0
    for edge in parents:
        if edge != NONE:
            degrees[model.tails[edge]] += 1
            degrees[model.heads[edge]] += 1
            entered[model.heads[edge]] += model.root != NONE
    for v in range(n):
        if degrees[v] > model.degrees[v] or entered[v] > 1:
            return
    for leaf in range(n if model.diameter != NONE else 0):  # Peel the leaves, keeping heights.
        v = leaf
        while degrees[v] == 1 and parents[v] != NONE:
            u = other_end(model, parents[v], v)
            if heights[u] + heights[v] + 1 > model.diameter:
                return
            heights[u], degrees[v], degrees[u] = max(heights[u], heights[v] + 1), 0, degrees[u] - 1
            v = u
    if model.depth != NONE and _is_too_deep(model, parents, heights):
        return
    count, cells[OFFERED] = 0, cost
    for edge in parents:
        if edge != NONE:
            state.tree[count], count = edge, count + 1


@routine
def _is_too_deep(model: Model, parents: Indices, depths: Indices) -> bool:
    """The tree may hang from any vertex. Depths are measured from the top."""
    for v in range(model.size):
        depths[v] = NONE
    v, depths[model.top] = model.top, 0
    while parents[v] != NONE:
        u = other_end(model, parents[v], v)
        depths[u], v = depths[v] + 1, u
    return complete_depths(model, parents, depths) > model.depth


@routine
def complete_depths(model: Model, parents: Indices, depths: Indices) -> int:
    """Give each vertex whose depth is NONE one more than its parent's. Return the greatest."""
    greatest = 0
    for start in range(model.size):
        known = start
        steps = 0
        while depths[known] == NONE:
            known = other_end(model, parents[known], known)
            steps += 1
        greatest = max(greatest, depths[known] + steps)
        v = start
        while steps:
            depths[v] = depths[known] + steps
            v = other_end(model, parents[v], v)
            steps -= 1
    return greatest


@routine
def reaches_all(model: Model, state: State, relaxation: Relaxation) -> bool:
    """Whether the listed edges lead from the top to every vertex, within the limit on the depth."""
    depths = state.counts[3]
    queue = state.counts[4]
    count = 1
    for v in range(model.size):
        depths[v] = NONE
    queue[0], depths[model.top] = model.top, 0
    for at in range(model.size):
        if at == count:
            return False
        v = queue[at]
        for edge in relaxation.edges[relaxation.starts[v] : relaxation.starts[v + 1]]:
            u = other_end(model, edge, v)
            is_forwards = model.root == NONE or model.tails[edge] == v
            if depths[u] == NONE and is_forwards and depths[v] < model.depth:
                depths[u], queue[count] = depths[v] + 1, u
                count += 1
    return True


@routine
def ascend(model: Model, state: State, relaxation: Relaxation, rounds: int, patience: int) -> int:
    """Subgradient ascent. Returns the best bound, and leaves its multipliers and its tree."""
    cells = state.cells
    multipliers = relaxation.multipliers
    slopes, sizes = relaxation.slopes, relaxation.sizes
    n = model.size
    best = -HUGE
    step = 1.0
    idle = 0
    deadline = cells[WORK] + 2 * 10**7
    for turn in range(rounds):
        total = span(model, state, relaxation, 1)
        if total == HUGE:
            return HUGE
        bound = total - rebate(model, relaxation)
        norm = 0.0
        offer(model, state, relaxation.parents)
        idle += 1
        if bound > best:
            best = bound
            idle = 0
            for v in range(len(slopes)):
                multipliers[1, v] = multipliers[0, v]
        elif idle >= patience:
            step = step / 2
            idle = 0
        settled = True
        for v in range(len(slopes)):
            if v < n:
                excess = float(relaxation.degrees[v] - model.degrees[v])
            else:
                load = load_of(model, relaxation.parents, v - n)
                excess = (load - model.budgets[v - n]) / sizes[v - n]
            excess = excess if multipliers[0, v] else max(excess, 0.0)
            slopes[v] = 0.7 * excess + 0.3 * slopes[v] * (turn > 0)
            norm = norm + slopes[v] * slopes[v]
            settled = settled and excess == 0
        goal = min(cells[CUTOFF], cells[OFFERED] - model.unit)
        if settled or best > goal or step < 1e-3 or cells[WORK] > deadline:
            break
        origin = start_of(model, turn)
        if turn % 8 == 0 and grow(model, state, relaxation, origin, 1, True) < HUGE:
            offer(model, state, relaxation.parents)
        stride = step * (min(goal, best + abs(best) // 8) + model.unit - bound) / (norm + 1e-9)
        for v in range(len(slopes)):
            scale = 1.0 if v < n else 1 / sizes[v - n]
            most = _MAX_MULTIPLIER // (n * (n if v < n else model.heaviest_load * len(sizes)))
            moved = multipliers[0, v] + scale * stride * slopes[v]
            multipliers[0, v] = int(min(max(moved + 0.5, 0), most))
        reprice(model, state, relaxation)
    for v in range(len(slopes)):
        multipliers[0, v] = multipliers[1, v]
    reprice(model, state, relaxation)
    span(model, state, relaxation, 1)
    cells[BOUND] = max(cells[BOUND], best)
    return best


@routine
def filter_by_cost(model: Model, state: State, relaxation: Relaxation, slack: int) -> None:
    """Reduced-cost fixing: decide the edges whose exchange would cost more than `slack`."""
    if model.root != NONE:
        for edge in range(len(model.tails)):
            if state.states[edge] == FREE and relaxation.arcs.reduced[edge] > slack:
                state.states[edge] = OUT
        return
    parents = relaxation.parents
    depths = relaxation.depths
    spares = state.counts[3]
    for v in range(model.size):
        spares[v] = HUGE
    for edge in range(len(model.tails)):
        u, v = model.tails[edge], model.heads[edge]
        if state.states[edge] == FREE and parents[u] != edge and parents[v] != edge:
            own = price(model, relaxation, edge)
            heaviest = -HUGE
            while u != v:
                u, v = (u, v) if depths[u] >= depths[v] else (v, u)
                if state.states[parents[u]] == FREE:
                    heaviest = max(heaviest, price(model, relaxation, parents[u]))
                    spares[u] = min(spares[u], own)
                u = other_end(model, parents[u], u)
            if own - heaviest > slack:
                state.states[edge] = OUT
    for v in range(model.size):
        edge = parents[v]
        if (
            edge != NONE
            and state.states[edge] == FREE
            and spares[v] - price(model, relaxation, edge) > slack
        ):
            state.states[edge] = IN
