"""Matrices in files: text, NumPy's .npy and MATLAB's .mat."""

import io
import warnings
from math import prod
from typing import Any

import numpy as np

from polydet.base._errors import InputError, LimitError, PolydetError, located
from polydet.base._files import Source, decode, name_of, read_bytes
from polydet.base._limits import Limits
from polydet.matrices._operand import Operand, as_operand
from polydet.rings._polynomial import Polynomial, polynomial_of
from polydet.rings._scalars import Precision, to_double


def read_matrix(
    source: Source, *, name: str | None = None, limits: Limits | None = None
) -> list[list[Polynomial]]:
    """The polynomial matrix in a file, as rows of polynomials.

    The file holds text as `det` takes it, or an array of shape `(n, n, degree + 1)` in the
    .npy or the .mat format. It may be compressed with gzip. Decimals in text become doubles.

    Args:
        source: A path, `-` for standard input, or an open file.
        name: The variable to take from a .mat file that has several.
        limits: Only its `file_size` applies.
    """
    operand = read_operand(source, name, limits or Limits())
    matrix, (height, width) = operand.matrix, operand.shape
    exact = operand.precision is Precision.EXACT
    entries: list[list[dict[int, Any]]] = [[{} for _ in range(width)] for _ in range(height)]
    arrays = matrix.rows, matrix.columns, matrix.exponents, matrix.coefficients
    for i, j, k, c in zip(*(array.tolist() for array in arrays), strict=True):
        entries[i][j][k] = c if exact else to_double(c)
    return [
        [polynomial_of(terms, operand.variable, errors=None if exact else {}) for terms in row]
        for row in entries
    ]


def read_operand(source: Source, name: str | None, limits: Limits) -> Operand:
    with located(name_of(source)):
        data = read_bytes(source, limits)
        numpy, matlab = data.startswith(b"\x93NUMPY"), data[124:128] in (b"\0\1IM", b"\1\0MI")
        if data.startswith(b"MATLAB 7.3"):
            raise InputError("version 7.3 of .mat is not supported; save the file with -v7")
        if not (numpy or matlab):
            return as_operand(decode(data))
        try:
            with warnings.catch_warnings(action="ignore"):
                array = np.load(io.BytesIO(data)) if numpy else _from_mat(data, name, limits)
        except PolydetError:
            raise
        except Exception as error:  # Both libraries raise many kinds on a damaged file.
            raise InputError(f"the array cannot be read: {error}") from None
        return as_operand(array)


def _from_mat(data: bytes, name: str | None, limits: Limits) -> Any:
    from scipy.io import loadmat, whosmat

    variables = {found: (shape, kind) for found, shape, kind in whosmat(io.BytesIO(data))}
    if name is None and len(variables) == 1:
        (name,) = variables
    if name not in variables:
        raise InputError(f"choose one of the variables {list(variables)} with --name or name=")
    shape, kind = variables[name]
    if kind in ("cell", "struct", "char", "object", "opaque", "function"):
        raise InputError(f"{name!r} is a {kind}; save a numeric array of size n×n×(degree + 1)")
    if kind != "sparse" and 8 * prod(shape) > limits.file_size:
        raise LimitError(f"{name!r} unpacks to more than the limit (raise it with --max-file-size)")
    return loadmat(io.BytesIO(data), variable_names=[name], mat_dtype=kind == "logical")[name]
