"""A computation that has been estimated but not started."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, NoReturn, TypeVar

from polydet.base._limits import IMPOSSIBLE, Estimate, enforce, in_sequence
from polydet.runtime._progress import check_cancelled, revise_total
from polydet.runtime._threads import Result
from polydet.runtime._workers import Workers

Other = TypeVar("Other")


@dataclass(frozen=True)
class Plan(Generic[Result]):
    estimate: Estimate
    run: Callable[[Workers], Result]

    @staticmethod
    def known(result: Other) -> "Plan[Other]":
        return Plan(Estimate(method="none"), lambda _: result)

    @staticmethod
    def impossible(method: str, points: int) -> "Plan[Any]":
        def refuse(_: Workers) -> NoReturn:
            raise AssertionError("no limit allows this plan to run")

        return Plan(Estimate(method=method, points=points, seconds=IMPOSSIBLE), refuse)

    def then(self, finish: Callable[[Result], Other]) -> "Plan[Other]":
        return Plan(self.estimate, lambda workers: finish(self.run(workers)))


def together(plans: Sequence[Plan[Result]]) -> Plan[list[Result]]:
    estimate = in_sequence(plan.estimate for plan in plans)
    return Plan(estimate, lambda workers: [plan.run(workers) for plan in plans])


def deferred(
    plan_of: Callable[[int], Plan[Result]], count: int, guess: Estimate
) -> Plan[list[Result]]:
    """Many steps that are too costly to plan until they are chosen, and so have only a guess.

    All of them are planned, and checked against the limits, before the first one runs.
    """

    @lru_cache(256)  # More plans could take more memory than their results.
    def step(k: int) -> Plan[Result]:
        check_cancelled()
        return plan_of(k)

    def run(workers: Workers) -> list[Result]:
        whole = in_sequence(step(k).estimate for k in range(count))
        enforce(workers.limits, whole)
        revise_total(whole.seconds - guess.seconds)
        return [step(k).run(workers) for k in range(count)]

    return Plan(guess, run)


def run_within_limits(plan: Plan[Result], workers: Workers) -> Result:
    """Run a step whose cost could not be known before the computation began."""
    enforce(workers.limits, plan.estimate)
    revise_total(plan.estimate.seconds)
    return plan.run(workers)
