"""`sample_trees`."""

import random
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import numpy as np

from polydet._errors import InputError
from polydet._limits import Estimate, Limits, capped, enforce
from polydet._methods.plan import execute
from polydet._numbers import quoted
from polydet._running.watch import Settings, Watcher
from polydet._running.workers import Workers
from polydet.selection._damping import Decay
from polydet.selection._densities import ADVICE
from polydet.selection._selection import Selection
from polydet.selection._tally import plan_tally
from polydet.trees._problem import pose


def sample_trees(
    graph: Any,
    size: int,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    damping: Any = None,
    rng: Any = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
) -> list[tuple[int, ...]]:
    """Independent random spanning trees: uniform over the selected ones, or damped.

    A tree is a sorted tuple of edges' positions. Chances are exact but for the rounding of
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
        chance = random.Random(np.random.default_rng(rng).bytes(32))
    except (TypeError, ValueError):
        raise InputError(f"a seed must be a whole number from 0 up, not {quoted(rng)}") from None
    selection, problem = (
        Selection.of(total, within, epsilon, damping),
        pose(graph, weight, root, include, exclude),
    )
    problem.require_trees()
    edges, limits = capped(size) * (len(problem.graph.vertices) + 4), limits or Limits()
    enforce(limits, Estimate(method="walks", seconds=2e-7 * edges, memory=60 * edges))

    from polydet.selection._sampler import Sampler

    with Workers(workers) as pool:
        sampler = Sampler(size, chance, pool, limits)
        if total is None and within is None and epsilon is None:
            decay = Decay.of(selection.damping or 1, problem.scale)
            sampler.damped(decay.oriented(problem.network), decay)
        else:
            plan = plan_tally(selection.band(problem))
            tally = execute(plan, Settings(workers, limits, progress), advice=ADVICE)
            if not tally.total:
                selection.refuse(problem)
            sampler.uniform(tally)
    included = problem.included.tolist()
    return [tuple(sorted(tree + included)) for tree in sampler.trees]
