"""What was understood of a matrix: its ring, its variables and its entries."""

from dataclasses import replace
from functools import partial
from typing import Any

from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand
from polydet.matrices._symbolic import Symbolic
from polydet.rings._matrix import Matrix
from polydet.rings._polynomial import polynomial_of
from polydet.rings._scalars import Precision, is_complex, residue, scalar, to_double
from polydet.rings._terms import Terms, sorted_terms


def rows_of(operand: Operand) -> list[list[Any]]:
    """Return the entries as polynomials or rational functions."""
    matrix = operand.matrix
    height, width = operand.shape
    if operand.is_symbolic:
        symbolic = Symbolic(operand, Domain.of(operand, "auto", None, None))
        zero = symbolic.ring.constant(0)
        pairs = zip(symbolic.matrix.rows, symbolic.multipliers, strict=True)
        fractions = [
            (row.get(j, zero) * below, above) for row, (above, below) in pairs for j in range(width)
        ]
        found = symbolic.over(fractions)
        return [found[i * width : (i + 1) * width] for i in range(height)]
    is_exact = operand.precision is Precision.EXACT
    convert: Any = scalar if is_exact else to_double
    if operand.modulus:
        convert = partial(residue, modulus=operand.modulus)
    entries: list[list[Terms]] = [[{} for _ in range(width)] for _ in range(height)]
    arrays = matrix.rows, matrix.columns, matrix.exponents, matrix.coefficients
    for i, j, k, c in zip(*(array.tolist() for array in arrays), strict=True):
        entries[i][j][k] = convert(c)
    errors: Any = None if is_exact else {}
    entry = partial(
        polynomial_of, variable=operand.variable, modulus=operand.modulus, errors=errors
    )
    return [[entry(sorted_terms(terms)) for terms in row] for row in entries]


def corner_of(operand: Operand, lines: int) -> list[list[Any]]:
    """Return the entries in the first rows and columns."""
    matrix = operand.matrix
    kept = (matrix.rows < lines) & (matrix.columns < lines)
    arrays = matrix.rows, matrix.columns, matrix.exponents, matrix.coefficients
    corner = Matrix(min(lines, matrix.size), *(array[kept] for array in arrays))
    shape = min(lines, operand.shape[0]), min(lines, operand.shape[1])
    return rows_of(replace(operand, matrix=corner, shape=shape))


def variables_in(operand: Operand) -> list[str]:
    context = operand.context
    if context and context.variables:
        names = [x for k, x in enumerate(context.variables) if k not in context.denominators]
        return [*context.names, *sorted(set(names) - set(context.names))]
    return [operand.variable] if operand.matrix.exponents.any() else []


def ring_text(operand: Operand) -> str:
    """Name the kind of entry, such as `polynomials over the integers`."""
    coefficients = operand.matrix.coefficients
    kinds = {type(c): c for c in coefficients.tolist()}.values()
    if operand.modulus:
        numbers = f"integers modulo {operand.modulus}"
    elif operand.precision is not Precision.EXACT:
        numbers = "floats"
    elif all(c.real.denominator == c.imag.denominator == 1 for c in coefficients.tolist()):
        numbers = "integers"
    else:
        numbers = "fractions"
    if any(map(is_complex, kinds)):
        numbers = f"complex {numbers}"
    if operand.context and operand.context.denominators:
        return f"rational functions over the {numbers}"
    return f"polynomials over the {numbers}" if variables_in(operand) else numbers
