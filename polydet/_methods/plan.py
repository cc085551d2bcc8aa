"""A computation that has been priced but not started."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from polydet._limits import Estimate, Limits, enforce
from polydet._tasks import Workers

Result = TypeVar("Result")
Other = TypeVar("Other")

# Exponent to coefficient, ascending and without zeros.
Terms: TypeAlias = dict[int, int]


@dataclass(frozen=True)
class Plan(Generic[Result]):
    estimate: Estimate
    run: Callable[[Workers], Result]

    @staticmethod
    def known(result: Other) -> "Plan[Other]":
        return Plan(Estimate(method="none"), lambda _: result)

    def then(self, finish: Callable[[Result], Other]) -> "Plan[Other]":
        return Plan(self.estimate, lambda workers: finish(self.run(workers)))


def execute(
    plan: Plan[Result], workers: int | None, limits: Limits | None, advice: str = ""
) -> Result:
    """Run a plan, unless it is past the limits. `advice` names what would work instead."""
    enforce(limits or Limits(), plan.estimate, advice)
    with Workers(workers) as pool:
        return plan.run(pool)
