"""A float that carries its error."""

import sys
from typing import Any, Self

from polydet.base._errors import LimitError
from polydet.rings._numbers import Exact


class Approximate(float):
    """A float with an estimate of its absolute `error`. Arithmetic on it gives plain floats.

    >>> Approximate(1.5, 1e-15).error
    1e-15
    """

    __slots__ = ("error",)
    error: float

    def __new__(cls, value: float, error: float = 0.0) -> Self:
        number = super().__new__(cls, value)
        number.error = float(error)
        return number

    def __reduce__(self) -> tuple[Any, ...]:
        return Approximate, (float(self), self.error)


def to_float(count: Exact) -> Approximate:
    """A count of trees, to within one rounding."""
    if count and not sys.float_info.min <= count <= sys.float_info.max:
        raise out_of_range()
    return Approximate(float(count), float(count) * sys.float_info.epsilon / 2)


def out_of_range() -> LimitError:
    return LimitError(
        "the result is beyond the range of floats; log_partition and approximate=True give "
        "logarithms, and fractions as multiplicities give exact results"
    )
