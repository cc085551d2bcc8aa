"""`edge_polynomials`."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

from polydet.base._isolation import isolated
from polydet.base._limits import Limits, in_sequence
from polydet.graphs._blocks import decompose
from polydet.graphs._problem import Problem, problem_of
from polydet.linalg._product import plan_product
from polydet.rings._terms import Terms, multiply
from polydet.runtime._plan import Plan, together
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import running_products
from polydet.selection._edge_counts import check_polynomials, plan_polynomials
from polydet.trees._distribution import WeightDistribution, users_distribution
from polydet.trees._plans import plan_tree_block


@isolated
def edge_polynomials(
    graph: Any,
    *,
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
) -> list[WeightDistribution]:
    """For every edge, the number of spanning trees of each weight that have it.

    The arguments are those of `wst_polynomial`. For one edge e, `wst_polynomial(graph,
    include=[e])` is quicker.

    >>> print(edge_polynomials([(0, 1, 0), (1, 2, 1), (2, 0, 1)])[1])
    x + x^2
    """
    problem = problem_of(graph, weight, root, include, exclude, any_root, False, multiplicity)
    plan = Plan.known({}) if problem.obstacle else _plan_polynomials(problem)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    found: dict[int, Terms] = execute(plan, settings, ("edge polynomials", problem.identity))
    edges = range(problem.graph.edge_count)
    if problem.any_root:
        found = {e: {k: c for k, c in found[e].items() if k <= problem.ends[1]} for e in found}
    return [users_distribution(problem, found.get(edge, {})) for edge in edges]


def _plan_polynomials(problem: Problem) -> Plan[dict[int, Terms]]:
    forced, blocks = decompose(problem.network)
    factors = [plan_tree_block(block) for block in blocks]
    each = list(map(plan_polynomials, blocks))

    def run(workers: Workers) -> dict[int, Terms]:
        wholes = [
            {int(forced.weights.sum()): forced.multiplicity},
            *together([f.plan for f in factors]).run(workers),
        ]
        prefixes = running_products(wholes, None)
        suffixes = running_products(wholes[::-1], None)[::-1]
        found = dict.fromkeys([*forced.ids.tolist(), *problem.included.tolist()], prefixes[-1])
        for k, (block, plan) in enumerate(zip(blocks, each, strict=True), 1):
            through, others = plan.run(workers), multiply(prefixes[k], suffixes[k + 1])
            check_polynomials(block, wholes[k], through)
            if others != {0: 1}:
                through = [multiply(terms, others) for terms in through]
            found |= zip(block.ids.tolist(), through, strict=True)
        return found

    product, edges = plan_product(factors).estimate, len(problem.network.tails)
    each_edge = sum(factor.size_bound.terms for factor in factors) * (
        100 + sum(f.size_bound.bits for f in factors) / 8
    )
    estimate = in_sequence([product, *(plan.estimate for plan in each)])
    return Plan(replace(estimate, memory=estimate.memory + edges * each_edge), run)
