"""Good trees of limited depth, by simulated annealing on the vertices' labels (Gruber and Raidl).

Each vertex hangs from one with a lower label: the nearest that has room for it, unless a move chose
another. The centre has the labels below `first`, one for each of its vertices. An excess over a
budget is allowed, at a price.
"""

from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.search._model import NONE
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._random import uniform

# The rows of `Tree.vertices`. A vertex's children form a list, linked both ways.
LABEL, ARC, PARENT, CHILDREN, FIRST_CHILD, NEXT, PREVIOUS = range(7)

# A vertex looks for new children until it has passed so many vertices that are as shallow.
_SHIELDS = 6

# Random neighbours come from so many of the nearest.
_NEAR = 24


class Landscape(NamedTuple):
    """The arcs into v are starts[v] up to starts[v + 1], by ascending key.

    Attributes:
        leaving: The arcs out of each vertex, in the same manner, from `leaving_starts`.
        loads: For each arc: its cost, and its load in each budget. The last row, at the index
            NONE, is for a vertex that hangs from nothing, as is the last key.
        prices: For a unit over each budget. The cost has the budget 0.
        first, last: The labels outside the centre.
        is_fixed: Whether the centre must stay where it is.
    """

    starts: Indices
    tails: Array
    heads: Array
    keys: Floats
    leaving_starts: Indices
    leaving: Array
    loads: Floats
    budgets: Floats
    prices: Floats
    degrees: Indices
    first: int
    last: int
    is_fixed: bool


class Tree(NamedTuple):
    """The state of an annealing.

    Attributes:
        sums: Of the loads.
        log: Rows of a vertex, its former label and its former arc. Row 0 starts with their number.
        best: The labels and the arcs of the best tree within the budgets.
    """

    vertices: Indices
    sums: Floats
    log: Indices
    best: Indices
    random: Array

    @staticmethod
    def of(land: Landscape, labels: Indices, seed: int) -> "Tree":
        """No vertex hangs from anything yet."""
        vertices = np.full((len(labels), 8), NONE)
        vertices[:, LABEL] = labels
        vertices[:, CHILDREN] = 0
        sums = land.loads[NONE] * np.count_nonzero(labels)
        log = np.zeros((4 * len(labels) + 16, 3), np.int64)
        return Tree(
            vertices, sums, log, np.full((2, len(labels)), NONE), np.array([seed], np.uint64)
        )


@kernel
def anneal(
    land: Landscape, tree: Tree, moves: int, heat: float, last_heat: float, record: float
) -> float:
    """Make so many moves while the heat falls. Return the cost of `best`, if it beats `record`."""
    vertices = tree.vertices
    n = len(vertices)
    for v in range(n):
        if vertices[v, ARC] == NONE:
            tree.log[0, 0] = 0
            _attach(land, tree, v, NONE)
    energy = _energy(land, tree)
    recorded = -n
    for move in range(moves + 1):
        # Copying is put off while the cost keeps falling.
        is_due = move in (0, moves) or move >= recorded + n // 16
        if is_due and energy < record and energy == tree.sums[0]:
            record, recorded = energy, move
            for v in range(n):
                tree.best[0, v], tree.best[1, v] = vertices[v, LABEL], vertices[v, ARC]
        if move == moves:
            break
        tree.log[0, 0] = 0
        _move(land, tree)
        proposed = _energy(land, tree)
        now = heat + (last_heat - heat) * move / moves
        if proposed <= energy or proposed - energy < -now * np.log(1 - uniform(tree.random)):
            energy = proposed
        else:
            _undo(land, tree)
    return record


@inline
def _signed(index: Any) -> Any:
    """Tables hold unsigned indices, which are quicker, but NONE is negative."""
    return np.int64(index)


@inline
def _energy(land: Landscape, tree: Tree) -> float:
    energy = tree.sums[0]
    for k in range(1, len(tree.sums)):
        energy += land.prices[k] * max(tree.sums[k] - land.budgets[k], 0)
    return energy


@routine
def _move(land: Landscape, tree: Tree) -> None:
    """Give a vertex another label, swap labels with a neighbour, or hang it from a neighbour."""
    vertices = tree.vertices
    v = int(uniform(tree.random) * len(vertices))
    choice, draw = uniform(tree.random), uniform(tree.random)
    old = vertices[v, LABEL]
    count = land.starts[v + 1] - land.starts[v]
    if not count or (old < land.first and land.is_fixed):
        return
    if old >= land.first and choice < 0.45:
        new = old + 1 if draw < 0.5 else old - 1
        if choice < 0.1:
            new = land.first + int(draw * (land.last - land.first + 1))
        if land.first <= new <= land.last and new != old:
            _relabel(land, tree, v, new, NONE)
        return
    arc = land.starts[v] + int(draw**3 * (count if choice > 0.97 else min(count, _NEAR)))
    u = _signed(land.tails[arc])
    other = vertices[u, LABEL]
    if old < land.first or choice < 0.8:
        if other != old and not (other < land.first and land.is_fixed):
            _relabel(land, tree, v, other, u)
    elif other < land.last and arc != vertices[v, ARC]:
        if other >= old:
            _relabel(land, tree, v, other + 1, NONE)
        _hang(land, tree, v, arc)
        _evict(land, tree, u, v)


