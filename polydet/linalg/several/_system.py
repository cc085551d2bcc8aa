"""A square system with right-hand sides, and what Cramer's rule makes of it."""

from typing import NamedTuple

from polydet.linalg.several._matrix import Several
from polydet.rings._flint import Element
from polydet.rings._matrix import Matrix


class Cramer(NamedTuple):
    """det A, and adj(A)·B."""

    determinant: Element
    numerators: list[list[Element]]  # A row for each unknown, and a column for each side.


class System(NamedTuple):
    """The matrix [A B], in which A is square."""

    matrix: Several
    method: str  # For any determinants.
    is_invertible: bool  # Whether that has been proved.

    @property
    def size(self) -> int:
        return self.matrix.shape[0]

    @property
    def sides(self) -> int:
        return self.matrix.shape[1] - self.size

    @property
    def packed_square(self) -> Matrix:
        return self.matrix.packed.submatrix(range(self.size), range(self.size))
