"""Refusing a distribution that is too large: quickly, and with advice that has been tried."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import floor, log10
from typing import Any, TypeAlias

from polydet.base import _tuning as tuning
from polydet.base._errors import PolydetError
from polydet.base._limits import IMPOSSIBLE, Limits, refusal
from polydet.base._notices import held_notices
from polydet.graphs._graph import graph_of, parts_of
from polydet.networks._spanning import why_no_trees
from polydet.questions._problem import Problem
from polydet.questions._question import Question
from polydet.questions._selection import Selection
from polydet.rings._numbers import to_text
from polydet.runtime._plan import Plan
from polydet.trees._plans import plan_whole

Planner: TypeAlias = Callable[[Question, bool], Plan[Any]]


def hopeless_part(problem: Problem) -> Plan[Any] | None:
    """Return an impossible plan if a small part of a large graph is out of reach already.

    Making millions of floats exact takes a minute. But the trees of a connected part extend to
    trees of the whole by the same further edges, so the whole has at least as many weights.
    """
    shape = problem.shape
    weight = parts_of(problem.graph).weight
    if len(shape.tails) <= tuning.QUICK_EDGES or not weight.is_binary or shape.root is not None:
        return None
    size = tuning.PART_VERTICES
    part = replace(shape.keep((shape.tails < size) & (shape.heads < size)), size=size)
    if problem.obstacle or len(part.tails) > tuning.QUICK_EDGES or why_no_trees(part):
        return None
    plan = plan_whole(part.weighted(weight.select(part.ids).exact[0]))
    return plan if plan.estimate.seconds >= IMPOSSIBLE else None


def advice_for(question: Question, approximate: bool, planner: Planner, limits: Limits) -> str:
    """Name the other questions whose estimates keep to the limits."""
    found = ["--bins 100 gives a histogram for any weights (weight_histogram)"]
    if len(question.problem.shape.tails) > tuning.QUICK_EDGES:  # Each trial would take seconds.
        return found[0]

    def fits(other: Question, approximately: bool = False) -> bool:
        with suppress(PolydetError), held_notices():
            return not refusal(limits, planner(other, approximately).estimate)
        return False

    question = replace(question, method="auto")
    if not approximate and fits(question, True):
        found.append("--approximate gives the logarithm of each count (approximate=True)")
    for step, rounded in _coarser(question.problem):
        if fits(replace(question, problem=rounded), approximate):
            found.append(f"--round {step} coarsens the weights (Graph.rounded)")
            break
    if question.selection.within != 0 and fits(replace(question, selection=Selection(within=0))):
        found.append("--within 0, or a little more, counts only the lightest trees (within=)")
    return "; ".join(found)


def _coarser(problem: Problem) -> Iterator[tuple[str, Problem]]:
    """Yield powers of ten that leave about 1,000, 100 and 10 weights, with the rounded problem."""
    parts = parts_of(problem.graph)
    whole, scale = parts.weight.exact
    spread = int(whole.max()) - int(whole.min()) if len(whole) else 0
    if not spread:
        return
    top = floor(log10(spread) - log10(scale))
    for power in range(top - 2, top + 1):
        step = Fraction(10) ** power
        if step * scale > 1:
            yield to_text(step), replace(problem, graph=graph_of(parts.rounded(step)))
