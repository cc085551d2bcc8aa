"""One number for each edge: a weight, or any other attribute."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

import gmpy2
import numpy as np

from polydet.base._arrays import Array, Floats, Integers, ascending, integers, scaled
from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._notices import notify
from polydet.rings._numbers import Exact, abridged, exact, to_text

# Fractions with many different denominators would make every weight this long.
_MAX_SCALE_BITS = 2**14


class Column:
    """The numbers `values / scale`. They are converted only when an algorithm needs them."""

    def __init__(self, values: Array, scale: int = 1, decimals: bool = False) -> None:
        """`decimals` says that they were written with a decimal point, as floats are."""
        self._values, self._scale, self._decimals, self._ties_checked = (
            values,
            scale,
            decimals,
            False,
        )

    @staticmethod
    def of(values: Sequence[Any] | Array) -> "Column":
        """From any Python numbers. Other objects raise an error once the column is used."""
        if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
            return Column(values if values.dtype.kind == "f" else integers(values * 1))
        kinds = set(map(type, values))
        if kinds <= {int}:
            return Column(integers(list(values)))
        floats = kinds <= {float, np.float64}
        return Column(np.fromiter(values, float if floats else object, len(values)))

    @cached_property
    def exact(self) -> tuple[Integers, int]:
        """Integers and their common denominator. A float means the decimal that it prints as."""
        values = self._values
        if values.dtype.kind == "i" or self._scale > 1 or self._decimals:
            return values, self._scale
        if values.dtype == object:
            return common_scale([_exact_value(edge, x) for edge, x in enumerate(values)])
        self.validate()
        distinct, which = np.unique(values, return_inverse=True)
        whole, scale = common_scale(list(map(exact, distinct)))
        return whole[which], scale

    @cached_property
    def doubles(self) -> Floats:
        if self._values.dtype == np.float64:
            self.validate()
            return self._values
        whole, scale = self.exact
        try:
            return np.array([number / scale for number in whole.tolist()], dtype=float)
        except OverflowError:
            raise LimitError("a number is beyond the range of doubles") from None

    @cached_property
    def has_floats(self) -> bool:
        if self._values.dtype != object:
            return self._decimals or self._values.dtype.kind == "f"
        return self._decimals or any(
            issubclass(kind, float | np.floating) for kind in set(map(type, self._values))
        )

    @property
    def is_binary(self) -> bool:
        """Whether the numbers are doubles, and not text that was read exactly."""
        return self._values.dtype == np.float64

    @property
    def signs(self) -> Array:
        return np.sign(self._values if self._values.dtype.kind == "f" else self.exact[0]).astype(
            int
        )

    def logs(self, edges: Array) -> Floats:
        """The natural logarithms at these edges, where the numbers must be positive."""
        if self._values.dtype.kind == "f":
            return np.log(self._values[edges].astype(float))
        whole, scale = self.exact
        if whole.dtype != object and scale < 2**53:
            return np.log(whole[edges] / scale)
        return np.array([float(gmpy2.log(gmpy2.mpq(c, scale))) for c in whole[edges].tolist()])

    def validate(self) -> None:
        """Raise unless every value is a finite number."""
        if self._values.dtype.kind != "f":
            _ = self.exact
        elif not (finite := np.isfinite(self._values)).all():
            _exact_value(int(finite.argmin()), self._values[finite.argmin()])

    def select(self, edges: Array) -> "Column":
        return Column(self._values[edges], self._scale, self._decimals)

    def rounded(self, step: Any) -> "Column":
        """To the nearest multiples of `step`, with halves away from zero."""
        if (step := Fraction(exact(step))) <= 0:
            raise InputError("the step to round to must be positive")
        whole, scale = self.exact
        numerators, denominator = scaled(whole, step.denominator), scale * step.numerator
        sizes = (2 * abs(numerators).astype(object) + denominator) // (2 * denominator)
        multiples = np.where(numerators < 0, -sizes, sizes)
        return Column(integers(multiples * step.numerator), step.denominator)

    def notify_of_near_ties(self) -> None:
        """Say once if two floats are so close that they were probably meant to be equal."""
        if self._ties_checked or not self.has_floats:
            return
        self._ties_checked, (whole, scale) = True, self.exact
        values = ascending(whole).astype(object)
        # Among k random numbers, the closest two differ by about 1/k² of their size.
        ratio = min(max(10**11, 1000 * len(values) ** 2), 10**15)
        close = np.flatnonzero(np.diff(values) * ratio < abs(values[1:]))
        if len(close) and scale > 1:
            low, high = (
                to_text(Fraction(value, scale)) for value in values[close[0] : close[0] + 2]
            )
            notify(
                f"the weights {abridged(low)} and {abridged(high)} differ only by rounding, but "
                "count as different; Graph.rounded(1e-9) or --round 1e-9 makes such weights equal"
            )


def _exact_value(edge: int, value: Any) -> Exact:
    if value is None:
        raise InputError(f"edge {edge} has no weight, although other edges have one")
    try:
        return exact(value)
    except PolydetError as error:
        raise type(error)(f"edge {edge}: the weight {error}") from None


def common_scale(numbers: Sequence[Any]) -> tuple[Integers, int]:
    """Exact numbers as integers over their least common denominator."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        scale = lcm(scale, denominator)
        if scale.bit_length() > _MAX_SCALE_BITS:
            raise LimitError("the weights have no common denominator of under 4,900 digits")
    whole = numbers if scale == 1 else [x.numerator * (scale // x.denominator) for x in numbers]
    return integers(whole), scale
