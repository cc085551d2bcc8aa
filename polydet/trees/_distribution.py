"""The number of spanning trees of each weight."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from polydet.base._arrays import Array
from polydet.base._display import data_frame, logarithms, optional
from polydet.base._errors import InputError
from polydet.base._isolation import isolated
from polydet.questions._damping import powers
from polydet.questions._vocabulary import Number
from polydet.rings._approximate import Approximate, to_float
from polydet.rings._numbers import Exact, abridged, exact, quoted, ratio, to_text
from polydet.rings._printing import polynomial_latex, polynomial_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from sympy import Expr, Symbol

WeightRange: TypeAlias = tuple[Exact | None, Exact | None]


class WeightDistribution:
    """The wst-polynomial of a graph: how many spanning trees have each weight.

    `wst_polynomial` returns one. Every figure is exact, an int or a `Fraction`, and in the
    graph's own units. With no trees, `minimum`, `maximum`, `mean` and `variance` are None.
    `distribution[weight]` is a count, `distribution(x)` is the polynomial's value, and iteration
    gives the weights that have trees.

    With multiplicities, a count may be a `Fraction`, or an `Approximate` if they were floats.

    One that was asked for `within` a distance may be `truncated`. Whatever would need the
    missing counts, such as `total` or `mean`, then raises `InputError`.

    >>> distribution = WeightDistribution({1: 2, 2: 1})
    >>> print(distribution)
    2x + x^2
    >>> distribution.total, distribution.mean, distribution[5]
    (3, Fraction(4, 3), 0)
    """

    def __init__(self, counts: Mapping[Any, int]) -> None:
        terms = {exact(weight): exact(count) for weight, count in counts.items() if count}
        if not all(isinstance(count, int) and count > 0 for count in terms.values()):
            raise InputError("a count of trees must be a whole number, and not negative")
        self._counts: dict[Exact, Any] = dict(sorted(terms.items()))
        self._window: WeightRange = (None, None)

    def terms(self) -> dict[Exact, int]:
        """`{weight: count}`, ascending and without zeros."""
        return dict(self._counts)

    @property
    def exact(self) -> bool:
        """False if the multiplicities were floats. Each count is then an `Approximate`."""
        return not isinstance(next(iter(self._counts.values()), 0), float)

    @property
    def window(self) -> WeightRange:
        """The least and the greatest weight whose count is known. None means no limit."""
        return self._window

    @property
    def truncated(self) -> bool:
        """Whether there are trees beyond `window`."""
        return self._window != (None, None)

    @cached_property
    def counted(self) -> int:
        """The number of trees in `window`."""
        return sum(self._counts.values())

    @property
    def total(self) -> int:
        """The number of spanning trees."""
        self._require("the total", None, None)
        return self.counted

    def _require(self, what: str, low: Exact | None, high: Exact | None) -> None:
        """Raise unless the counts from `low` to `high` are known."""
        first, last = self._window
        if (first is not None and (low is None or low < first)) or (
            last is not None and (high is None or high > last)
        ):
            raise InputError(
                f"{what} is unknown, since only the trees{self._extent()} were counted; "
                "count_trees and weight_moments describe all trees"
            )

    def _extent(self) -> str:
        if self._window[0] is not None and self._window[0] == self._window[1]:
            return f" of weight {to_text(self._window[0])}"
        sides = zip(("least", "most"), self._window, strict=True)
        return "".join(
            f" of weight at {side} {to_text(end)}" for side, end in sides if end is not None
        )

    @property
    def minimum(self) -> Exact | None:
        """The weight of a minimum spanning tree."""
        self._require("the minimum", None, self._window[1])
        return next(iter(self._counts), None)

    @property
    def maximum(self) -> Exact | None:
        """The weight of a maximum spanning tree."""
        self._require("the maximum", self._window[0], None)
        return next(reversed(self._counts), None)

    @cached_property
    def mean(self) -> Exact | None:
        """The mean weight of a uniformly random tree."""
        return self._like_counts(self._moment(1)) if self.total else None

    @cached_property
    def variance(self) -> Exact | None:
        """The variance of that weight."""
        return self._like_counts(self._moment(2) - self._moment(1) ** 2) if self.total else None

    def _moment(self, power: int) -> Fraction:
        counts = self._counts if self.exact else {w: Fraction(c) for w, c in self._counts.items()}
        return Fraction(
            sum(c * weight**power for weight, c in counts.items()), sum(counts.values())
        )

    def _like_counts(self, number: Fraction) -> Any:
        return exact(number) if self.exact else float(number)

    def cumulative(self) -> dict[Exact, int]:
        """`{weight: the number of trees of at most that weight}`."""
        self._require("a cumulative count", None, self._window[1])
        return dict(zip(*self._running, strict=True))

    def at_most(self, weight: Any) -> int:
        """Count the trees that weigh at most `weight`."""
        self._require("that cumulative count", None, exact(weight))
        weights, sums = self._running
        position = bisect_right(weights, exact(weight))
        return sums[position - 1] if position else 0

    def quantile(self, share: Any) -> Exact:
        """Find the least weight that a `share` of the trees, from 0 to 1, do not exceed."""
        if not 0 <= exact(share) <= 1:
            raise InputError(f"a quantile needs a share from 0 to 1, not {quoted(share)}")
        if not self.total:
            raise InputError("there are no trees, and so no quantiles")
        weights, sums = self._running
        return weights[bisect_left(sums, exact(share) * sums[-1])]

    @property
    def median(self) -> Exact | None:
        """The least weight that at least half of the trees do not exceed."""
        return self.quantile(Fraction(1, 2)) if self.total else None

    @isolated
    def __call__(self, x: Number) -> Exact | Approximate:
        """Evaluate the polynomial: the sum of x^weight over the trees that were counted.

        Args:
            x: A number. It must be positive if some weight is not whole.

        Returns:
            An exact number for an exact x, and otherwise an `Approximate`.

        Raises:
            InputError: The value is irrational or infinite, although x is exact.
            LimitError: The value is too long, or beyond the range of floats.

        Examples:
            >>> WeightDistribution({1: 2, 2: 1})(3)
            15
        """
        value = exact(x)
        is_exact = not isinstance(x, float | np.floating)
        weights = list(self._counts)
        if value <= 0 and not all(isinstance(w, int) and (value or w >= 0) for w in weights):
            raise InputError(f"with these weights x must be positive, not {quoted(x)}")
        sizes = (
            powers(max(value, -value), weights, is_exact)
            if value
            else [int(not w) for w in weights]
        )
        terms = zip(weights, self._counts.values(), sizes, strict=True)
        parts = [Fraction(c) * (-size if value < 0 and w % 2 else size) for w, c, size in terms]
        total = exact(sum(parts))
        if is_exact and self.exact:
            return total
        error = 2 * to_float(sum(map(abs, parts))).error
        return Approximate(float(total), error)

    def to_sympy(self, x: "Symbol | str" = "x") -> "Expr":
        """Convert the polynomial to an expression of SymPy in `x`, a symbol or its name."""
        sympy = optional("sympy", "sympy")
        symbol = sympy.Symbol(x) if isinstance(x, str) else x
        terms = (sympy.sympify(c) * symbol ** sympy.sympify(w) for w, c in self._counts.items())
        return sympy.Add(*terms)

    @cached_property
    def _running(self) -> tuple[list[Exact], list[int]]:
        return list(self._counts), list(accumulate(self._counts.values()))

    @isolated
    def to_numpy(self, *, log: bool = False) -> tuple[Array, Array]:
        """The weights and the counts, as arrays of exact Python numbers.

        With `log`, as doubles: the weights, and the counts' logarithms to base 10.
        """
        weights, counts = list(self._counts), list(self._counts.values())
        if log:
            return np.array(weights, dtype=float), np.array(logarithms(counts))
        return np.array(weights, dtype=object), np.array(counts, dtype=object)

    @isolated
    def to_pandas(self) -> "DataFrame":
        """A data frame by weight: the exact `count`, its `log10`, and its `share` of `counted`."""
        counts = list(self._counts.values())
        shares = [float(count / self.counted) for count in counts]
        return data_frame(
            {"weight": list(self), "count": counts, "log10": logarithms(counts), "share": shares},
            "weight",
        )

    def plot(self, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts with Matplotlib.

        Args:
            log: Draw the logarithms of the counts, which shows the tails.
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
        from polydet.base._plot import plot_counts

        logs = logarithms(list(self._counts.values()))
        return plot_counts(list(self), logs, log, "spanning trees by weight" + self._remark(), ax)

    def __getitem__(self, weight: Any) -> int:
        self._require("that count", exact(weight), exact(weight))
        return self._counts.get(exact(weight), 0)

    def __iter__(self) -> Iterator[Exact]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WeightDistribution):
            return NotImplemented
        return (self._counts, self._window) == (other._counts, other._window)

    def __hash__(self) -> int:
        return hash(tuple(self._counts.items()))

    def __str__(self) -> str:
        return polynomial_text(self._counts, "x") + self._remark()

    def _remark(self) -> str:
        remark = f" (truncated: only trees{self._extent()})" if self.truncated else ""
        return remark if self.exact else f"{remark} (approximate)"

    def __repr__(self) -> str:
        noun = "tree" if self.counted == 1 else "trees"
        trees = f"{abridged(count_text(self.counted))} {noun}"
        terms = polynomial_text(self._counts, "x", brief=True)
        return f"<WeightDistribution of {trees}: {terms}{self._remark()}>"

    def _repr_latex_(self) -> str:
        return rf"${polynomial_latex(self._counts, 'x')}\text{{{self._remark()}}}$"


def distribution_of(
    terms: Mapping[Any, Any], scale: int, offset: int = 0, window: WeightRange = (None, None)
) -> WeightDistribution:
    """Wrap ascending positive terms, where exponent k means the weight (k + offset) / scale."""
    distribution = object.__new__(WeightDistribution)
    counts: Any = terms
    if (scale, offset) != (1, 0):
        counts = {ratio(k + offset, scale): count for k, count in terms.items()}
    distribution._counts, distribution._window = counts, window
    return distribution


def count_text(count: Any) -> str:
    return repr(count) if isinstance(count, float) else to_text(count)
