"""`check_samples`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from polydet.base._arrays import Indices
from polydet.base._errors import InputError
from polydet.base._options import public
from polydet.graphs._graph import parts_of, positions_of
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import Edge, GraphLike, Selecting
from polydet.rings._numbers import Exact, ratio
from polydet.selection._densities import densities_of


@dataclass(frozen=True)
class Uniformity:
    """Whether samples fit the exact densities. It is true just when `ok` is.

    Passing cannot prove a sampler right: only the edges' frequencies are tested.

    Attributes:
        p_value: A bound on the chance that a correct sampler deviates as far on any edge.
        edge: The edge that deviates most, with its `observed` and `expected` share of the samples.
        invalid: The positions of samples that are not selected spanning trees at all.
    """

    ok: bool
    p_value: float
    edge: int | None
    observed: float
    expected: float
    invalid: tuple[int, ...]

    def __bool__(self) -> bool:
        return self.ok


@public
def check_samples(
    graph: GraphLike,
    samples: Iterable[Iterable[Edge]],
    *,
    alpha: float = 1e-3,
    **options: Unpack[Selecting],
) -> Uniformity:
    """Test another sampler's trees against the densities.

    Each edge gets an exact binomial test, with Bonferroni's correction.

    Args:
        samples: The trees, each as a list of edges.
        alpha: The greatest chance that a correct sampler fails.

    Returns:
        A `Uniformity`, which is true if the samples pass.

    Raises:
        InputError: There are no samples, or one names an edge that the graph lacks.
        NoTreesError: The selection is empty.
        LimitError: The work would pass `limits`.

    Examples:
        >>> check_samples([(0, 1), (0, 1)], [[0]] * 30).ok
        False
    """
    from scipy.stats import binom

    question = question_of(graph, options)
    problem = question.problem
    trees = [list(sample) for sample in samples]
    if not trees:
        raise InputError("there are no samples")
    shares = densities_of(question).to_numpy()

    lightest, heaviest = _selected_weights(question)
    weights, scale = parts_of(problem.graph).weight.exact
    seen = np.zeros(len(shares), dtype=np.int64)
    invalid = []
    for position, tree in enumerate(trees):
        edges = positions_of(problem.graph).of_all(tree, problem.rooting.directed)
        seen[edges] += 1
        is_selected = lightest <= ratio(sum(weights[edges].tolist()), scale) <= heaviest
        if not (len(tree) == len(edges) and is_selected and _is_tree(question, edges)):
            invalid.append(position)
    if not len(seen):
        return Uniformity(not invalid, 1, None, 0, 0, tuple(invalid))

    size = len(trees)
    tails = np.minimum(binom.cdf(seen, size, shares), binom.sf(seen - 1, size, shares))
    edge = int(tails.argmin())
    p_value = min(1.0, 2 * len(seen) * float(tails[edge]))
    ok = p_value >= alpha and not invalid
    return Uniformity(
        ok, p_value, edge, int(seen[edge]) / size, float(shares[edge]), tuple(invalid)
    )


def _selected_weights(question: Question) -> tuple[Exact | float, Exact | float]:
    """Return the least and the greatest weight that the selection allows."""
    problem, selection = question.problem, question.selection
    if selection.total is not None:
        total = selection.total[0] if problem.weights else selection.total
        return total, total
    distance = selection.distance(problem)
    if distance is None:
        return -np.inf, np.inf
    best = problem.in_units(problem.ends[0])
    return best - distance, best + distance


def _is_tree(question: Question, edges: Indices) -> bool:
    """Tell whether edges form a tree that keeps to the roots, the edge choices and any totals."""
    problem = question.problem
    if len(edges) != problem.edges_in_a_tree or np.isin(problem.excluded, edges).any():
        return False
    if not np.isin(problem.included, edges).all():
        return False
    for k, column in enumerate(problem.weights):
        whole, scale = column.exact
        if ratio(sum(whole[edges].tolist()), scale) != question.selection.total[k]:
            return False
    return problem.rooting.shape(edges, edges[:0])[0] is not None
