"""The choice of a method by estimated cost. Every choice among algorithms is made here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, Generic, TypeVar

from polydet.base import _tuning as tuning
from polydet.base._limits import DEFAULT_LIMITS, IMPOSSIBLE
from polydet.runtime._plan import Plan
from polydet.runtime._progress import revise_total
from polydet.runtime._threads import Result
from polydet.runtime._workers import Workers
from polydet.simd._cache import kernels_loaded

Question = TypeVar("Question")


@dataclass(frozen=True)
class Method(Generic[Question, Result]):
    """One algorithm for one kind of question.

    Attributes:
        plan: Its estimated cost, and the way to run it.
        applies: Whether it can answer this question at all.
        compiled: Whether running it loads Numba or FLINT. Planning never may load Numba.
        slow_to_plan: Whether `plan` takes too long to try it on short work.
        automatic: False if it runs only when it is asked for by name.
        subject: The subject of its main job, by which its work is found in a checkpoint.
        in_field: Whether its result is right only modulo the question's prime.
    """

    name: str
    plan: Callable[[Question], Plan[Result]]
    applies: Callable[[Question], bool] = lambda _: True
    compiled: bool = False
    slow_to_plan: bool = False
    automatic: bool = True
    subject: Callable[[Question], tuple[Any, ...]] | None = None
    in_field: bool = False


def choose(
    methods: Sequence[Method[Question, Result]], question: Question, name: str = "auto"
) -> Plan[Result]:
    """The plan of the method with this name, or for `auto` the cheapest. List cheap ones first.

    The estimate depends on the question alone. The run may take another method: one whose work
    the checkpoint already holds, or a compiled one if Numba has been loaded anyway.
    """
    wanted = tuning.PREFERRED_METHODS if name == "auto" else (name,)
    for method in methods:
        if method.name in wanted and method.applies(question):
            return method.plan(question)
    methods = [method for method in methods if method.automatic]
    plans: dict[str, Plan[Result]] = {}

    def cheapest(loading: float) -> Plan[Result]:
        """Plan the methods in turn, while the best so far leaves enough to gain."""
        best = None
        for method in methods:
            to_gain = best.estimate.seconds if best else inf
            planning = (
                tuning.SLOW_PLANNING_SECONDS if method.slow_to_plan else tuning.INSTANT_SECONDS
            )
            if to_gain > max(planning, loading * method.compiled):
                if not method.applies(question):
                    continue
                plan = plans[method.name] = plans.get(method.name) or method.plan(question)
                best = min(best or plan, plan, key=_rank)
                loading = tuning.INSTANT_SECONDS if method.compiled else loading
        assert best is not None, "some method must apply to every question"
        return best

    def reconsidered(workers: Workers) -> Plan[Result]:
        for method in methods:
            subject = method.subject and partial(method.subject, question)
            if subject and workers.has_begun(subject) and method.applies(question):
                return method.plan(question)
        if kernels_loaded() or workers.seconds > tuning.LONG_RUN_SECONDS:
            return cheapest(tuning.INSTANT_SECONDS)
        return planned

    def run(workers: Workers) -> Result:
        plan = reconsidered(workers)
        revise_total(plan.estimate.seconds - planned.estimate.seconds)
        return plan.run(workers)

    planned = cheapest(tuning.NUMBA_SECONDS)
    return Plan(planned.estimate, run)


def _rank(plan: Plan[Any]) -> tuple[bool, float]:
    """A slower plan is better than one that the usual limit on memory would refuse."""
    seconds = plan.estimate.seconds
    return plan.estimate.memory > DEFAULT_LIMITS.memory or seconds >= IMPOSSIBLE, seconds
