"""`edge_densities` and `filter_edges`."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._narrowing import narrow
from polydet.graphs._problem import Problem, problem_of
from polydet.graphs._structure import possible_and_certain
from polydet.rings._wide import UNIT_ROUNDOFF
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._damping import Decay, plan_damped, plan_damped_exactly, with_exact_ends
from polydet.selection._edge_densities import EdgeDensities
from polydet.selection._selection import Selection

ADVICE = "--damping X works with any weights, and --round STEP coarsens them"


class Filtered(NamedTuple):
    """The edges in no selected tree, and those in every one, by position."""

    never: tuple[int, ...]
    always: tuple[int, ...]


@isolated
def edge_densities(
    graph: Any,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    damping: Any = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> EdgeDensities:
    """The share of the selected spanning trees that has each edge (Delaite and Pesant).

    All edges together cost about five wst-polynomials, or O(n³) with damping. At most one of the
    four ways to select may be given; with none, all trees count equally. The minimum is that of
    the trees that obey `include` and `exclude`. Other arguments are those of `wst_polynomial`.

    Args:
        total: Select the trees of exactly this weight.
        within: Select those that weigh at most this much more than the minimum.
        epsilon: The same, as a share of the minimum's absolute value.
        damping: Count each tree x^weight times, for this positive x. A `Fraction` gives exact
            densities, and a float gives floats.

    Raises:
        NoTreesError: The selection is empty.

    >>> edge_densities([(0, 1, 1), (0, 1, 1), (0, 1, 2)], within=0).counts
    (1, 1, 0)
    """
    selection = Selection.of(total, within, epsilon, damping)
    problem = problem_of(graph, weight, root, include, exclude)
    problem.require_trees()
    result = EdgeDensities(problem.graph, (), directed=problem.network.root is not None)
    edges = range(problem.graph.edge_count)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    question = "densities", problem.identity, selection.identity
    if selection.damping is None:
        plan = plan_edge_counts(selection.band(problem))
        trees, found = execute(plan, settings, question, ADVICE)
        if not trees:
            selection.refuse(problem)
        found |= dict.fromkeys(problem.included.tolist(), trees)
        counts = tuple(found.get(edge, 0) for edge in edges)
        return replace(result, densities=shares_of(counts, trees), counts=counts, trees=trees)
    if selection.exact:
        exactly = plan_damped_exactly(problem.network, selection.damping, problem.scale)
        shares = execute(exactly, settings, question)
        shares |= dict.fromkeys(problem.included.tolist(), Fraction(1))
        return replace(result, densities=tuple(shares.get(edge, Fraction(0)) for edge in edges))
    decay = Decay.of(selection.damping, problem.scale)
    floats = execute(
        plan_damped(decay.oriented(problem.network), decay, len(edges)), settings, question
    )
    possible, certain = possible_and_certain(problem.network)
    densities = with_exact_ends(floats, possible, np.append(certain, problem.included))
    error = 8 * UNIT_ROUNDOFF * (problem.network.size + 8)
    return replace(result, densities=tuple(densities.tolist()), error=error)


def shares_of(counts: tuple[int, ...], trees: int) -> tuple[Fraction, ...]:
    """Each distinct count is reduced once, since a gcd of such numbers is slow."""
    shares = {count: Fraction(count, trees) for count in set(counts)}
    return tuple(shares[count] for count in counts)


@isolated
def filter_edges(
    graph: Any,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Filtered:
    """The edges in no selected tree, and those in every one, decided exactly.

    The arguments are those of `edge_densities`. It counts trees only for `total`, and for a
    distance from the minimum in a directed graph. Otherwise it takes near-linear time.

    >>> filter_edges([(0, 1, 1), (1, 2, 1), (2, 0, 9)], within=3)
    Filtered(never=(2,), always=(0, 1))
    """
    selection = Selection.of(total, within, epsilon)
    problem = problem_of(graph, weight, root, include, exclude)
    problem.require_trees()
    settings = Settings(workers, limits, progress, checkpoint, executor)
    possible, certain = _possible_and_certain(problem, selection, settings)
    never = np.delete(np.arange(problem.graph.edge_count), [*possible, *problem.included])
    return Filtered(tuple(never.tolist()), tuple(sorted(map(int, (*certain, *problem.included)))))


def _possible_and_certain(
    problem: Problem, selection: Selection, settings: Settings
) -> tuple[Sequence[int] | Indices, Sequence[int] | Indices]:
    network, reach = problem.network, selection.reach(problem)
    if selection.total is None and reach is None:
        return possible_and_certain(network)
    if reach is not None and network.root is None:
        forced, blocks = narrow(network, reach)[1]
        return np.concatenate([part.ids for part in (forced, *blocks)]), forced.ids
    question = "densities", problem.identity, selection.identity
    trees, counts = execute(plan_edge_counts(selection.band(problem)), settings, question)
    if not trees:
        selection.refuse(problem)
    return list(counts), [edge for edge, count in counts.items() if count == trees]
