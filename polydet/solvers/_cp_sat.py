"""The tree constraint for CP-SAT, which takes no propagators, as an encoding.

The tree is directed away from a root. Each other vertex has one entering arc and a depth, which
rules out cycles. That relaxes badly, so each set that light edges hold together also gets its
subtour constraint. The linear relaxation then gives the minimum tree for the graph's weights.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from polydet.base._arrays import Floats, Indices
from polydet.graphs._graph import parts_of
from polydet.networks._network import Network
from polydet.networks._root_arcs import penalised
from polydet.networks._spanning import edmonds, lightest_tree
from polydet.questions._problem import Problem
from polydet.solvers._guide import Guide

# Further sets come from so many perturbations of the weights, while all sets have at most so many
# terms for each arc.
_PERTURBATIONS, _TERMS = 12, 40


def add_to_cp_sat(model: Any, problem: Problem, guide: Guide | None) -> list[Any]:
    shape = problem.shape
    edges = [model.new_bool_var(f"edge_{e}") for e in range(problem.graph.edge_count)]
    is_included = np.isin(np.arange(len(edges)), problem.included)
    for edge in np.setdiff1d(np.arange(len(edges)), shape.ids).tolist():
        model.add(edges[edge] == int(is_included[edge]))
    if problem.obstacle:
        model.add_bool_or([])
    if problem.obstacle or shape.size == 1:
        return edges
    ranks = problem.on_shape(parts_of(problem.graph).weight.ranks(), 0)
    network = shape.weighted(ranks) if shape.root is None else problem.network
    arcs, used = _arcs(model, network, edges)
    depths = _add_arborescence(model, arcs, problem.quota, used)
    for size, inner in _subtours(arcs):
        model.add(cp_model.LinearExpr.sum([used[arc] for arc in inner.tolist()]) < size)
    merits = guide.merits({}) if guide else None
    if merits is not None:
        order = np.argsort(-merits, kind="stable").tolist()
        strategy = cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE
        model.add_decision_strategy([edges[edge] for edge in order], *strategy)
        _add_hint(model, problem, arcs, merits, edges, used, depths)
    return edges


def _arcs(model: Any, network: Network, edges: list[Any]) -> tuple[Network, list[Any]]:
    """Return a directed network, and a variable for each arc."""
    ids = network.ids.tolist()
    if network.root is not None:
        return network, [edges[e] if e < len(edges) else model.new_bool_var("") for e in ids]
    root = int(np.bincount(np.append(network.tails, network.heads)).argmax())
    arcs = network.both_ways(root).usable()
    used = [model.new_bool_var("") for _ in arcs.ids]
    ways: dict[int, list[Any]] = {edge: [] for edge in ids}
    for edge, variable in zip(arcs.ids.tolist(), used, strict=True):
        ways[edge].append(variable)
    for edge, variables in ways.items():
        model.add_exactly_one([*variables, ~edges[edge]])
    return arcs, used


def _add_arborescence(model: Any, arcs: Network, quota: int, used: list[Any]) -> list[Any]:
    """Return the variables for the depths."""
    n = arcs.size
    depths = [model.new_int_var(0, 0 if v == arcs.root else n - 1, "") for v in range(n)]
    entering: list[list[Any]] = [[] for _ in range(n)]
    for u, v, variable in zip(arcs.tails.tolist(), arcs.heads.tolist(), used, strict=True):
        entering[v].append(variable)
        model.add(depths[v] > depths[u]).only_enforce_if(variable)
    for variables in filter(None, entering):
        model.add_exactly_one(variables)
    if quota:
        model.add(sum(used[arc] for arc in np.flatnonzero(arcs.tails == arcs.root)) == quota)
    return depths


def _subtours(arcs: Network) -> Iterator[tuple[int, Indices]]:
    """Yield the size and the arcs of each set that Edmonds' algorithm contracts."""
    ranks = np.unique(arcs.weights, return_inverse=True)[1] + 1
    rng = np.random.default_rng(0)
    seen: set[frozenset[int]] = set()
    room = _TERMS * len(ranks)
    for turn in range(_PERTURBATIONS + 1):
        factors = np.exp(rng.standard_normal(arcs.ids.max() + 1) * turn / _PERTURBATIONS)
        weights = (1000 * ranks * factors[arcs.ids]).astype(np.int64) if turn else arcs.weights
        for members in _contracted(arcs, weights):
            if members not in seen and room > 0:
                seen.add(members)
                is_inside = np.isin(np.arange(arcs.size), list(members))
                inner = np.flatnonzero(is_inside[arcs.heads] & is_inside[arcs.tails])
                room -= len(inner)
                yield len(members), inner


def _contracted(arcs: Network, weights: Indices) -> list[frozenset[int]]:
    parents = edmonds(arcs, weights)[1]
    members = [{v} if v < arcs.size else set() for v in range(len(parents))]
    for k, parent in enumerate(parents):
        if k < parent < len(parents):
            members[parent] |= members[k]
    return [frozenset(own) for own in members[arcs.size :] if own and arcs.root not in own]


def _add_hint(
    model: Any,
    problem: Problem,
    arcs: Network,
    merits: Floats,
    edges: list[Any],
    used: list[Any],
    depths: list[Any],
) -> None:
    """Hint at the tree of greatest merit, with a value for every variable of the encoding."""
    ranks = np.append(np.unique(-merits, return_inverse=True)[1], np.zeros(arcs.size, np.int64))
    ranked = arcs.weighted(ranks[arcs.ids])
    tree = lightest_tree(penalised(ranked)[0] if problem.quota else ranked)
    parents = dict(zip(arcs.heads[tree].tolist(), arcs.tails[tree].tolist(), strict=True))
    known = {arcs.root: 0}
    for v, variable in enumerate(depths):
        path = [v]
        while path[-1] not in known:
            path.append(parents[path[-1]])
        known |= {u: known[path[-1]] + k for k, u in enumerate(reversed(path))}
        model.add_hint(variable, known[v])
    taken = {*arcs.ids[tree].tolist(), *problem.included.tolist()}
    hints = {variable.index: (variable, edge in taken) for edge, variable in enumerate(edges)}
    is_taken = np.isin(np.arange(len(used)), tree).tolist()
    hints |= {own.index: (own, value) for own, value in zip(used, is_taken, strict=True)}
    for variable, value in hints.values():
        model.add_hint(variable, value)
