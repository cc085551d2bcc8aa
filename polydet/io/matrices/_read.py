"""Matrices in files: text, NumPy's .npy and MATLAB's .mat."""

from collections.abc import Callable
from functools import partial
from typing import Any

from polydet.base._errors import LimitError, located
from polydet.base._files import Source, decode, name_of, read_bytes
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, enforce
from polydet.base._notices import strictly
from polydet.base._words import bytes_text
from polydet.io.matrices._arrays import is_mat, is_npy, read_array
from polydet.matrices._operand import Operand, as_symbolic
from polydet.matrices._rings import Ring
from polydet.matrices._symbolic import Symbolic, entries_of
from polydet.matrices.text._dialects import octave_variable
from polydet.rings._polynomial import polynomial_of
from polydet.rings._scalars import Precision, residue, scalar, to_double
from polydet.rings._terms import Terms, sorted_terms

# Parsing takes about a hundred times the memory of the text.
_TEXT_SHARE = 1 / 8


@isolated
def read_matrix(
    source: Source, *, name: str | None = None, strict: bool = False, limits: Limits | None = None
) -> list[list[Any]]:
    """Read the matrix in a file, as rows of polynomials or of rational functions.

    The file holds text as `det` takes it, or an array of shape `(n, n, degree + 1)` in the
    .npy or the .mat format. It may be compressed with gzip. Decimals in text become doubles.

    Args:
        source: A path, `-` for standard input, or an open file.
        name: The variable to take from a file of MATLAB or Octave that has several.
        strict: Raise `InputError` in place of any notice.
        limits: Only `file_size` and `memory` apply. Text may take an eighth of `file_size`.
    """
    limits = limits or DEFAULT_LIMITS
    with strictly(strict):
        operand = read_operand(source, name, limits, as_symbolic)
    matrix, (height, width) = operand.matrix, operand.shape
    enforce(limits, Estimate(method="reading", memory=200 * height * width))
    if operand.is_symbolic:
        symbolic = Symbolic(operand, Ring.of(operand, "auto", None, None))
        unpacked, rows = symbolic.polynomials.unpacked, entries_of(symbolic.polynomials.matrix)
        pairs = zip(rows[:height], symbolic.multipliers, strict=False)
        return [
            [symbolic.over(unpacked(terms), below) for terms in row[:width]] for row, below in pairs
        ]
    exact, modulus = operand.precision is Precision.EXACT, operand.modulus
    convert = partial(residue, modulus=modulus) if modulus else scalar if exact else to_double
    entries: list[list[Terms]] = [[{} for _ in range(width)] for _ in range(height)]
    arrays = matrix.rows, matrix.columns, matrix.exponents, matrix.coefficients
    for i, j, k, c in zip(*(array.tolist() for array in arrays), strict=True):
        entries[i][j][k] = convert(c)
    return [
        [
            polynomial_of(
                sorted_terms(terms), operand.variable, modulus=modulus, errors=None if exact else {}
            )
            for terms in row
        ]
        for row in entries
    ]


def read_operand(
    source: Source, name: str | None, limits: Limits, convert: Callable[[Any], Operand]
) -> Operand:
    with located(name_of(source)):
        data = read_bytes(source, limits)
        if is_npy(data) or is_mat(data):
            return convert(read_array(data, name, limits))
        if len(data) > limits.file_size * _TEXT_SHARE:
            raise LimitError(
                f"the text has {bytes_text(len(data))}, and a matrix may have an eighth of the "
                f"limit on a file, {bytes_text(limits.file_size * _TEXT_SHARE)}; save it as .npy, "
                "or raise --max-file-size"
            )
        return convert(octave_variable(decode(data), name))
