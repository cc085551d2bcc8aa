"""A task as several that are searched in turn: by root, and without its outliers first."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import ascending
from polydet.networks._conditioning import conditioned
from polydet.networks._forest import components
from polydet.networks._spanning import edmonds, least_weight, lightest_tree, why_no_trees
from polydet.questions._problem import Problem
from polydet.rings._numbers import exact
from polydet.search._effort import NO_LIMIT, Effort
from polydet.search._node import Solution, status_of
from polydet.search._task import Task

# An outlier exceeds the least weight by more than so many whole trees of the lighter edges do.
_OUTLIER = 4

# Without a tree so far, a case leaves this share of the time to those after it.
_RESERVE = 0.1


class Case(NamedTuple):
    """No tree that only this task has weighs less than `bound`."""

    bound: int
    task: Task


def lightest(task: Task) -> list[int]:
    """Return a lightest tree with the included edges and without the excluded ones."""
    rest = conditioned(task.whole, task.included, task.excluded)
    assert rest is not None
    others = rest.ids[lightest_tree(rest)].tolist() if rest.size > 1 else []
    return sorted([*others, *task.included.tolist()])


def for_each_root(task: Task, problem: Problem) -> list[Case]:
    """Split a task with `any_root`, with the best root first."""
    network = problem.network
    dual = edmonds(network, network.weights)
    reduced = (network.weights - dual.paid(network, dual.prices)).astype(object)
    bounds = reduced + sum(dual.prices) + problem.offset
    # The root of the user's tree is the one vertex in its part that no included arc enters.
    included = task.whole.keep(task.included)
    parts = components(task.whole.size + 1, included.tails, included.heads)[1]
    tops = {parts[v]: v for v in np.delete(np.arange(task.whole.size), included.heads).tolist()}
    new = np.flatnonzero(network.tails == network.root)
    ranked = sorted((bounds[arc], tops[network.heads[arc]]) for arc in new.tolist())
    return [
        Case(bound, replace(task, whole=replace(task.whole, root=root), top=root))
        for bound, root in ranked
    ]


def without_outliers_first(task: Task) -> list[Case]:
    """Split off the edges that are so heavy that any tree without them beats any tree with one."""
    network = task.network
    least = int(network.weights.min())
    edges = network.size - 1
    values = ascending(network.weights - least)
    jumps = np.flatnonzero(values[2:] // (_OUTLIER * edges) > values[1:-1]) + 2
    for outlier in values[jumps[:8]].tolist() if task.total is None else ():
        heavy = np.setdiff1d(network.ids[network.weights - least >= outlier], task.included)
        light = replace(task, excluded=np.union1d(task.excluded, heavy))
        rest = conditioned(task.whole, task.included, light.excluded)
        if rest is not None and not why_no_trees(rest):
            bound = max(least_weight(network, network.weights), edges * least + outlier)
            return [Case(edges * least, light), Case(bound, task)]
    return [Case(edges * least, task)]


def best_of(
    cases: list[Case], search: Callable[[Task, Effort], Solution], effort: Effort
) -> Solution:
    """Search each case for a tree that beats those of the earlier ones."""
    if len(cases) == 1:
        return search(cases[0].task, effort)
    scale = cases[0].task.scale
    best = Solution(status="infeasible", graph=cases[0].task.graph)
    for k, (bound, task) in enumerate(cases, 1):
        if best.weight is not None and bound >= best.weight * scale:
            break
        waiting = [case.bound for case in cases[k : k + 1]]

        def report(now: Solution, best: Solution = best, waiting: list[int] = waiting) -> None:
            if effort.progress:
                effort.progress(_merged(best, now, waiting, scale))

        seconds = max(effort.time_limit - best.seconds, 0)
        seconds *= 1 - _RESERVE * (best.weight is None and k < len(cases))
        nodes = effort.node_limit - best.nodes * (effort.node_limit < NO_LIMIT)
        if best.weight is not None:
            task = replace(task, below=int(best.weight * scale))
        found = search(task, Effort(seconds, nodes, effort.workers, effort.progress and report))
        best = _merged(best, found, [], scale)
        is_spent = best.seconds >= effort.time_limit or best.nodes >= effort.node_limit
        if found.interrupted or is_spent:
            nothing = replace(
                found, status="infeasible", weight=None, bound=None, nodes=0, seconds=0
            )
            return _merged(best, nothing, waiting, scale)
    return best


def _merged(best: Solution, found: Solution, waiting: list[int], scale: int) -> Solution:
    """Join the result of one case to those before it, and to the bound of those that wait."""
    tree = best if found.weight is None else found
    bounds = [x * scale for x in (best.bound, found.bound) if x is not None] + waiting
    bound = exact(Fraction(min(bounds), scale)) if bounds else None
    return replace(
        tree,
        status=status_of(tree.weight, bound),
        bound=bound,
        nodes=best.nodes + found.nodes,
        seconds=best.seconds + found.seconds,
        interrupted=found.interrupted,
    )
