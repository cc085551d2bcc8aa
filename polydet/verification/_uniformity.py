"""`check_samples`."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.graphs._graph import network_of
from polydet.graphs._problem import conditioned, edge_numbers, problem_of
from polydet.graphs._spanning import least_weight
from polydet.selection._densities import edge_densities
from polydet.selection._selection import Selection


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


@isolated
def check_samples(
    graph: Any,
    samples: Iterable[Iterable[int]],
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    damping: Any = None,
    alpha: float = 1e-3,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    weight: Hashable | None = "weight",
    **work: Any,
) -> Uniformity:
    """Test another sampler's trees, each a list of edges' positions, against the densities.

    Each edge gets an exact binomial test, with Bonferroni's correction, so a correct sampler fails
    with a chance of at most `alpha`. Other arguments are those of `edge_densities`.

    >>> check_samples([(0, 1), (0, 1)], [[0]] * 30).ok
    False
    """
    from scipy.stats import binom

    include, exclude = list(include), list(exclude)
    problem = problem_of(graph, weight, root, include, exclude)
    selection = Selection.of(total, within, epsilon, damping)
    ways = {"total": total, "within": within, "epsilon": epsilon, "damping": damping}
    found = edge_densities(
        problem.graph, **ways, root=root, include=include, exclude=exclude, **work
    )
    whole, reach = network_of(problem.graph, root)[0], selection.reach(problem)
    top = (
        np.inf
        if reach is None
        else problem.offset + least_weight(problem.network, problem.network.weights) + reach
    )
    trees = [list(sample) for sample in samples]
    if not trees:
        raise InputError("there are no samples")
    seen, invalid = np.zeros(len(whole.ids), dtype=np.int64), []
    for position, tree in enumerate(trees):
        edges = edge_numbers(tree, problem.graph)
        seen[edges] += 1
        weight_of = int(whole.weights[edges].sum())
        spans = (
            len(tree) == len(edges) == whole.size - 1 and conditioned(whole, edges, []) is not None
        )
        if (
            not spans
            or weight_of > top
            or (total is not None and weight_of != (selection.total or 0) * problem.scale)
        ):
            invalid.append(position)
    if not len(seen):
        return Uniformity(not invalid, 1, None, 0, 0, tuple(invalid))
    shares, n = np.array(list(map(float, found.densities))), len(trees)
    tails = np.minimum(binom.cdf(seen, n, shares), binom.sf(seen - 1, n, shares))
    edge = int(tails.argmin())
    p_value = min(1.0, 2 * len(seen) * float(tails[edge]))
    return Uniformity(
        p_value >= alpha and not invalid,
        p_value,
        edge,
        int(seen[edge]) / n,
        float(shares[edge]),
        tuple(invalid),
    )
