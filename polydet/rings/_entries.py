"""A vector or a matrix of results, as a list that also renders and converts."""

from typing import TYPE_CHECKING, Any, TypeVar

from polydet.rings._rational import latex_of

if TYPE_CHECKING:
    from sympy import Matrix

Item = TypeVar("Item")

# Larger matrices are shown as plain lists.
_MAX_SHOWN = 64


class Entries(list[Item]):
    """Polynomials or rational functions, or rows of them."""

    @staticmethod
    def of_rows(entries: list[Any], height: int) -> "Entries[Any]":
        """Cut a list into so many rows."""
        width = len(entries) // max(height, 1)
        return Entries(entries[i * width : (i + 1) * width] for i in range(height))

    def rows(self) -> list[list[Any]]:
        """Return the rows. A vector is one column."""
        return [list(row) if isinstance(row, list) else [row] for row in self]

    def to_sympy(self) -> "Matrix":
        """Return a SymPy matrix."""
        import sympy

        return sympy.Matrix([[entry.to_sympy() for entry in row] for row in self.rows()])

    def __str__(self) -> str:
        """Write it as `det` reads it."""
        return "[" + ";\n ".join(", ".join(map(str, row)) for row in self.rows()) + "]"

    def _repr_latex_(self) -> str | None:
        if sum(map(len, self.rows())) > _MAX_SHOWN:
            return None
        lines = r" \\ ".join(" & ".join(map(latex_of, row)) for row in self.rows())
        return rf"$\begin{{bmatrix}}{lines}\end{{bmatrix}}$"
