"""`edge_densities` and `filter_edges`."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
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
from polydet.selection._damping import (
    plan_damped,
    plan_damped_exactly,
    with_damping,
    with_exact_ends,
)
from polydet.selection._edge_densities import EdgeDensities
from polydet.selection._selection import Band, Selection
from polydet.trees._damping import Damped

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
        heaviest: Measure `within` and `epsilon` down from the heaviest tree instead.
        weights: Several, as for `joint_counts`. Then `total` has a number for each.

    Raises:
        NoTreesError: The selection is empty.

    >>> edge_densities([(0, 1, 1), (0, 1, 1), (0, 1, 2)], within=0).counts
    (1, 1, 0)
    """
    selection = Selection.of(total, within, epsilon, damping)
    problem = problem_of(
        graph, weight, root, include, exclude, any_root, heaviest, multiplicity, weights
    )
    selection.require_fit(problem)
    problem.require_trees()
    directed, roots = problem.shape.root is not None, max(1, len(problem.roots))
    result = EdgeDensities(problem.graph, (), directed=directed, roots=roots)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    if not selection.is_band and (problem.has_floats or not selection.exact):
        return _in_doubles(result, problem, selection, settings)
    if selection.damping is not None:
        return replace(result, densities=_damped_exactly(problem, selection, settings))
    plan = plan_edge_counts(selection.band(problem))
    trees, found = execute(plan, settings, _question(problem, selection), ADVICE)
    if not trees:
        selection.refuse(problem)
    found |= dict.fromkeys(problem.included.tolist(), trees)
    counts = tuple(found.get(edge, 0) for edge in range(problem.graph.edge_count))
    if problem.has_floats:
        ends = np.array([(count > 0, count == trees) for count in counts]).reshape(-1, 2).T
        shares = with_exact_ends(np.array([count / trees for count in counts]), *ends)
        return replace(result, densities=tuple(shares.tolist()), error=UNIT_ROUNDOFF)
    counted = tuple(map(problem.counted, counts))
    return replace(
        result, densities=shares_of(counts, trees), counts=counted, trees=problem.counted(trees)
    )


def _question(problem: Problem, selection: Selection) -> tuple[Any, ...]:
    return "densities", problem.identity, selection.identity, *["heaviest"] * problem.heaviest


def _damped_exactly(
    problem: Problem, selection: Selection, settings: Settings
) -> tuple[Fraction, ...]:
    assert selection.damping is not None
    network, question = problem.network, _question(problem, selection)
    network = network.weighted(-network.weights) if problem.heaviest else network
    if problem.any_root:
        own = network.tails != network.root
        differences = own * (network.weights - min(network.weights[own], default=0))
        flat = with_damping(network, differences, selection.damping, abs(problem.scale))
        trees, counts = execute(plan_edge_counts(Band.everything(flat, True)), settings, question)
        shares = {edge: Fraction(count, trees) for edge, count in counts.items()}
    else:
        shares = execute(
            plan_damped_exactly(network, selection.damping, abs(problem.scale)), settings, question
        )
    shares |= dict.fromkeys(problem.included.tolist(), Fraction(1))
    return tuple(shares.get(edge, Fraction(0)) for edge in range(problem.graph.edge_count))


def _in_doubles(
    result: EdgeDensities, problem: Problem, selection: Selection, settings: Settings
) -> EdgeDensities:
    damped = Damped.of(problem, selection.damping or 1, tuning.FOLDED_EXPONENT)
    plan = plan_damped(damped.network, damped.decay, problem.graph.edge_count)
    floats = execute(
        plan, settings, () if settings.checkpoint is None else _question(problem, selection)
    )
    possible, certain = (
        list(problem.tree(ids.tolist())) for ids in possible_and_certain(problem.shape)
    )
    return replace(
        result,
        densities=tuple(with_exact_ends(floats, possible, certain).tolist()),
        error=damped.error,
    )


def shares_of(counts: tuple[Any, ...], trees: Any) -> tuple[Fraction, ...]:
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
    problem = problem_of(
        graph, weight, root, include, exclude, any_root, heaviest, multiplicity, weights
    )
    selection.require_fit(problem)
    problem.require_trees()
    settings = Settings(workers, limits, progress, checkpoint, executor)
    possible, certain = _possible_and_certain(problem, selection, settings)
    never = np.delete(np.arange(problem.graph.edge_count), list(problem.tree(possible)))
    return Filtered(tuple(never.tolist()), problem.tree(map(int, certain)))


def _possible_and_certain(
    problem: Problem, selection: Selection, settings: Settings
) -> tuple[Sequence[int] | Indices, Sequence[int] | Indices]:
    if not selection.is_band:
        return possible_and_certain(problem.shape)
    network, reach = problem.network, selection.reach(problem)
    if reach is not None and network.root is None:
        forced, blocks = narrow(network, reach)[1]
        return np.concatenate([part.ids for part in (forced, *blocks)]), forced.ids
    plan = plan_edge_counts(selection.band(problem))
    trees, counts = execute(plan, settings, _question(problem, selection))
    if not trees:
        selection.refuse(problem)
    return list(counts), [edge for edge, count in counts.items() if count == trees]
