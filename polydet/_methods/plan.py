"""A computation that has been priced but not started."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NoReturn, TypeAlias, TypeVar

from polydet._errors import LimitError
from polydet._limits import IMPOSSIBLE, Estimate, Limits, enforce, in_sequence
from polydet._running.watch import Settings, run
from polydet._running.workers import Workers

Result = TypeVar("Result")
Other = TypeVar("Other")

# Exponent to coefficient, ascending and without zeros. Coefficients are ints or Gaussian ones.
Terms: TypeAlias = dict[int, Any]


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
            raise LimitError("a problem of this size is out of reach")

        return Plan(Estimate(method=method, points=points, seconds=IMPOSSIBLE), refuse)

    def then(self, finish: Callable[[Result], Other]) -> "Plan[Other]":
        return Plan(self.estimate, lambda workers: finish(self.run(workers)))


def together(plans: Sequence[Plan[Result]]) -> Plan[list[Result]]:
    estimate = in_sequence(plan.estimate for plan in plans)
    return Plan(estimate, lambda workers: [plan.run(workers) for plan in plans])


def quickest(plans: Iterable[Plan[Result]]) -> Plan[Result]:
    return min(plans, key=lambda plan: plan.estimate.seconds)


def execute(
    plan: Plan[Result], settings: Settings, problem: tuple[Any, ...] = (), advice: str = ""
) -> Result:
    """Run a plan, unless it is past the limits.

    `problem` is the user's question, to which a checkpoint must belong. `advice` names what would
    work instead.
    """
    enforce(settings.limits or Limits(), plan.estimate, advice)
    return run(plan.run, plan.estimate, settings, problem)
