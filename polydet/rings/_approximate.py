"""Floats that carry their error."""

import sys
from typing import Any, Self

import numpy as np

from polydet.base._arrays import Floats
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


class ApproximateArray(np.ndarray[Any, np.dtype[np.float64]]):
    """Doubles, with a bound on the relative `error` of each. Arithmetic gives plain arrays."""

    error: float = 0.0

    @staticmethod
    def of(values: Floats, error: float) -> "ApproximateArray":
        array = values.view(ApproximateArray)
        array.error = error
        return array

    def __array_finalize__(self, source: Any) -> None:
        self.error = getattr(source, "error", 0.0)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)


def to_float(count: Exact) -> Approximate:
    """Convert a count of trees, to within one rounding."""
    if count and not sys.float_info.min <= count <= sys.float_info.max:
        raise out_of_range()
    return Approximate(float(count), float(count) * sys.float_info.epsilon / 2)


def out_of_range() -> LimitError:
    return LimitError(
        "the result is beyond the range of floats; log_partition and approximate=True give "
        "logarithms, and fractions as multiplicities give exact results"
    )
