"""One number for each edge: a weight, or any other attribute."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from math import lcm
from typing import Any

import gmpy2
import numpy as np

from polydet.base._arrays import (
    Array,
    Floats,
    Indices,
    Integers,
    ascending,
    distinct,
    integers,
    scaled,
)
from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._notices import notify
from polydet.rings._decimals import as_decimals
from polydet.rings._numbers import Exact, abridged, exact, to_text

# Fractions with many different denominators would make every weight this long.
_MAX_SCALE_BITS = 2**14


class Column:
    """The numbers `values / scale`. They are converted only when an algorithm needs them."""

    def __init__(self, values: Array, scale: int = 1, decimals: bool = False) -> None:
        """`decimals` says that they were written with a decimal point, as floats are."""
        self._values = values
        self._scale = scale
        self._decimals = decimals
        self._ties_checked = False

    @staticmethod
    def of(values: Sequence[Any] | Array) -> "Column":
        """Convert any Python numbers. Other objects raise an error once the column is used."""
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
        floats, which = np.unique(values, return_inverse=True)
        if floats.dtype == np.float64:
            whole, scale = as_decimals(floats)
        else:
            whole, scale = common_scale(list(map(exact, floats)))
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

    def ranks(self) -> Indices:
        """Return each number's position among the distinct ones, in ascending order."""
        if self._values.dtype.kind == "f":
            return np.unique(self._values, return_inverse=True)[1]
        return distinct(self.exact[0])[1]

    def logs(self, edges: Array) -> Floats:
        """Return the natural logarithms at these edges, where the numbers must be positive."""
        if self._values.dtype.kind == "f":
            return np.log(self._values[edges].astype(float))
        whole, scale = self.exact
        if whole.dtype != object and scale < 2**53:
            return np.log(whole[edges] / scale)
        return np.array([float(gmpy2.log(gmpy2.mpq(c, scale))) for c in whole[edges].tolist()])

    @property
    def is_finite(self) -> bool:
        return self._values.dtype.kind != "f" or bool(np.isfinite(self._values).all())

    @property
    def is_all_ones(self) -> bool:
        return bool(np.all(self._values == self._scale))

    def validate(self) -> None:
        """Raise unless every value is a finite number."""
        if self._values.dtype.kind != "f":
            _ = self.exact
        elif not (finite := np.isfinite(self._values)).all():
            _exact_value(int(finite.argmin()), self._values[finite.argmin()])

    def select(self, edges: Array) -> "Column":
        return Column(self._values[edges], self._scale, self._decimals)

    def rounded(self, step: Any) -> "Column":
        """Round to the nearest multiples of `step`, with halves away from zero."""
        if (step := Fraction(exact(step))) <= 0:
            raise InputError("the step to round to must be positive")
        multiples = self._multiples_in_doubles(step) if self.is_binary else None
        if multiples is None:
            multiples = self._multiples(step)
        return Column(integers(scaled(multiples, step.numerator)), step.denominator)

    def _multiples(self, step: Fraction) -> Integers:
        whole, scale = self.exact
        numerators = scaled(whole, step.denominator)
        denominator = scale * step.numerator
        if denominator > 2**60:
            numerators = numerators.astype(object)
        sizes = (2 * abs(numerators) + denominator) // (2 * denominator)
        return integers(np.where(numerators < 0, -sizes, sizes))

    def _multiples_in_doubles(self, step: Fraction) -> Integers | None:
        """Round in doubles, and then exactly where a quotient is too close to a half to tell."""
        if not 1e-100 < step < 1e100 or not np.all(abs(self.doubles) < 2**45 * float(step)):
            return None
        quotients = self.doubles / float(step)
        multiples = np.rint(quotients)
        doubtful = abs(quotients - multiples) > 0.5 - 2**-49 * abs(quotients)
        multiples[doubtful] = self.select(doubtful)._multiples(step)
        return multiples.astype(np.int64)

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


class DeferredColumn(Column):
    """A column that is computed, and may fail, only if a user asks for it."""

    def __init__(self, compute: Callable[[Any], Column]) -> None:
        """`compute` takes the edges that are wanted, as an index of NumPy."""
        self._compute = compute
        self._ties_checked = False

    @cached_property
    def _computed(self) -> Column:
        return self._compute(slice(None))

    def __getattr__(self, name: str) -> Any:
        if name in ("_values", "_scale", "_decimals"):
            return getattr(self._computed, name)
        raise AttributeError(name)

    def select(self, edges: Array) -> Column:
        positions = np.flatnonzero(edges) if edges.dtype == bool else edges
        return DeferredColumn(partial(_among, self._compute, positions))


def _among(compute: Callable[[Any], Column], positions: Array, wanted: Any) -> Column:
    return compute(positions[wanted])


def _exact_value(edge: int, value: Any) -> Exact:
    if value is None:
        raise InputError(f"edge {edge} has no weight, although other edges have one")
    try:
        return exact(value)
    except PolydetError as error:
        raise type(error)(f"edge {edge}: the weight {error}") from None


def common_scale(numbers: Sequence[Any]) -> tuple[Integers, int]:
    """Write exact numbers as integers over their least common denominator."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        scale = lcm(scale, denominator)
        if scale.bit_length() > _MAX_SCALE_BITS:
            raise LimitError("the weights have no common denominator of under 4,900 digits")
    whole = numbers if scale == 1 else [x.numerator * (scale // x.denominator) for x in numbers]
    return integers(whole), scale
