"""The choice among the methods that give exact integers, by estimated cost."""

import sys
from collections.abc import Callable

from polydet._bounds import Bounds
from polydet._errors import InputError
from polydet._matrix import Matrix
from polydet._methods import bareiss, expansion, fft, modular, mp, pencil
from polydet._methods.plan import Plan, Terms, quickest

_PLANNERS: dict[str, Callable[[Matrix, Bounds], Plan[Terms]]] = {
    "modular": modular.plan,
    "fft": fft.plan_integers,
    "mp": mp.plan,
    "bareiss": bareiss.plan,
}

METHODS = ("auto", *_PLANNERS)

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
    if worth_compiling(quickest(plans).estimate.seconds):
        plans.append(modular.plan(matrix, bounds))
        if pencil.applies(matrix):
            plans.append(pencil.plan(matrix, bounds))
    return quickest(plans)


def worth_compiling(seconds: float) -> bool:
    """Whether to consider the kernels for work that would take this long without them."""
    return seconds > (_INSTANT if "polydet._compiled.jit" in sys.modules else _WORTH_LOADING)
