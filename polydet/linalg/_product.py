"""The plan for a product of polynomials that are themselves only planned."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from polydet.base import _costs as costs
from polydet.base._limits import IMPOSSIBLE, capped
from polydet.rings._terms import MAX_TERM_PRODUCTS, Terms, multiply
from polydet.runtime._plan import Plan, together
from polydet.runtime._progress import advance


class SizeBound(NamedTuple):
    """Upper bounds on the size of a polynomial."""

    terms: float
    span: float  # The highest exponent less the lowest.
    bits: float  # Of a coefficient.

    @staticmethod
    def of(terms: Terms) -> "SizeBound":
        span = capped(max(terms, default=0) - min(terms, default=0))
        return SizeBound(
            len(terms), span, sum(abs(c.real) + abs(c.imag) for c in terms.values()).bit_length()
        )


@dataclass(frozen=True)
class Factor:
    plan: Plan[Terms]
    size_bound: SizeBound

    @staticmethod
    def known(terms: Terms) -> "Factor":
        return Factor(Plan.known(terms), SizeBound.of(terms))


def plan_product(factors: Sequence[Factor], within: int | None = None) -> Plan[Terms]:
    """Plan a product; with `within`, only its terms up to that far above the lowest."""
    if len(factors) == 1 and within is None:
        return factors[0].plan
    parts = together([factor.plan for factor in factors])
    memory = parts.estimate.memory
    steps = []
    heap = sorted(factor.size_bound for factor in factors)
    while len(heap) > 1:
        a, b = heapq.heappop(heap), heapq.heappop(heap)
        span = a.span + b.span if within is None else min(a.span + b.span, capped(within))
        pairs, bits = a.terms * b.terms, a.bits + b.bits
        both = SizeBound(capped(min(pairs, span + 1)), span, bits)
        seconds = costs.polynomial_product(pairs, span, bits)
        reachable = pairs <= MAX_TERM_PRODUCTS or 4 * span < pairs
        steps.append(seconds if reachable else IMPOSSIBLE)
        memory = max(memory, both.terms * (200 + bits))
        heapq.heappush(heap, both)
    method = "product" if parts.estimate.method == "none" else parts.estimate.method
    seconds = parts.estimate.seconds + sum(steps)
    estimate = replace(parts.estimate, method=method, seconds=seconds, memory=memory)
    return Plan(estimate, lambda workers: _multiply_all(parts.run(workers), within, steps))


def _multiply_all(factors: list[Terms], within: int | None, steps: list[float]) -> Terms:
    """Shortest factors first. `steps` has the estimated time of each product."""
    heap = [(len(terms), k, terms) for k, terms in enumerate(factors)] or [(1, 0, {0: 1})]
    heapq.heapify(heap)
    for tie, seconds in enumerate(steps, len(heap)):
        if not heap[0][2]:
            break
        a, b = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
        terms = multiply(a, b, None if within is None else min(a) + min(b) + within)
        heapq.heappush(heap, (len(terms), tie, terms))
        advance(seconds)
    return heap[0][2]
