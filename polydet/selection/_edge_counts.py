"""Exact counts of the trees through each edge of one block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeAlias

from polydet.base import _costs as costs
from polydet.base._errors import SelfCheckError
from polydet.linalg._planner import Method, choose
from polydet.networks._conditioning import conditioned
from polydet.networks._network import Network
from polydet.networks._spanning import why_no_trees
from polydet.rings._terms import Terms, shifted, times_monomial
from polydet.runtime._plan import Plan, deferred
from polydet.selection._inverses import Inverses
from polydet.selection._lifted_counts import plan_lifted_counts
from polydet.trees._currents import can_lift
from polydet.trees._laplacian import tree_bound
from polydet.trees._plans import plan_tree_block, plan_whole
from polydet.trees.methods._star_mesh import lowest_terms

# Takes a linear functional {weight: factor} and its value on all trees. Gives its value on the
# trees through each edge, divided by that edge's multiplicity.
Counter: TypeAlias = Callable[[Terms, int], list[int]]


@dataclass(frozen=True, eq=False)
class _Question:
    block: Network
    reach: int  # Functionals end this far above the minimum weight.
    bound: int  # On their values.

    @cached_property
    def inverses(self) -> Inverses:
        return Inverses(self.block, self.bound)


def plan_counter(block: Network, reach: int, bound: int) -> Plan[Counter]:
    """Plan a counter whose results include the edges' multiplicities, and are checked."""
    own = block.multiplicities.tolist()

    def checked(counter: Counter) -> Counter:
        def count(functional: Terms, total: int) -> list[int]:
            counts = [c * factor for c, factor in zip(counter(functional, total), own, strict=True)]
            _check(sum(counts) == (block.size - 1) * total and max(counts) <= total)
            return counts

        return count

    return choose(_COUNTERS, _Question(block, reach, bound)).then(checked)


def plan_polynomials(block: Network) -> Plan[list[Terms]]:
    """Plan the whole polynomial of the trees through each edge."""
    plan = choose(_POLYNOMIALS, _Question(block, 0, tree_bound(block)))
    own = block.multiplicities
    return plan.then(lambda found: list(map(partial(times_monomial, 0), own.tolist(), found)))


def _count_by_inverses(question: _Question) -> Plan[Counter]:
    inverses = question.inverses
    return Plan(inverses.estimate(1), lambda workers: partial(inverses.count, workers=workers))


def _count_by_series(question: _Question) -> Plan[Counter]:
    length = 1 + min(question.reach, question.inverses.substitution.span)
    series = replace(lowest_terms(question.block, length), bound=question.bound)
    estimate = series.estimate(costs.REVERSE_PASSES)
    return Plan(estimate, lambda workers: partial(series.through, workers=workers))


def _count_by_lifting(question: _Question) -> Plan[Counter]:
    return plan_lifted_counts(
        question.block, question.reach, question.bound, _count_by_inverses(question)
    )


def _polynomials_by_inverses(question: _Question) -> Plan[list[Terms]]:
    return Plan(
        question.inverses.estimate(len(question.block.tails)), question.inverses.polynomials
    )


def check_polynomials(block: Network, whole: Terms, through: list[Terms]) -> None:
    sums: Terms = {}
    for terms in through:
        for k, count in terms.items():
            sums[k] = sums.get(k, 0) + count
    _check(sums == {k: (block.size - 1) * count for k, count in whole.items()})


def _check(holds: bool) -> None:
    if not holds:
        raise SelfCheckError(
            "the edges' counts do not add up to n - 1 for each tree; please report this"
        )


def _applying(polynomials: list[Terms]) -> Counter:
    return lambda functional, _: [
        sum(count * functional.get(k, 0) for k, count in terms.items()) for terms in polynomials
    ]


def _by_contraction(question: _Question) -> Plan[list[Terms]]:
    """The paper's method: one determinant for each edge. It suits tiny blocks and huge weights."""
    block = question.block

    def through(edge: int) -> Plan[Terms]:
        rest = conditioned(block, [edge], [])
        if rest is None or (rest.root is not None and why_no_trees(rest)):
            return Plan.known({})
        return plan_whole(rest).then(partial(shifted, shift=int(block.weights[edge])))

    edges = range(len(block.tails))
    each = plan_tree_block(block).plan.estimate
    seconds = len(edges) * (each.seconds + costs.PLANNING + 1e-5 * len(edges))
    estimate = replace(each, seconds=seconds, memory=len(edges) * each.memory)
    return deferred(through, len(edges), estimate)


_COUNTERS: Sequence[Method[_Question, Counter]] = (
    Method("contraction", lambda question: _by_contraction(question).then(_applying)),
    Method("inverses", _count_by_inverses, compiled=True),
    Method(
        "lifting", _count_by_lifting, lambda q: can_lift(q.block), compiled=True, slow_to_plan=True
    ),
    Method("series", _count_by_series, lambda q: lowest_terms(q.block, 1).fits(), compiled=True),
)
_POLYNOMIALS = (
    Method("contraction", _by_contraction),
    Method("inverses", _polynomials_by_inverses, compiled=True),
)
