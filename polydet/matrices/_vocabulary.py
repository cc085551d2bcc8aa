"""The options that functions of matrices share."""

from collections.abc import Sequence
from typing import Annotated, Any, TypeAlias

from polydet.base._methods import MethodOption
from polydet.base._options import Flag, Option
from polydet.rings._numbers import parse_integer
from polydet.runtime._settings import Work

MatrixLike: TypeAlias = Annotated[
    Any,
    Option(
        None,
        'Text such as `"[1+s, 2s^2; 3, s]"`, a list of rows, an array of shape '
        "`(n, n, degree + 1)`, or a matrix of SymPy, SymEngine or python-flint. An entry is a "
        "number, text, a list of ascending coefficients, `{exponent: coefficient}`, or an "
        "expression of one of those libraries, NumPy or polydet.",
    ),
]
Variables: TypeAlias = Annotated[
    Sequence[Any] | None,
    Option(
        None, "The variables' names, in the order for the result.", "By default, sorted by name."
    ),
]


class Ringed(MethodOption, Work, total=False):
    """The options of every exact operation."""

    modulus: Annotated[
        int | None,
        Option(
            None,
            "Work modulo this integer.",
            "It may have any size, and must be a prime if the operation divides.",
            Flag("M", parse_integer),
        ),
    ]


class Precise(Ringed, total=False):
    """The options of an operation that also takes floats."""

    dps: Annotated[
        int | None,
        Option(
            None,
            "For floats, give the result to so many decimal digits.",
            "It then holds mpmath numbers.",
            Flag("N", int),
        ),
    ]
