"""Matrices in files: text, NumPy's .npy and MATLAB's .mat."""

from collections.abc import Callable
from typing import Any

from polydet.base._errors import LimitError, located
from polydet.base._files import Source, decode, name_of, read_bytes
from polydet.base._isolation import isolated
from polydet.base._limits import DEFAULT_LIMITS, Estimate, Limits, enforce
from polydet.base._notices import strictly
from polydet.base._words import bytes_text
from polydet.io.matrices._arrays import is_mat, is_npy, read_array
from polydet.matrices._description import rows_of
from polydet.matrices._operand import Operand, as_symbolic
from polydet.matrices.text._dialects import octave_variable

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

    Returns:
        A list of rows.

    Raises:
        InputError: The file is missing or malformed, or has a token that no notation knows.
        LimitError: The file is larger than `limits` allow.

    Examples:
        >>> from io import StringIO
        >>> print(read_matrix(StringIO("[1 + s, 2; 3, s^2]"))[1][1])
        s^2
    """
    limits = limits or DEFAULT_LIMITS
    with strictly(strict):
        operand = read_operand(source, name, limits, as_symbolic)
    height, width = operand.shape
    enforce(limits, Estimate(method="reading", memory=200 * height * width))
    return rows_of(operand)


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
