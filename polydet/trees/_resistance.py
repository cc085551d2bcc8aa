"""`effective_resistance`."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._convert import as_graph
from polydet.graphs._direction import why_directed
from polydet.graphs._forest import components
from polydet.graphs._graph import parts_of, vertex_number
from polydet.graphs._problem import Problem, problem_of
from polydet.rings._approximate import Approximate
from polydet.rings._numbers import ratio
from polydet.runtime._plan import together
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.trees._partition import exponential, plan_partition
from polydet.trees._plans import plan_whole


@isolated
def effective_resistance(
    graph: Any,
    u: Any,
    v: Any,
    multiplicity: Any = None,
    *,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Any:
    """The resistance between two vertices, if each edge conducts its multiplicity, by default 1.

    It is the number of forests that separate them over the number of trees (Kirchhoff): exact for
    ints and fractions, and an `Approximate` for floats. If no path joins them, it is infinite. The
    other arguments are those of `wst_polynomial`.

    >>> effective_resistance([(0, 1), (1, 2), (2, 0)], 0, 1)
    Fraction(2, 3)
    """
    graph = as_graph(graph, None)
    if graph.directed:
        raise InputError(f"a resistance needs an undirected graph; {why_directed(parts_of(graph))}")
    ends = [vertex_number(graph, end) for end in (u, v)]
    whole = problem_of(graph, None, None, (), (), multiplicity=multiplicity)
    labels = components(whole.shape.size, whole.shape.tails, whole.shape.heads)[1]
    if labels[ends[0]] != labels[ends[1]]:
        return inf
    if ends[0] == ends[1]:
        return Approximate(0) if whole.has_floats else 0
    inside = labels == labels[ends[0]]

    def merging(roots: list[int]) -> Problem:
        """These vertices as one, with all that no current reaches."""
        merged = ~inside
        merged[roots] = True
        numbers = np.cumsum(~merged) * ~merged
        return replace(whole, shape=whole.shape.merged(int(numbers.max()) + 1, numbers))

    problems = merging(ends), merging(ends[:1])
    settings = Settings(workers, limits, progress, checkpoint, executor)
    if whole.has_floats:
        plan = together(list(map(plan_partition, problems)))
        (forests, error), (trees, other_error) = execute(plan, settings, ("partition",))
        return exponential(forests - trees, error + other_error)
    networks = [p.network.weighted(0 * p.shape.weights) for p in problems]
    above, below = execute(
        together(list(map(plan_whole, networks))), settings, ("resistance", whole.identity, *ends)
    )
    return ratio(above[0] * (whole.multiplicity.exact[1] if whole.multiplicity else 1), below[0])
