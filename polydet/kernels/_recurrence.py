"""A linear system L(x)·y = b, arranged so that each term of y follows from the earlier ones."""

from dataclasses import dataclass

from polydet.base._arrays import Indices
from polydet.rings._matrix import Matrix
from polydet.rings._primes import next_power_of_two

# The terms of y for which the far part of L is applied in one sweep.
BLOCK = 8


@dataclass(frozen=True, eq=False)
class Recurrence:
    """L = near + far, with a change of unknowns that makes its constant term invertible.

    Unknown j adds z[j]/x^levels[j] to the entries of y that `members` lists for it. In terms of
    z, the system is a polynomial matrix M whose determinant is det L / x^Σlevels.

    Attributes:
        near, far: The exponents of `far` exceed every level by at least `BLOCK`.
        leading: M(0). None of its leading minors is zero.
        starts: The members of unknown j are those from starts[j] up to starts[j + 1].
        excess: No entry of L⁻¹ has a numerator that is longer than its denominator by more.
    """

    near: Matrix
    far: Matrix
    leading: Matrix
    levels: Indices
    starts: Indices
    members: Indices
    excess: int

    @property
    def size(self) -> int:
        return self.near.size

    @property
    def delay(self) -> int:
        """The series x^delay·y has no negative powers."""
        return int(self.levels.max())

    @property
    def memory(self) -> int:
        """The earlier terms on which a term depends."""
        return max(
            self.delay, *(int(part.exponents.max(initial=0)) for part in (self.near, self.far))
        )


@dataclass(frozen=True, eq=False)
class Lifting:
    """How to get the determinant of a recurrence. The method is in `wide/_denominator.py`.

    Attributes:
        degree: A bound on the degree of det M.
        outputs: The number of combinations of the solution. More need fewer terms of it.
        most_missing: The most degrees that may come from values of det L.
    """

    recurrence: Recurrence
    degree: int
    outputs: int
    most_missing: int = 0

    @property
    def order(self) -> int:
        """The terms that prove the denominator, with some room for rows of unequal degrees."""
        return (
            self.degree + min(self.degree, self.degree // self.outputs + self.degree // 256 + 8) + 1
        )

    @property
    def terms(self) -> int:
        """With those that are dropped to make the fractions proper."""
        return self.order + max(0, self.recurrence.delay + self.recurrence.excess + 1)

    @property
    def longest_basis(self) -> int:
        """The coefficients past which an approximant basis is given up."""
        return min(self.order, 3 * self.order // (self.outputs + 1) + 64) + 1

    @property
    def transform_points(self) -> int:
        return max(self.degree + 1, self.longest_basis)

    @property
    def vectors(self) -> int:
        """That reconstruction holds at its peak: the series, three transforms, and the roots."""
        m = self.outputs + 1
        return (
            2 * m * self.order
            + 3 * m**2 * next_power_of_two(self.order // m + 2)
            + 3 * self.transform_points
        )
