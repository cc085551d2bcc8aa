"""Local search by exchanges of one edge: first into the limits on degrees and budgets, then down.

It starts from the tree of the Lagrangian bound. Where weights tie, that tree is far from the limits
although equally cheap trees meet them, and exchanges walk to those.
"""

from polydet.networks._states import FREE
from polydet.search._model import NONE, SPARE, WORK, Model, State
from polydet.search._relaxation import Relaxation, complete_depths, load_of, offer, other_end
from polydet.simd._jit import inline, routine

# The most work for one tree.
_MAX_WORK = 3 * 10**7


@routine
def exchange(model: Model, state: State, relaxation: Relaxation) -> None:
    """Improve a copy of the relaxation's tree, and offer it."""
    parents, degrees, depths = state.counts[0], state.counts[1], state.counts[2]
    for v in range(model.size):
        parents[v], degrees[v] = relaxation.parents[v], relaxation.degrees[v]
    start = state.cells[WORK]
    while state.cells[WORK] < start + _MAX_WORK:
        for k in range(len(model.budgets)):
            relaxation.excesses[k] = load_of(model, parents[: model.size], k) - model.budgets[k]
        for v in range(model.size):
            depths[v] = 0 if parents[v] == NONE else NONE
        complete_depths(model, parents, depths)
        entering, end, leaving = _best_exchange(model, state, relaxation)
        if entering == NONE:
            break
        for edge, change in ((entering, 1), (parents[leaving], -1)):
            degrees[model.tails[edge]] += change
            degrees[model.heads[edge]] += change
        while end != leaving:  # The path from the new edge up to the old one turns round.
            entering, parents[end] = parents[end], entering
            end = other_end(model, entering, end)
        parents[end] = entering
    state.cells[SPARE] -= state.cells[WORK] - start
    offer(model, state, parents[: model.size])


@routine
def _best_exchange(model: Model, state: State, relaxation: Relaxation) -> tuple[int, int, int]:
    """Return the entering edge, its end below the leaving edge, and that one's lower end.

    The best exchange mends the limits at the least cost for what it mends. If none does, it is the
    one that saves most without harm to them.
    """
    parents, depths = state.counts[0], state.counts[2]
    best, chosen = (1, 0.0), (NONE, NONE, NONE)
    for edge in range(len(model.tails)):
        u, v = model.tails[edge], model.heads[edge]
        if state.states[edge] != FREE or edge in (parents[u], parents[v]):
            continue
        u_end, v_end = u, v
        while u != v:
            if depths[u] < depths[v]:
                u, v, u_end, v_end = v, u, v_end, u_end
            old = parents[u]
            fits = model.root == NONE or model.heads[old] == model.heads[edge] == u_end
            if fits and state.states[old] == FREE:
                rise = float(model.costs[edge] - model.costs[old])
                mended = _mended(model, state, relaxation, edge, old)
                rank = (0, rise / mended) if mended > 1e-9 else (1, rise)
                if mended >= 0 and rank < best:
                    best = rank
                    chosen = (edge, u_end, u)
            u = other_end(model, old, u)
            state.cells[WORK] += 6
    return chosen


@inline
def _mended(model: Model, state: State, relaxation: Relaxation, new: int, old: int) -> float:
    """Return by how much an exchange lessens the excess over all limits."""
    degrees = state.counts[1]
    mended = 0.0
    for v in (model.tails[new], model.heads[new]):
        mended -= degrees[v] >= model.degrees[v] and v not in (model.tails[old], model.heads[old])
    for v in (model.tails[old], model.heads[old]):
        mended += degrees[v] > model.degrees[v] and v not in (model.tails[new], model.heads[new])
    for k in range(len(model.budgets)):
        before = relaxation.excesses[k]
        after = before + model.loads[k, new] - model.loads[k, old]
        mended += (max(before, 0) - max(after, 0)) / relaxation.sizes[k]
    return mended
