"""The names of all methods, which `estimate` prints and `method=` takes."""

from typing import Annotated, TypeAlias, TypedDict

from polydet.base._errors import InputError
from polydet.base._options import Flag, Option

# Whether each splits its work into jobs, which a checkpoint can keep and an executor can share out.
IS_DIVISIBLE = {
    "modular": True,
    "frontal": True,
    "lifting": True,
    "series": True,
    "popov": True,
    "transforms": True,
    "cosets": True,
    "geometric": True,
    "dixon": True,
    "lower set": True,
    "inverses": True,
    "cofactors": True,
    "approximate": True,
    "popov in the field": False,
    "bareiss": False,
    "expansion": False,
    "qz": False,
    "fft": False,
    "mp": False,
    "star-mesh": False,
    "product": False,
    "none": False,
}
METHOD_NAMES = ("auto", *IS_DIVISIBLE)
# These work on the plain matrix, without shortcuts, and so can check the others.
PLAIN_METHODS = ("modular", "bareiss", "fft", "mp")

MethodName: TypeAlias = Annotated[
    str,
    Option(
        "auto",
        "Use this algorithm wherever it applies, and not the one of least estimated cost.",
        "It may be any name that `estimate` gives. `modular` and `bareiss` are exact and always "
        "apply. `fft` works in doubles, and `mp` in multiple precision.",
        Flag("NAME", str),
    ),
]


class MethodOption(TypedDict, total=False):
    method: MethodName


def require_method(name: str) -> str:
    if name not in METHOD_NAMES:
        raise InputError(f"unknown method {name!r}; use one of {', '.join(METHOD_NAMES)}")
    return name
