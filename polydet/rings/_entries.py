"""A vector or a matrix of results, as a list that also renders and converts."""

from typing import Any

from polydet.rings._rational import latex_of

# Larger matrices are shown as plain lists.
_MAX_SHOWN = 64


class Entries(list[Any]):
    """Polynomials or rational functions, or rows of them."""

    def rows(self) -> list[list[Any]]:
        """A vector is one column."""
        return [list(row) if isinstance(row, list) else [row] for row in self]

    def to_sympy(self) -> Any:
        import sympy

        return sympy.Matrix([[entry.to_sympy() for entry in row] for row in self.rows()])

    def __str__(self) -> str:
        """As `det` reads it."""
        return "[" + ";\n ".join(", ".join(map(str, row)) for row in self.rows()) + "]"

    def _repr_latex_(self) -> str | None:
        if sum(map(len, self.rows())) > _MAX_SHOWN:
            return None
        lines = r" \\ ".join(" & ".join(map(latex_of, row)) for row in self.rows())
        return rf"$\begin{{bmatrix}}{lines}\end{{bmatrix}}$"
