"""`edge_densities` and `filter_edges`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Indices
from polydet.base._options import public
from polydet.networks._narrowing import narrow
from polydet.networks._structure import possible_and_certain
from polydet.questions._question import Question, question_of
from polydet.questions._selection import Band
from polydet.questions._vocabulary import GraphLike, Selecting
from polydet.rings._extended import UNIT_ROUNDOFF
from polydet.runtime._plan import Plan
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._damping import (
    plan_damped,
    plan_damped_exactly,
    with_damping,
    with_exact_ends,
)
from polydet.selection._edge_densities import EdgeDensities
from polydet.trees._damping import Damped
from polydet.trees._selected import refuse_total, require_band

ADVICE = "a float as --damping, in place of a selection by weight, works with any weights"


class Filtered(NamedTuple):
    """The edges in no selected tree, and those in every one, by position."""

    never: tuple[int, ...]
    always: tuple[int, ...]


@public
def edge_densities(graph: GraphLike, **options: Unpack[Selecting]) -> EdgeDensities:
    """Find each edge's density: the share of the selected spanning trees that have it.

    All edges together cost about five wst-polynomials, or O(n³) with a float as the damping. The
    lightest tree is the lightest of those that obey `include` and `exclude`.

    Returns:
        `EdgeDensities`, which are exact unless the damping or the multiplicities are floats.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        NoTreesError: The selection is empty. The message says why.
        LimitError: The work would pass `limits`.

    Examples:
        >>> edge_densities([(0, 1, 1), (0, 1, 1), (0, 1, 2)], within=0).counts
        (1, 1, 0)
    """
    return densities_of(question_of(graph, options))


def densities_of(question: Question) -> EdgeDensities:
    problem, selection = question.problem, question.selection
    problem.require_trees()
    rooting = problem.rooting
    result = EdgeDensities(problem.graph, (), directed=rooting.directed, roots=rooting.trees)
    if not selection.is_band and (problem.has_floats or not selection.exact):
        return _in_doubles(result, question)
    if not selection.is_band and selection.damping is not None:
        return replace(result, densities=_damped_exactly(question))
    undamped = question.undamped()
    problem = undamped.problem
    trees, found = _run(question, plan_edge_counts(require_band(undamped)))
    if not trees:
        refuse_total(question)
    found |= dict.fromkeys(problem.included.tolist(), trees)
    counts = tuple(found.get(edge, 0) for edge in range(problem.graph.edge_count))
    if problem.has_floats:
        ends = np.array([(count > 0, count == trees) for count in counts]).reshape(-1, 2).T
        shares = with_exact_ends(np.array([count / trees for count in counts]), *ends)
        return replace(result, densities=tuple(shares.tolist()), error=2 * UNIT_ROUNDOFF)
    result = replace(result, densities=shares_of(counts, trees))
    if selection.damping is not None:
        return result
    return replace(result, counts=tuple(map(problem.counted, counts)), trees=problem.counted(trees))


def _run(question: Question, plan: Plan[Any]) -> Any:
    more = ("heaviest",) if question.problem.heaviest else ()
    return question.run(plan, "densities", question.selection.identity, *more, advice=ADVICE)


def _damped_exactly(question: Question) -> tuple[Fraction, ...]:
    problem, damping = question.problem, question.selection.damping
    assert damping is not None
    weights = -problem.plain_weights if problem.heaviest else problem.plain_weights
    network = problem.network.weighted(weights)
    scale = abs(problem.scale)
    if problem.quota:
        own = network.ids < problem.graph.edge_count
        differences = own * (weights - min(weights[own], default=0))
        flat = with_damping(network, differences, damping, scale)
        trees, counts = _run(question, plan_edge_counts(Band.everything(flat, True)))
        shares = {edge: Fraction(count, trees) for edge, count in counts.items()}
    else:
        shares = _run(question, plan_damped_exactly(network, damping, scale))
    shares |= dict.fromkeys(problem.included.tolist(), Fraction(1))
    return tuple(shares.get(edge, Fraction(0)) for edge in range(problem.graph.edge_count))


def _in_doubles(result: EdgeDensities, question: Question) -> EdgeDensities:
    problem = question.problem
    damped = Damped.of(problem, question.selection.damping or 1, tuning.FOLDED_EXPONENT)
    floats = _run(question, plan_damped(damped.network, damped.decay, problem.graph.edge_count))
    possible, certain = (
        list(problem.tree(ids.tolist())) for ids in possible_and_certain(problem.shape)
    )
    densities = with_exact_ends(floats, possible, certain)
    return replace(result, densities=tuple(densities.tolist()), error=damped.error)


def shares_of(counts: tuple[Any, ...], trees: Any) -> tuple[Fraction, ...]:
    """Divide each count by the trees. Equal counts are reduced once, since a gcd is slow."""
    shares = {count: Fraction(count, trees) for count in set(counts)}
    return tuple(shares[count] for count in counts)


@public
def filter_edges(graph: GraphLike, **options: Unpack[Selecting]) -> Filtered:
    """Decide exactly which edges are in no selected tree, and which are in every one.

    This counts trees only for `total`, and for a distance from the minimum in a directed graph.
    Otherwise it takes near-linear time.

    Returns:
        `Filtered`, with the positions of the edges that are `never` and `always` used.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        NoTreesError: The selection is empty. The message says why.
        LimitError: The work would pass `limits`.

    Examples:
        >>> filter_edges([(0, 1, 1), (1, 2, 1), (2, 0, 9)], within=3)
        Filtered(never=(2,), always=(0, 1))
    """
    question = question_of(graph, options)
    problem = question.problem
    problem.require_trees()
    possible, certain = _possible_and_certain(question)
    never = np.delete(np.arange(problem.graph.edge_count), list(problem.tree(possible)))
    return Filtered(tuple(never.tolist()), problem.tree(map(int, certain)))


def _possible_and_certain(
    question: Question,
) -> tuple[Sequence[int] | Indices, Sequence[int] | Indices]:
    problem, selection = question.problem, question.selection
    if not selection.is_band:
        return possible_and_certain(problem.shape)
    reach = selection.reach(problem)
    if reach is not None and problem.shape.root is None:
        forced, blocks = narrow(problem.network, reach)[1]
        return np.concatenate([part.ids for part in (forced, *blocks)]), forced.ids
    trees, counts = _run(question, plan_edge_counts(require_band(question)))
    if not trees:
        refuse_total(question)
    return list(counts), [edge for edge, count in counts.items() if count == trees]
