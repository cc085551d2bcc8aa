"""The result of `weight_histogram`."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isnan, log
from typing import TYPE_CHECKING, Any

import numpy as np

from polydet.base._arrays import Floats
from polydet.base._display import data_frame, html_table
from polydet.base._errors import LimitError
from polydet.base._words import plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class WeightHistogram:
    """The logarithm of the number of spanning trees in each bin of weights.

    Attributes:
        boundaries: One more than there are bins. A bin holds its lower boundary, and the last both.
        logs: The natural logarithm of each bin's count: -inf for none, and NaN if nothing is known.
        errors: Of `logs`, and so about the relative errors of the counts. They are estimates with
            a safety factor. A bin that may be empty, or of which nothing is known, has inf.
    """

    boundaries: Floats
    logs: Floats
    errors: Floats

    @property
    def exact(self) -> bool:
        """False, since the logarithms are doubles."""
        return False

    @property
    def log_total(self) -> float:
        """The natural logarithm of the number of trees in all bins that are known."""
        return float(np.logaddexp.reduce(self.logs[~np.isnan(self.logs)], initial=-inf))

    def to_pandas(self) -> "DataFrame":
        """Return a data frame by `lower` boundary, with `upper`, `log` and `error`."""
        columns = self.boundaries[:-1], self.boundaries[1:], self.logs, self.errors
        names = "lower", "upper", "log", "error"
        return data_frame(dict(zip(names, map(np.ndarray.tolist, columns), strict=True)), "lower")

    def plot(self, *, log: bool = False, ax: "Axes | None" = None) -> "Axes":
        """Draw the bins with Matplotlib.

        Args:
            log: Draw the logarithms of the counts, which shows the tails.
            ax: The axes to draw on, or None for new ones.

        Returns:
            The axes.
        """
        from polydet.base._plot import plot_bins

        return plot_bins(self.boundaries, self.logs / np.log(10), log, ax)

    def __len__(self) -> int:
        return len(self.logs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WeightHistogram):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[str, ...]:
        return tuple(repr(own.tolist()) for own in (self.boundaries, self.logs, self.errors))

    def __repr__(self) -> str:
        return f"<WeightHistogram of {summary(self)}>"

    def _repr_html_(self) -> str:
        header = "from", "to", "trees", "error"
        return html_table(summary(self), header, range(len(self)), lambda k: bin_cells(self, k))


def histogram_of(boundaries: Sequence[Any], rows: Floats) -> WeightHistogram:
    try:
        arrays = np.array(list(map(float, boundaries))), rows[:, 0] + 0.0, rows[:, 1] + 0.0
    except OverflowError:
        raise LimitError("the boundaries of the bins are beyond the range of doubles") from None
    for array in arrays:
        array.flags.writeable = False
    return WeightHistogram(*arrays)


def summary(histogram: WeightHistogram) -> str:
    low, high = histogram.boundaries[[0, -1]]
    bins = f"{plural(len(histogram), 'bin')} from {low:.8g} to {high:.8g}"
    trees = scientific(histogram.log_total)
    return f"{trees} trees in {bins}, with errors up to {histogram.errors.max():.0e}"


def bin_cells(histogram: WeightHistogram, k: int) -> tuple[str, str, str, str]:
    lower, upper = histogram.boundaries[k : k + 2]
    trees = scientific(histogram.logs[k])
    return f"{lower:.8g}", f"{upper:.8g}", trees, f"{histogram.errors[k]:.0e}"


def scientific(logarithm: float) -> str:
    """Write the number with this natural logarithm to five digits."""
    if isnan(logarithm) or logarithm == -inf:
        return "unresolved" if isnan(logarithm) else "0"
    exponent, fraction = divmod(logarithm / log(10) + 1e-7, 1)
    return f"≈{10**fraction:.4f}e{exponent:.0f}"
