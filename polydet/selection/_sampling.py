"""`sample_trees`."""

import random
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, capped, enforce
from polydet.graphs._problem import problem_of
from polydet.rings._numbers import quoted
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings, Watcher
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import plan_block_counts
from polydet.selection._densities import ADVICE
from polydet.selection._selection import Selection
from polydet.trees._damping import Damped


@isolated
def sample_trees(
    graph: Any,
    size: int,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    damping: Any = None,
    rng: Any = None,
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
) -> list[tuple[int, ...]]:
    """Independent random spanning trees: uniform over the selected ones, or damped.

    With multiplicities, a tree's chance is in proportion to their product.

    A tree is a sorted tuple of edges' positions. Probabilities are exact but for the rounding of
    doubles. The arguments are those of `edge_densities`, and:

    Args:
        size: The number of trees.
        rng: A seed or a NumPy `Generator`. The same seed gives the same trees in one release.
        progress: As for `wst_polynomial`. It follows the count that comes before the drawing.

    Raises:
        NoTreesError: The selection is empty.

    >>> sample_trees([(0, 1, 1), (1, 2, 1), (2, 0, 2)], 2, total=2)
    [(0, 1), (0, 1)]
    """
    if not isinstance(size, Integral) or size < 0:
        raise InputError(f"the number of trees must be a whole number, not {quoted(size)}")
    try:
        generator = random.Random(np.random.default_rng(rng).bytes(32))
    except (TypeError, ValueError):
        raise InputError(f"a seed must be a whole number from 0 up, not {quoted(rng)}") from None
    selection = Selection.of(total, within, epsilon, damping)
    problem = problem_of(
        graph, weight, root, include, exclude, any_root, heaviest, multiplicity, weights
    )
    selection.require_fit(problem)
    problem.require_trees()
    edges, limits = capped(size) * (len(problem.graph.vertices) + 4), limits or DEFAULT_LIMITS
    enforce(limits, Estimate(method="walks", seconds=2e-7 * edges, memory=60 * edges))

    from polydet.selection._drawing import Sampler

    counts, settings = None, Settings(workers, limits, progress)
    if selection.is_band:
        counts = execute(plan_block_counts(selection.band(problem)), settings, advice=ADVICE)
        if not counts.total:
            selection.refuse(problem)

    def draw(pool: Workers) -> list[list[int]]:
        sampler = Sampler(size, generator, pool)
        if counts:
            sampler.uniform(counts)
        else:
            damped = Damped.of(problem, selection.damping or 1, tuning.FOLDED_EXPONENT)
            sampler.damped(damped.network, damped.decay)
        return sampler.trees

    # Its length is not known, so the drawing is watched like long work.
    unknown = Estimate(method="walks", seconds=tuning.UNWATCHED_SECONDS * (edges > 1000))
    trees = execute(Plan(unknown, draw), Settings(workers, limits))
    return list(map(problem.tree, trees))
