"""What a matrix or a graph tells the planner about its determinant."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

import numpy as np

from polydet.base._arrays import Integers
from polydet.linalg._check import Witness
from polydet.rings._bounds import Bounds, coefficient_bound, exponent_range, potentials, product
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms

if TYPE_CHECKING:
    from polydet.linalg._probe import Probe


class Block(ABC):
    """One factor of a determinant: an irreducible matrix, or the Laplacian of a graph's block."""

    modulus: int | None = None  # If the determinant need only be right modulo this.

    @property
    @abstractmethod
    def matrix(self) -> Matrix:
        """The matrix, with integers or Gaussian integers as coefficients."""

    @property
    @abstractmethod
    def exponents(self) -> Integers:
        """One for each term of the matrix, or for each edge of the graph."""

    @property
    @abstractmethod
    def order(self) -> int:
        """Each exponent in the determinant is a sum of this many `exponents`."""

    @abstractmethod
    def exponent_range(self, exponents: Integers) -> tuple[int, int]:
        """Bounds on such a sum, if the block had these exponents instead."""

    @abstractmethod
    def with_exponents(self, exponents: Integers) -> Self: ...

    @abstractmethod
    def without_common_powers(self) -> tuple[int, Self]:
        """A number k, and a block with smaller exponents whose determinant is this one's / x^k."""

    @abstractmethod
    def bounds(self, low: int, high: int) -> Bounds:
        """Bound the determinant, given the range of its exponents."""

    @abstractmethod
    def max_terms(self, bounds: Bounds) -> int:
        """A bound on the number of terms in the determinant."""

    @abstractmethod
    def direct_sum(self, others: Sequence[Self]) -> Self:
        """A block with the `exponents` of this one and then the others, and their product."""

    @abstractmethod
    def closed_form(self) -> Terms | None:
        """The determinant, if it needs no method."""

    def is_hopeless(self, bounds: Bounds) -> bool:
        """Whether to refuse the determinant without planning any method."""
        return False


@dataclass(frozen=True, eq=False)
class Request:
    """The question that a method answers: the determinant of a block with exponents from 0 up."""

    block: Block
    bounds: Bounds
    witnesses: list[Witness] = field(default_factory=list)  # Those that a method has come by.

    @property
    def matrix(self) -> Matrix:
        return self.block.matrix

    def probe(self, matrix: Matrix) -> "Probe":
        """Find pivots for a matrix with this determinant. That also serves the self-check."""
        from polydet.linalg._probe import Probe

        probe = Probe.of(matrix)
        self.witnesses.append(probe.witness)
        return probe


class MatrixBlock(Block):
    def __init__(self, matrix: Matrix, modulus: int | None = None) -> None:
        self._matrix = matrix
        self.modulus = modulus

    @property
    def matrix(self) -> Matrix:
        return self._matrix

    @property
    def exponents(self) -> Integers:
        return self.matrix.exponents

    @property
    def order(self) -> int:
        return self.matrix.size

    def exponent_range(self, exponents: Integers) -> tuple[int, int]:
        return exponent_range(self.matrix, exponents)

    def with_exponents(self, exponents: Integers) -> Self:
        if np.array_equal(exponents, self.exponents):
            return self
        return type(self)(self.matrix.with_exponents(exponents), self.modulus)

    def without_common_powers(self) -> tuple[int, Self]:
        """Divides rows and columns by powers of x."""
        matrix = self.matrix
        u, v = potentials(matrix, -matrix.exponents)
        if not (u.any() or v.any()):
            return 0, self
        exponents = matrix.exponents + u[matrix.rows] + v[matrix.columns]
        if 2 * exponents.max() > matrix.exponents.max() - matrix.exponents.min():
            return 0, self  # Too small a gain to risk the symmetry, or a good substitution.
        return -int(u.sum() + v.sum()), self.with_exponents(exponents)

    def bounds(self, low: int, high: int) -> Bounds:
        return Bounds(low, high, coefficient_bound(self.matrix))

    def max_terms(self, bounds: Bounds) -> int:
        return product(np.bincount(self.matrix.rows))

    def direct_sum(self, others: Sequence[Self]) -> Self:
        return type(self)(Matrix.diagonal([block.matrix for block in (self, *others)]))

    def closed_form(self) -> Terms | None:
        if self.order > 1:
            return None
        return dict(zip(self.exponents.tolist(), self.matrix.coefficients.tolist(), strict=True))
