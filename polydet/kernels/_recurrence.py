"""A linear system M(x)·z = b, arranged so that each term of z follows from the earlier ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import Floats, Indices
from polydet.rings._matrix import Matrix
from polydet.rings._primes import next_power_of_two, wide_ceiling
from polydet.runtime._threads import MAX_LANES

# The combinations of the solution from which its denominator is found, at most.
OUTPUTS = 7


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A *signal* is a power series. Signals 0, 1, … are the unknowns z, and the others help.

    Attributes:
        terms: A term c·x^k in row i and column j adds c·x^k times signal j to signal i. Those with
            k = 0 form no cycle.
        inputs: The signal to which each entry of b is added.
        tied: The unknowns that are not their own inputs, and have no terms. They solve a system
            with the matrix `leading`, whose right side is their inputs.
        leading: No leading minor of it is zero, and its determinant is that of M(0).
        tied_lengths: Of the columns in its factors, roughly.
        excess: No entry of M⁻¹ has a numerator that is longer than its denominator by more.
    """

    terms: Matrix
    inputs: Indices
    tied: Indices
    leading: Matrix
    tied_lengths: Floats
    excess: int

    @property
    def size(self) -> int:
        return len(self.inputs)

    @cached_property
    def histories(self) -> Indices:
        """How many earlier terms of each signal are still needed."""
        longest = np.zeros(self.terms.size, np.int64)
        np.maximum.at(longest, self.terms.columns, self.terms.exponents)
        return longest

    @cached_property
    def ceiling(self) -> int:
        """The largest prime modulo which the terms of each signal add up exactly."""
        sizes = abs(self.terms.coefficients).astype(float)
        depths = np.bincount(self.terms.rows, sizes, self.terms.size)
        depths[self.inputs[self.tied]] += len(self.tied)
        return wide_ceiling(2 + max(self.size, int(depths.max())))

    def setup_seconds(self) -> float:
        """Estimate the factorisation of `leading`."""
        cycles = costs.wide_factorisation(len(self.tied), float((self.tied_lengths**2).sum()))
        return MAX_LANES * cycles / costs.LANE_CYCLES

    def term_seconds(self, primes: int) -> float:
        """Estimate one term of all signals, modulo one prime or modulo a vector of them."""
        products = 2 * float(self.tied_lengths.sum()) + len(self.tied)
        delays = self.terms.exponents
        short = int(np.count_nonzero((delays > 0) & (delays < MAX_LANES)))
        sizes = self.terms.size, len(delays), short, products, self.size
        return costs.lifting_term(*sizes, self.tape_bytes(primes), primes)

    def tape_bytes(self, primes: int) -> int:
        return 8 * (primes * int(self.histories.sum()) + 8 * MAX_LANES * self.terms.size)


@dataclass(frozen=True, eq=False)
class Lifting:
    """How to get the determinant of a recurrence. The method is in `wide/_denominator.py`.

    Attributes:
        degree: A bound on the degree of det M.
        most_missing: The most degrees that may come from values of the determinant.
    """

    recurrence: Recurrence
    degree: int
    most_missing: int = 0

    @property
    def outputs(self) -> int:
        return min(OUTPUTS, self.recurrence.size)

    @property
    def order(self) -> int:
        """The terms that prove the denominator, with some room for rows of unequal degrees."""
        further = self.degree // self.outputs + self.degree // 1024 + 16
        return self.degree + min(self.degree, further) + 1

    @property
    def terms(self) -> int:
        """The order, and the first terms that are dropped to make the fractions proper."""
        return self.order + max(0, self.recurrence.excess + 1)

    @property
    def longest_basis(self) -> int:
        """The coefficients past which an approximant basis is given up."""
        return min(self.order, 3 * self.order // (self.outputs + 1) + 64) + 1

    @property
    def transform_points(self) -> int:
        return max(self.degree + 1, self.longest_basis)

    def seconds(self, primes: int) -> float:
        """Estimate one task: a single prime, or a vector of them."""
        recurrence = self.recurrence
        series = recurrence.setup_seconds() + self.terms * recurrence.term_seconds(primes)
        return series + primes * costs.denominator(self.order)

    def bytes(self, primes: int) -> int:
        """Estimate the peak memory of one task: the series, and the tape or the transforms."""
        series = 64 * primes * self.terms
        transforms = 190 * self.order + 1200 * next_power_of_two(
            self.order // (self.outputs + 1) + 2
        )
        tape = self.recurrence.tape_bytes(primes) * 9 // 8
        return series + max(series + tape, transforms) + 200 * len(self.recurrence.terms.rows)
