"""The monomials within bounds on each degree and on the total degree."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from polydet.base._arrays import Indices


@dataclass(frozen=True)
class LowerSet:
    """A lower set of exponents. With `dropped`, the total degree determines that power."""

    degrees: tuple[int, ...]
    total: int
    dropped: int | None

    @property
    def _free(self) -> list[int]:
        return [0 if k == self.dropped else degree for k, degree in enumerate(self.degrees)]

    @cached_property
    def size(self) -> int:
        counts = [1] + [0] * self.total  # By total degree.
        for degree in self._free:
            sums = [0, *accumulate(counts)]
            counts = [sums[k + 1] - sums[max(0, k - degree)] for k in range(len(counts))]
        return sum(counts)

    def points(self) -> Indices:
        """A row of powers for each monomial, with 0 for a dropped variable."""
        points = np.zeros((1, 0), dtype=np.int64)
        for degree in self._free:
            lengths = 1 + np.minimum(degree, self.total - points.sum(axis=1))
            last = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
            points = np.column_stack((np.repeat(points, lengths, axis=0), last))
        return points

    def completed(self, points: Indices) -> Indices:
        """Add the power of the dropped variable."""
        missing = np.array([k == self.dropped for k in range(len(self.degrees))])
        return points + (self.total - points.sum(axis=1))[:, None] * missing
