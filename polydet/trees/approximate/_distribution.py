"""Approximate counts of the spanning trees of each weight."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet.base._arrays import Array, Floats
from polydet.base._display import data_frame
from polydet.rings._numbers import Exact, exact
from polydet.trees.approximate._logarithms import Logarithms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

# A count is resolved if its estimated relative error is at most this.
TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class ApproximateDistribution:
    """The logarithm of the number of spanning trees of each weight, in double precision.

    `wst_polynomial(graph, approximate=True)` returns one. Its arrays follow `weights`. The errors
    are estimates, measured from the noise in the transforms; they are not proved.

    Attributes:
        minimum: The exact weight of the lightest tree, or None if there is no tree.
        step: Trees' weights differ by multiples of this.
        logs: Natural logarithms of the counts: -inf for a count of zero, and NaN for a count
            that could not be resolved to a relative error of 1e-6.
        errors: Of `logs`, and so relative errors of the counts; inf where unresolved.
        log_total: The natural logarithm of the number of trees.
    """

    minimum: Exact | None
    step: Exact
    logs: Floats
    errors: Floats
    log_total: float

    @property
    def exact(self) -> bool:
        """False, since the logarithms are doubles."""
        return False

    @cached_property
    def weights(self) -> tuple[Exact, ...]:
        """The weights from the minimum to the maximum, in steps."""
        least = self.minimum or 0
        step = self.step
        weights = (least + k * step for k in range(len(self.logs)))
        return tuple(weights if type(least + step) is type(step) is int else map(exact, weights))

    @property
    def maximum(self) -> Exact | None:
        """The exact weight of the heaviest tree, or None."""
        return (
            None if self.minimum is None else exact(self.minimum + (len(self.logs) - 1) * self.step)
        )

    @property
    def resolved(self) -> Array:
        """A mask of the weights whose counts are known."""
        return ~np.isnan(self.logs)

    def log_terms(self) -> dict[Exact, float]:
        """`{weight: log(count)}`, ascending and without zeros. Unresolved counts are NaN."""
        return {
            w: log
            for w, log in zip(self.weights, self.logs.tolist(), strict=True)
            if log != -np.inf
        }

    def to_pandas(self) -> "DataFrame":
        """A data frame by weight, with the natural logarithm `log` and its `error`."""
        return data_frame(
            {"weight": self.weights, "log": self.logs.tolist(), "error": self.errors.tolist()},
            "weight",
        )

    def plot(self, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
        """Draw the counts with Matplotlib. Unresolved ones leave gaps.

        Args:
            log: Draw the logarithms of the counts, which shows the tails.
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
        from polydet.base._plot import plot_counts

        logs = (self.logs / np.log(10)).tolist()
        return plot_counts(self.weights, logs, log, "spanning trees by weight (approximate)", ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ApproximateDistribution):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        logs = np.where(self.resolved, self.logs + 0.0, np.inf)  # NaN has many forms, and 0 two.
        return self.minimum, self.step, logs.tobytes(), self.errors.tobytes(), self.log_total

    def __repr__(self) -> str:
        counts = f"{self.resolved.sum():,} of {len(self.logs):,} counts resolved"
        return f"<ApproximateDistribution of about e^{self.log_total:.6g} trees: {counts}>"


def approximation_of(
    found: Logarithms, minimum: Exact | None, step: Exact, least: float = 0
) -> ApproximateDistribution:
    """No count that is not zero has a logarithm below `least`."""
    with np.errstate(all="ignore"):
        relative = np.exp(found.errors - found.values)
        zero = np.logaddexp(found.values, found.errors) < least + np.log(0.5)
    resolved = relative <= TOLERANCE
    logs = np.where(zero, -np.inf, np.where(resolved, found.values, np.nan))
    errors = np.where(zero, 0, np.where(resolved, relative, np.inf))
    logs.flags.writeable = errors.flags.writeable = False
    return ApproximateDistribution(minimum, step, logs, errors, found.total)