@routine
def _relabel(land: Landscape, tree: Tree, v: int, label: int, partner: int) -> None:
    """Change a label, and mend the tree around it. A partner gets the old label."""
    vertices = tree.vertices
    old = vertices[v, LABEL]
    for x, new in ((v, label), (partner, old)):
        if x != NONE:
            _hang(land, tree, x, NONE)
            _set_label(land, tree, x, new)
    deeper, shallower = (v, partner) if label > old else (partner, v)
    if shallower != NONE:
        _attach(land, tree, shallower, NONE)
    if deeper != NONE:
        _attach(land, tree, deeper, NONE)
        child = vertices[deeper, FIRST_CHILD]
        while child != NONE:
            following = vertices[child, NEXT]
            if vertices[child, LABEL] <= vertices[deeper, LABEL]:
                _attach(land, tree, child, NONE)
            child = following
        _evict(land, tree, deeper, NONE)
    if shallower != NONE:
        _adopt(land, tree, shallower)


@inline
def _room(land: Landscape, tree: Tree, v: int) -> int:
    return land.degrees[v] - (tree.vertices[v, LABEL] > 0) - tree.vertices[v, CHILDREN]


@routine
def _evict(land: Landscape, tree: Tree, v: int, spared: int) -> None:
    """If a vertex has one child too many, hang a random one elsewhere."""
    vertices = tree.vertices
    if _room(land, tree, v) < 0 < vertices[v, CHILDREN]:
        child = vertices[v, FIRST_CHILD]
        for _ in range(int(uniform(tree.random) * vertices[v, CHILDREN])):
            child = vertices[child, NEXT]
        if child == spared and vertices[child, NEXT] != NONE:
            child = vertices[child, NEXT]
        _attach(land, tree, child, v)


@routine
def _attach(land: Landscape, tree: Tree, v: int, avoided: int) -> None:
    """Hang a vertex from the nearest one with a lower label that has room."""
    vertices = tree.vertices
    label = vertices[v, LABEL]
    for arc in range(land.starts[v], land.starts[v + 1] if label else 0):
        u = land.tails[np.uint64(arc)]
        if vertices[u, LABEL] < label and u != avoided and _room(land, tree, u) > 0:
            _hang(land, tree, v, arc)
            return
    _hang(land, tree, v, NONE)


@routine
def _adopt(land: Landscape, tree: Tree, v: int) -> None:
    """Hang from a vertex those that it is now the nearest for."""
    vertices = tree.vertices
    shields = 0
    for arc in land.leaving[land.leaving_starts[v] : land.leaving_starts[v + 1]]:
        u = land.heads[arc]
        if shields == _SHIELDS or _room(land, tree, v) <= 0:
            break
        if vertices[u, LABEL] <= vertices[v, LABEL]:
            shields += 1
        elif land.keys[arc] < land.keys[vertices[u, ARC]]:
            _hang(land, tree, _signed(u), _signed(arc))


@inline
def _hang(land: Landscape, tree: Tree, v: int, arc: int) -> None:
    count = tree.log[0, 0] = tree.log[0, 0] + 1
    entry = tree.log[count]
    entry[0], entry[1], entry[2] = v, tree.vertices[v, LABEL], tree.vertices[v, ARC]
    _set_arc(land, tree, v, arc)


@routine
def _undo(land: Landscape, tree: Tree) -> None:
    for k in range(tree.log[0, 0], 0, -1):
        v = tree.log[k, 0]
        _set_arc(land, tree, v, NONE)
        _set_label(land, tree, v, tree.log[k, 1])
        _set_arc(land, tree, v, tree.log[k, 2])


@inline
def _set_label(land: Landscape, tree: Tree, v: int, label: int) -> None:
    """The vertex hangs from nothing, which costs nothing only with the label 0."""
    tree.sums[0] += land.loads[NONE, 0] * (int(label > 0) - int(tree.vertices[v, LABEL] > 0))
    tree.vertices[v, LABEL] = label


@routine
def _set_arc(land: Landscape, tree: Tree, v: int, arc: int) -> None:
    vertices = tree.vertices
    own = vertices[v]
    if own[ARC] == arc:
        return
    for k in range(len(tree.sums)):
        tree.sums[k] += land.loads[arc, k] - land.loads[own[ARC], k]
    if own[ARC] != NONE:
        vertices[own[PARENT], CHILDREN] -= 1
        if own[NEXT] != NONE:
            vertices[own[NEXT], PREVIOUS] = own[PREVIOUS]
        if own[PREVIOUS] != NONE:
            vertices[own[PREVIOUS], NEXT] = own[NEXT]
        else:
            vertices[own[PARENT], FIRST_CHILD] = own[NEXT]
    own[ARC] = arc
    if arc != NONE:
        own[PARENT] = land.tails[arc]
        parent = vertices[own[PARENT]]
        own[PREVIOUS], own[NEXT] = NONE, parent[FIRST_CHILD]
        if own[NEXT] != NONE:
            vertices[own[NEXT], PREVIOUS] = v
        parent[FIRST_CHILD] = v
        parent[CHILDREN] += 1
