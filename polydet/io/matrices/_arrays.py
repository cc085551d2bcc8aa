"""Arrays in NumPy's .npy and MATLAB's .mat files."""

import io
import struct
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._limits import Limits


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_mat(data: bytes) -> bool:
    """Version 4 has no signature. It starts with five small integers, and a name that ends in 0."""
    if data[124:128] in (b"\0\1IM", b"\1\0MI") or data.startswith(b"MATLAB 7.3"):
        return True
    headers = (struct.unpack(f"{order}5I", data[:20].ljust(20, b"\xff")) for order in "<>")
    return any(
        kind < 2000
        and imaginary < 2
        and 1 < length < 100
        and data[19 + length : 20 + length] == b"\0"
        for kind, _, _, imaginary, length in headers
    )


def read_array(data: bytes, name: str | None, limits: Limits) -> Any:
    try:
        return _from_npy(data, limits) if is_npy(data) else _from_mat(data, name, limits)
    except PolydetError:
        raise
    except Exception as error:  # Both libraries raise many kinds on a damaged file.
        raise InputError(f"the array cannot be read: {error}") from None


def _require_small(shape: Sequence[int], limits: Limits) -> None:
    """An empty array counts too: its other axes may be huge."""
    if prod(max(1, length) for length in shape) > limits.file_size:
        raise LimitError(
            f"an array of shape {'×'.join(map(str, shape))} is past the limit on the size of a "
            "file (raise it with --max-file-size or Limits(file_size=…))"
        )


def _from_npy(data: bytes, limits: Limits) -> Any:
    stream = io.BytesIO(data)
    npy = np.lib.format
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    )
    _require_small(read_header(stream)[0], limits)
    return np.load(io.BytesIO(data))


def _from_mat(data: bytes, name: str | None, limits: Limits) -> Any:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("version 7.3 of .mat is not supported; save the file with -v7")
    variables = {found: (shape, kind) for found, shape, kind in whosmat(io.BytesIO(data))}
    if name is None and len(variables) == 1:
        (name,) = variables
    if name not in variables:
        raise InputError(f"choose one of the variables {list(variables)} with --name or name=")
    shape, kind = variables[name]
    if kind in ("cell", "struct", "char", "object", "opaque", "function"):
        raise InputError(f"{name!r} is a {kind}; save a numeric array of size n×n×(degree + 1)")
    _require_small([8, *([max(shape)] if kind == "sparse" else shape)], limits)
    array = loadmat(io.BytesIO(data), variable_names=[name], mat_dtype=kind == "logical")[name]
    # SciPy turns complex integers into floats of the same width, which may lose digits.
    if (
        array.dtype.kind == "c"
        and kind != "single"
        and (kind != "double" or array.dtype == np.complex64)
    ):
        values = array.data if kind == "sparse" else array
        largest_exact = 2 ** (np.finfo(array.dtype).nmant + 1)
        if (kind != "sparse" or array.dtype == np.complex64) and np.maximum(
            abs(values.real), abs(values.imag)
        ).max(initial=0) >= largest_exact:
            raise InputError(
                f"the complex integers in {name!r} cannot be read exactly; save its real and "
                "imaginary parts as text"
            )
    return array
