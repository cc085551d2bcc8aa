"""The choice among the exact methods, by estimated cost."""

import sys
from collections.abc import Callable

from polydet._bounds import Bounds
from polydet._errors import InputError
from polydet._matrix import Matrix
from polydet._methods import bareiss, expansion, modular
from polydet._methods.plan import Plan, Terms

METHODS = ("auto", "modular", "bareiss")

_PLANNERS: dict[str, Callable[[Matrix, Bounds], Plan[Terms]]] = {
    "modular": modular.plan,
    "bareiss": bareiss.plan,
}

# Below this, no other method can win back the time that it takes to price it.
_INSTANT = 3e-4

# Loading Numba takes half a second, so work up to this long goes without it unless it is there.
_WORTH_LOADING = 0.03


def require_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; use one of {', '.join(METHODS)}")


def choose(matrix: Matrix, bounds: Bounds, method: str) -> Plan[Terms]:
    """A plan for the determinant of an integer matrix with exponents from 0 up."""
    if method != "auto":
        return _PLANNERS[method](matrix, bounds)
    plans = [bareiss.plan(matrix, bounds)]
    if plans[0].estimate.seconds > _INSTANT:
        plans.append(expansion.plan(matrix, bounds))
        if _quickest(plans).estimate.seconds > (_INSTANT if _loaded() else _WORTH_LOADING):
            plans.append(modular.plan(matrix, bounds))
    return _quickest(plans)


def _quickest(plans: list[Plan[Terms]]) -> Plan[Terms]:
    return min(plans, key=lambda plan: plan.estimate.seconds)


def _loaded() -> bool:
    return "polydet._compiled.jit" in sys.modules
