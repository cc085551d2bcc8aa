"""Trying expansion in minors, whose cost is not known, before a method whose cost is.

With many symbols a determinant often has far fewer terms than any bound allows, and expansion finds
it at a cost that follows those terms. So it may take as long as the other method would. If that one
is past the limits, it may take a few seconds and most of a gigabyte, or what the user has allowed.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import inf
from typing import NamedTuple, NoReturn

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._errors import LimitError
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, refusal
from polydet.base._words import bytes_text, count_text, duration_text
from polydet.linalg._minors import Allowance, Exhausted, Expansion
from polydet.linalg.several._matrix import Several
from polydet.runtime._plan import Plan
from polydet.runtime._threads import Result
from polydet.runtime._workers import Workers


class Latitude(NamedTuple):
    """The user's limits, and what expansion may use where no other method keeps to them."""

    limits: Limits
    trial: Allowance

    @staticmethod
    def of(limits: Limits, *, is_size_known: bool = False) -> "Latitude":
        is_raised = limits.seconds > DEFAULT_LIMITS.seconds or limits.memory > DEFAULT_LIMITS.memory
        if is_raised or is_size_known:
            return Latitude(limits, Allowance(limits.seconds, limits.memory))
        seconds = min(limits.seconds, tuning.TRIAL_SECONDS)
        return Latitude(limits, Allowance(seconds, min(limits.memory, tuning.TRIAL_BYTES)))


def plan_with_trial(
    several: Several,
    finish: Callable[[Expansion], Result],
    bounded: Callable[[], Plan[Result]],
    method: str,
    latitude: Latitude,
) -> Plan[Result]:
    """Plan a result, which `finish` takes from the expansion, and which `bounded` also plans."""
    limits, trial = latitude
    wanted = tuning.PREFERRED_METHODS if method == "auto" else (method,)
    if wanted and "expansion" not in wanted:
        return bounded()
    expansion = cache(several.expansion)
    conversion = costs.sparse_conversion(len(several.terms.rows), several.ring.count)

    def expand(allowance: Allowance) -> Result:
        if conversion > allowance.seconds:
            raise Exhausted(len(several.terms.rows))
        expansion().run(allowance._replace(seconds=allowance.seconds - conversion))
        return finish(expansion())

    share = tuning.FILLED_TRIAL_SHARE if several.is_filled and several.shape[0] > 6 else 1
    with suppress(Exhausted):  # It may end before the other method would even be estimated.
        return Plan.known(
            expand(Allowance(share * costs.planning_several(several.ring.count), inf))
        )

    plan = None if wanted else bounded()
    if plan is None or refusal(limits, plan.estimate):
        allowance = Allowance(limits.seconds, limits.memory) if wanted else trial

        def only_expand(_: Workers) -> Result:
            try:
                return expand(allowance)
            except Exhausted as error:
                refuse(error, allowance, several.square.most_terms())

        seconds = min(allowance.seconds, tuning.TRIAL_SECONDS)
        return Plan(Estimate(method="expansion", seconds=seconds), only_expand)

    def either(workers: Workers) -> Result:
        with suppress(Exhausted):
            return expand(Allowance(share * plan.estimate.seconds, trial.memory))
        expansion.cache_clear()
        return plan.run(workers)

    return Plan(plan.estimate, either)


def refuse(error: Exhausted, allowance: Allowance, most_terms: int) -> NoReturn:
    (held,) = error.args
    raise LimitError(
        f"the answer may have up to {count_text(most_terms)} terms; expansion in minors held "
        f"{count_text(held)}, and would not end within {duration_text(allowance.seconds)} and "
        f"{bytes_text(allowance.memory)}; above the default limits, it goes on as far as they "
        "allow (--max-memory 16G, or Limits(memory=…))"
    ) from None
