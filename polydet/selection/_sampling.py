"""`sample_trees`."""

import random
from numbers import Integral
from typing import Unpack

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._errors import InputError
from polydet.base._limits import Estimate, capped, enforce
from polydet.base._options import public
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import GraphLike, Selecting
from polydet.rings._numbers import quoted
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import plan_block_counts
from polydet.selection._densities import ADVICE
from polydet.trees._damping import Damped
from polydet.trees._selected import refuse_total, require_band


@public
def sample_trees(
    graph: GraphLike,
    size: int,
    *,
    rng: "int | np.random.Generator | None" = None,
    **options: Unpack[Selecting],
) -> list[tuple[int, ...]]:
    """Draw independent random spanning trees from the selected ones.

    A tree's chance is in proportion to the product of its multiplicities, times damping^weight.
    Those chances are exact but for the rounding of doubles. The progress, the checkpoint and the
    executor serve the count that comes before the drawing.

    Args:
        size: The number of trees.
        rng: A seed or a NumPy `Generator`. The same seed gives the same trees in one release.

    Returns:
        The trees, each as a sorted tuple of its edges' positions.

    Raises:
        InputError: The graph is malformed, or the options contradict each other.
        NoTreesError: The selection is empty. The message says why.
        LimitError: The work would pass `limits`.

    Examples:
        >>> sample_trees([(0, 1, 1), (1, 2, 1), (2, 0, 2)], 2, total=2)
        [(0, 1), (0, 1)]
    """
    if not isinstance(size, Integral) or size < 0:
        raise InputError(f"the number of trees must be a whole number, not {quoted(size)}")
    try:
        generator = random.Random(np.random.default_rng(rng).bytes(32))
    except (TypeError, ValueError):
        raise InputError(f"a seed must be a whole number from 0 up, not {quoted(rng)}") from None
    return samples_of(question_of(graph, options), size, generator)


def samples_of(question: Question, size: int, generator: random.Random) -> list[tuple[int, ...]]:
    problem, selection, settings = question.problem, question.selection, question.settings
    problem.require_trees()
    edges = capped(size) * (len(problem.graph.vertices) + 4)
    enforce(settings.limits, Estimate(method="walks", seconds=2e-7 * edges, memory=60 * edges))
    from polydet.selection._drawing import Sampler

    counts = None
    if selection.is_band:
        plan = plan_block_counts(require_band(question.undamped()))
        counts = question.run(plan, "samples", *question.choices, advice=ADVICE)
        if not counts.total:
            refuse_total(question)

    def draw(workers: Workers) -> list[list[int]]:
        sampler = Sampler(size, generator, workers)
        if counts:
            sampler.uniform(counts, problem.quota)
        else:
            damped = Damped.of(problem, selection.damping or 1, tuning.FOLDED_EXPONENT)
            sampler.damped(damped.network, damped.decay)
        return sampler.trees

    # Its length is not known, so the drawing is watched like long work.
    unknown = Estimate(method="walks", seconds=tuning.UNWATCHED_SECONDS if edges > 1000 else 0)
    trees = execute(Plan(unknown, draw), Settings(settings.workers, settings.limits))
    return list(map(problem.tree, trees))
