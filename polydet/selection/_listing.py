"""`iter_trees`."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._narrowing import narrow, replacements
from polydet.graphs._network import Network
from polydet.graphs._problem import conditioned, problem_of
from polydet.graphs._spanning import lightest_tree, why_no_trees
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._branching import Branching
from polydet.selection._selection import Band, Selection


@isolated
def iter_trees(
    graph: Any,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    heaviest: bool = False,
    weights: Any = None,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
) -> Iterator[tuple[int, ...]]:
    """The selected spanning trees, lazily, lightest first. An empty selection yields nothing.

    With `heaviest`, they come heaviest first. Each comes once, unless its multiplicity is zero.

    The arguments are those of `edge_densities`. A tree takes about the time of one minimum
    spanning tree (n of them if directed), or, with `total`, of one `edge_densities`.

    >>> list(iter_trees([(0, 1, 3), (1, 2, 1), (2, 0, 2)]))
    [(1, 2), (0, 1), (0, 2)]
    """
    selection = Selection.of(total, within, epsilon)
    problem = problem_of(
        graph, weight, root, include, exclude, any_root, heaviest, multiplicity, weights
    )
    selection.require_fit(problem)
    if problem.weights and selection.total is None:
        raise InputError("several weights give trees no order, so name their totals")
    if problem.obstacle:
        return iter(())
    network = replace(problem.network, factors=None)
    if selection.total is None:
        return map(problem.tree, _lightest_first(network, selection.reach(problem)))
    if (wanted := selection.weight(problem)) is None:
        return iter(())
    settings = Settings(workers, limits)
    return map(
        problem.tree,
        _of_weight(network, wanted, lambda band: execute(plan_edge_counts(band), settings)),
    )


def _of_weight(
    network: Network, weight: int, counts: Callable[[Band], tuple[int, dict[int, int]]]
) -> Iterator[list[int]]:
    """Depth first. Exact counts rule out every dead end."""
    stack: list[tuple[list[int], Network, int]] = [([], network, weight)]
    while stack:
        settled, network, weight = stack.pop()
        branching = Branching(network, weight, counts)
        if branching.open:
            edge, _ = branching.most_even()
            for required in (False, True):
                ids, rest, left = branching.after(edge, required)
                stack.append((settled + ids, rest, left))
        elif branching.total:
            yield settled + branching.certain_ids


class _Part(NamedTuple):
    """The trees that have the first `fixed` edges of `tree` and none of `banned`.

    `tree` is the lightest of them.
    """

    tree: Indices
    fixed: int
    banned: tuple[int, ...]


def _lightest_first(network: Network, reach: int | None) -> Iterator[list[int]]:
    """Lawler's method: split a set of trees by the first edge of its lightest that they lack."""
    settled: list[int] = []
    if reach is not None and network.root is None:
        forced, blocks = narrow(replace(network, ids=np.arange(len(network.ids))), reach)[1]
        unused = np.delete(
            np.arange(len(network.ids)), np.concatenate([p.ids for p in (forced, *blocks)])
        )
        settled = network.ids[forced.ids].tolist()
        network = conditioned(network, forced.ids, unused) or network
    part, order = _Part(lightest_tree(network), 0, ()), count()
    heap: list[tuple[int, int, _Part, int, Any]] = []
    excess = 0
    while True:
        yield settled + network.ids[part.tree].tolist()
        for position, extra, change in _alternatives(network, part):
            if reach is None or excess + extra <= reach:
                heapq.heappush(heap, (excess + extra, next(order), part, position, change))
        if not heap:
            return
        excess, _, parent, position, change = heapq.heappop(heap)
        tree = parent.tree.copy()
        tree[position : position + len(change)] = change
        part = _Part(tree, position, (*parent.banned, int(parent.tree[position])))


def _alternatives(network: Network, part: _Part) -> Iterator[tuple[int, int, Any]]:
    """For each free position: the lightest tree that keeps the edges before it, but not that one.

    Yields the position, the extra weight, and the edges to write from that position on.
    """
    tree, weights, edges = part.tree, network.weights, np.arange(len(network.tails))
    if network.root is None:
        spares = dict(
            zip(
                *(
                    a.tolist()
                    for a in replacements(network, tree, np.delete(edges, list(part.banned)))
                ),
                strict=True,
            )
        )
        for position, edge in enumerate(tree.tolist()[part.fixed :], part.fixed):
            if edge in spares:
                yield position, int(weights[spares[edge]] - weights[edge]), [spares[edge]]
        return
    for position in range(part.fixed, len(tree)):
        rest = conditioned(
            replace(network, ids=edges), tree[:position], [*part.banned, tree[position]]
        )
        if rest and not why_no_trees(rest):
            others = rest.ids[lightest_tree(rest)]
            yield position, int(weights[others].sum() - weights[tree[position:]].sum()), others
