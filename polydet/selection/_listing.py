"""`iter_trees`."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, Unpack

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._options import public
from polydet.networks._conditioning import conditioned
from polydet.networks._narrowing import narrow, replacements
from polydet.networks._network import Network
from polydet.networks._spanning import lightest_tree, why_no_trees
from polydet.questions._question import question_of
from polydet.questions._selection import Band
from polydet.questions._vocabulary import GraphLike, Selecting
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._branching import Branching


@public
def iter_trees(graph: GraphLike, **options: Unpack[Selecting]) -> Iterator[tuple[int, ...]]:
    """List the selected spanning trees lazily, lightest first, or with `heaviest` heaviest first.

    Each tree comes once, whatever the damping and its multiplicity, unless that is zero. A tree
    takes about the time of one minimum spanning tree (n of them if directed), or, with `total`, of
    one `edge_densities`.

    Returns:
        An iterator over sorted tuples of edges' positions. It is empty if the selection is.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        LimitError: With `total`, the count for some tree would pass `limits`.

    Examples:
        >>> list(iter_trees([(0, 1, 3), (1, 2, 1), (2, 0, 2)]))
        [(1, 2), (0, 1), (0, 2)]
    """
    question = question_of(graph, options)
    problem, selection = question.problem, question.selection
    problem.notify_if_no_trees()
    if problem.obstacle:
        return iter(())
    network = replace(problem.network, factors=None)
    if selection.total is None:
        return map(problem.tree, _lightest_first(network, selection.reach(problem)))
    wanted = selection.weight(problem)
    if wanted is None:
        return iter(())

    def counts(band: Band) -> tuple[int, dict[int, int]]:
        return question.run(plan_edge_counts(band), "list", *question.choices)

    return map(problem.tree, _of_weight(network, wanted, counts))


def _of_weight(
    network: Network, weight: int, counts: Callable[[Band], tuple[int, dict[int, int]]]
) -> Iterator[list[int]]:
    """List the trees of one weight, depth first. Exact counts rule out every dead end."""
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
    part = _Part(lightest_tree(network), 0, ())
    order = count()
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
    """Find, for each free position, the lightest tree with the edges before it but not that one.

    Yields the position, the extra weight, and the edges to write from that position on.
    """
    tree = part.tree
    weights = network.weights
    edges = np.arange(len(network.tails))
    if network.root is None:
        replaced, others = replacements(network, tree, np.delete(edges, list(part.banned)))
        spares = dict(zip(replaced.tolist(), others.tolist(), strict=True))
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
